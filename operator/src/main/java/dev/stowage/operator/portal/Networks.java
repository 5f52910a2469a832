package dev.stowage.operator.portal;

import static java.net.HttpURLConnection.HTTP_NOT_FOUND;

import dev.stowage.admission.Admission;
import dev.stowage.admission.NetworkPaths;
import dev.stowage.admission.Statuses;
import dev.stowage.admission.portal.Refusal;
import dev.stowage.crds.Rate;
import dev.stowage.crds.StorageNetwork;
import dev.stowage.crds.StorageNetworkSpec;
import dev.stowage.crds.StorageNetworkStatus;
import dev.stowage.crds.StorageSLA;
import dev.stowage.placement.Hop;
import io.fabric8.kubernetes.api.model.Condition;
import io.fabric8.kubernetes.client.KubernetesClient;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.BiFunction;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The map of a network, with the load on its links. Rates are in bits a second. */
final class Networks {
    private static final int MOST_ATLASES = 16;

    /**
     * One direction of a link.
     *
     * @param usable the capacity less headroom
     * @param live what the agents' present rates put on it by the plans' routes
     */
    record Lane(String from, String to, long capacity, long usable, long reserved, long live) {}

    /**
     * A network.
     *
     * @param problem why there is no map
     * @param liveOfAll false if the live load counts only the SLAs that the caller may list
     */
    record View(
            String name,
            String revision,
            @Nullable String problem,
            List<Condition> conditions,
            List<String> sites,
            List<Atlas.Location> locations,
            List<Lane> lanes,
            boolean liveOfAll) {}

    private final KubernetesClient client;
    private final Deliveries deliveries;
    private final Map<String, Atlas> atlases = new HashMap<>();
    private final Recent<List<StorageSLA>> allSlas;
    private final Recent<List<String>> allNames;

    Networks(KubernetesClient client, Recent<List<StorageSLA>> allSlas, Deliveries deliveries) {
        this.allSlas = allSlas;
        this.allNames = new Recent<>(() -> client.resources(StorageNetwork.class).list().getItems().stream()
                .map(network -> network.getMetadata().getName())
                .toList());
        this.client = client;
        this.deliveries = deliveries;
    }

    /** The networks that a caller may get. */
    List<String> names(Caller caller) {
        return allNames.get().stream()
                .filter(name -> caller.may(Right.onNetwork("get", name)))
                .toList();
    }

    StorageNetwork require(Caller caller, String name) {
        caller.require(Right.onNetwork("get", name));
        return find(name)
                .orElseThrow(
                        () -> new Refusal(HTTP_NOT_FOUND, "There is no StorageNetwork " + name + ". Choose another."));
    }

    /** Nothing if the network is missing or invalid, or the caller may not get it. */
    Optional<NetworkPaths> paths(Caller caller, String name) {
        return caller.may(Right.onNetwork("get", name))
                ? find(name).flatMap(this::atlas).map(Atlas::paths)
                : Optional.empty();
    }

    View view(Caller caller, String name) {
        StorageNetwork network = require(caller, name);
        StorageNetworkSpec spec = network.getSpec();
        StorageNetworkStatus status = Objects.requireNonNullElse(network.getStatus(), StorageNetworkStatus.empty());
        Slas slas = Slas.visibleTo(caller, allSlas.get());
        Optional<Atlas> atlas = atlas(network);
        List<Atlas.Location> locations = atlas.map(Atlas::locations).orElse(List.of());
        String problem = atlas.isEmpty()
                ? "The network is invalid. " + Admission.check(spec).getFirst()
                : locations.isEmpty()
                        ? "The map shows at most " + Atlas.MOST_LOCATIONS + " locations, and this network has more."
                        : null;
        return new View(
                name,
                Atlas.revision(network),
                problem,
                status.conditions(),
                spec.edgeSites().stream().map(StorageNetworkSpec.EdgeSite::name).toList(),
                locations,
                atlas.map(valid -> lanes(spec, status, live(name, valid.paths(), slas)))
                        .orElse(List.of()),
                slas.everyNamespace());
    }

    /** Nothing if the network is invalid. */
    synchronized Optional<Atlas> atlas(StorageNetwork network) {
        String name = network.getMetadata().getName();
        Atlas atlas = atlases.get(name);
        if (atlas == null || !atlas.isOf(network)) {
            if (!Admission.check(network.getSpec()).isEmpty()) {
                return Optional.empty();
            }
            if (atlases.size() >= MOST_ATLASES) {
                atlases.clear();
            }
            atlas = new Atlas(network);
            atlases.put(name, atlas);
        }
        return Optional.of(atlas);
    }

    private Optional<StorageNetwork> find(String name) {
        return Optional.ofNullable(
                client.resources(StorageNetwork.class).withName(name).get());
    }

    private Map<Hop, Double> live(String network, NetworkPaths paths, Slas slas) {
        Map<Hop, Double> live = new HashMap<>();
        for (StorageSLA sla : slas.items()) {
            if (sla.getSpec().network().equals(network)) {
                Statuses.grant(sla.getStatus())
                        .ifPresent(grant -> deliveries
                                .rates(Slas.status(sla))
                                .forEach(site -> paths.load(grant.chunks(), site)
                                        .forEach((hop, rate) -> live.merge(hop, rate, Double::sum))));
            }
        }
        return live;
    }

    /** Each link's forward lane, and then its reverse. */
    private static List<Lane> lanes(StorageNetworkSpec spec, StorageNetworkStatus status, Map<Hop, Double> live) {
        Map<Hop, Long> reserved = new HashMap<>();
        status.links()
                .forEach(link -> reserved.put(
                        new Hop(link.from(), link.to()),
                        Rate.parse(link.reserved()).bitsPerSecond()));
        BiFunction<Hop, String, Lane> lane = (hop, rate) -> {
            long capacity = Rate.parse(rate).bitsPerSecond();
            return new Lane(
                    hop.from(),
                    hop.to(),
                    capacity,
                    capacity * (100 - spec.headroomPercentOrDefault()) / 100,
                    reserved.getOrDefault(hop, 0L),
                    Math.round(live.getOrDefault(hop, 0.0)));
        };
        return spec.links().stream()
                .flatMap(link -> Stream.of(
                        lane.apply(new Hop(link.from(), link.to()), link.capacity()),
                        lane.apply(new Hop(link.to(), link.from()), link.reverseCapacityOrDefault())))
                .toList();
    }
}
