package dev.stowage.admission;

import dev.stowage.crds.StorageNetworkSpec;
import dev.stowage.placement.Chunk;
import dev.stowage.placement.Hop;
import dev.stowage.placement.LinkPaths;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The routes of a valid network. A site or a storage node that it does not have has none. Safe for many threads. */
public final class NetworkPaths {
    private final Map<String, String> sites;
    private final Map<String, String> nodes = new HashMap<>();
    private final LinkPaths paths;

    public NetworkPaths(StorageNetworkSpec network) {
        Capacities capacities = new Capacities(network, Reservation.NONE);
        sites = Problems.siteLocations(network);
        network.storageNodes().forEach(node -> nodes.put(node.name(), node.location()));
        paths = new LinkPaths(
                network.links().stream()
                        .map(link -> Problems.link(link, capacities))
                        .toList(),
                network.multipathOrDefault() == StorageNetworkSpec.Multipath.EVEN,
                Stream.concat(sites.values().stream(), nodes.values().stream()).toList());
    }

    /** The hops of a site's reads from a storage node, the node's first. */
    public List<Hop> ofReads(String node, String site) {
        return List.copyOf(between(nodes.get(node), sites.get(site)).keySet());
    }

    /** The bits a second on each link while a site reads and writes at these rates, and no storage node is down. */
    public Map<Hop, Double> load(List<Chunk> plan, SiteRate site) {
        Map<Hop, Double> load = new HashMap<>();
        String here = sites.get(site.name());
        for (Chunk chunk : plan) {
            double upload = chunk.share() * site.uploadBitsPerSecond();
            String primary = nodes.get(chunk.nodes().getFirst());
            add(
                    load,
                    nodes.get(chunk.sources().getOrDefault(site.name(), "")),
                    here,
                    chunk.share() * site.downloadBitsPerSecond());
            add(load, here, primary, upload);
            chunk.nodes().stream().skip(1).forEach(member -> add(load, primary, nodes.get(member), upload));
        }
        return load;
    }

    private void add(Map<Hop, Double> load, @Nullable String from, @Nullable String to, double rate) {
        if (rate > 0) {
            between(from, to).forEach((hop, part) -> load.merge(hop, part * rate, Double::sum));
        }
    }

    private synchronized Map<Hop, Double> between(@Nullable String from, @Nullable String to) {
        return from == null || to == null ? Map.of() : paths.between(from, to);
    }
}
