package dev.stowage.admission;

import dev.stowage.crds.ByteSize;
import dev.stowage.crds.Limits;
import dev.stowage.crds.Rate;
import dev.stowage.crds.StorageNetworkSpec;
import dev.stowage.crds.StorageSLASpec;
import dev.stowage.placement.Hop;
import dev.stowage.placement.Problem;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;

/** Turns a valid request into the solver's terms. */
final class Problems {
    private Problems() {}

    static Problem of(AdmissionRequest request, Capacities capacities) {
        StorageNetworkSpec network = request.network();
        StorageSLASpec sla = request.sla();
        Map<String, String> locations = siteLocations(network);
        List<Problem.Site> sites = sla.sites().stream()
                .map(site -> new Problem.Site(
                        site.name(),
                        Objects.requireNonNull(locations.get(site.name())),
                        Rate.parse(site.downloadRate()).bitsPerSecond(),
                        site.uploadRate() == null
                                ? 0
                                : Rate.parse(site.uploadRate()).bitsPerSecond()))
                .toList();
        Set<String> reachable = reachableFrom(network, sites.getFirst().location());
        List<Problem.Link> links = network.links().stream()
                .filter(link -> reachable.contains(link.from()))
                .map(link -> link(link, capacities))
                .toList();
        List<Problem.Node> nodes = usableNodes(network, sla, reachable).stream()
                .map(node -> node(node, capacities, request.others()))
                .toList();
        Set<List<String>> existing = request.budget().after(request.present()).existing();
        return new Problem(
                links,
                network.multipathOrDefault() == StorageNetworkSpec.Multipath.EVEN,
                nodes,
                sites,
                ByteSize.parse(sla.capacity()).bytes(),
                sla.chunksOrDefault(),
                sla.replicasOrDefault(),
                sla.tolerateNodeFailuresOrDefault() > 0,
                existing,
                request.budget().maxNew());
    }

    static Map<String, String> siteLocations(StorageNetworkSpec network) {
        Map<String, String> locations = new LinkedHashMap<>();
        network.edgeSites().forEach(site -> locations.put(site.name(), site.location()));
        return locations;
    }

    static List<StorageNetworkSpec.StorageNode> usableNodes(
            StorageNetworkSpec network, StorageSLASpec sla, Set<String> reachable) {
        return network.storageNodes().stream()
                .filter(node -> !node.drainOrDefault()
                        && reachable.contains(node.location())
                        && (sla.allowedNodes().isEmpty() || sla.allowedNodes().contains(node.name())))
                .toList();
    }

    static Set<String> reachableFrom(StorageNetworkSpec network, String start) {
        Map<String, List<String>> neighbours = new HashMap<>();
        for (StorageNetworkSpec.Link link : network.links()) {
            neighbours.computeIfAbsent(link.from(), _ -> new ArrayList<>()).add(link.to());
            neighbours.computeIfAbsent(link.to(), _ -> new ArrayList<>()).add(link.from());
        }
        Set<String> reached = new HashSet<>(Set.of(start));
        Deque<String> frontier = new ArrayDeque<>(reached);
        while (!frontier.isEmpty()) {
            for (String next : neighbours.getOrDefault(frontier.remove(), List.of())) {
                if (reached.add(next)) {
                    frontier.add(next);
                }
            }
        }
        return reached;
    }

    /** Costs count in millionths, so that 0.1 + 0.2 ties with 0.3. */
    static Problem.Link link(StorageNetworkSpec.Link link, Capacities capacities) {
        Hop hop = new Hop(link.from(), link.to());
        return new Problem.Link(
                link.from(),
                link.to(),
                Math.round(link.costOrDefault() / Limits.MIN_COST),
                capacities.free(new Resource.Link(hop)),
                capacities.free(new Resource.Link(hop.reversed())));
    }

    private static Problem.Node node(StorageNetworkSpec.StorageNode node, Capacities capacities, Reservation others) {
        double space = node.capacity() == null
                ? Double.POSITIVE_INFINITY
                : Math.max(
                        0,
                        ByteSize.parse(node.capacity()).bytes()
                                - others.nodeBytes().getOrDefault(node.name(), 0L));
        return new Problem.Node(node.name(), node.location(), capacities.free(new Resource.Node(node.name())), space);
    }
}
