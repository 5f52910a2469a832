package dev.stowage.operator.portal;

import dev.stowage.admission.MapLayout;
import dev.stowage.admission.NetworkPaths;
import dev.stowage.crds.StorageNetwork;
import dev.stowage.crds.StorageNetworkSpec;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** What follows from one revision of a valid network's spec: its routes, and where its locations are drawn. */
final class Atlas {
    /** The layout takes time and memory by the square of this. */
    static final int MOST_LOCATIONS = 1500;

    /** A place on the map, where one hop is about one unit long. */
    record Location(String name, double x, double y, List<String> sites, List<String> storageNodes) {}

    private final String revision;
    private final StorageNetworkSpec spec;
    private final NetworkPaths paths;
    private @Nullable List<Location> locations;

    Atlas(StorageNetwork network) {
        revision = revision(network);
        spec = network.getSpec();
        paths = new NetworkPaths(spec);
    }

    static String revision(StorageNetwork network) {
        return network.getMetadata().getUid() + "/" + network.getMetadata().getGeneration();
    }

    boolean isOf(StorageNetwork network) {
        return revision.equals(revision(network));
    }

    NetworkPaths paths() {
        return paths;
    }

    /** None if there are too many. */
    synchronized List<Location> locations() {
        if (locations == null) {
            List<String> names = Stream.of(
                            spec.edgeSites().stream().map(StorageNetworkSpec.EdgeSite::location),
                            spec.storageNodes().stream().map(StorageNetworkSpec.StorageNode::location),
                            spec.links().stream().flatMap(link -> Stream.of(link.from(), link.to())))
                    .flatMap(Function.identity())
                    .distinct()
                    .toList();
            locations = names.size() > MOST_LOCATIONS
                    ? List.of()
                    : MapLayout.of(spec.links(), names).entrySet().stream()
                            .map(place -> location(place.getKey(), place.getValue()))
                            .toList();
        }
        return locations;
    }

    private Location location(String name, MapLayout.Point point) {
        return new Location(
                name,
                Math.round(point.x() * 1000) / 1000.0,
                Math.round(point.y() * 1000) / 1000.0,
                spec.edgeSites().stream()
                        .filter(site -> site.location().equals(name))
                        .map(StorageNetworkSpec.EdgeSite::name)
                        .toList(),
                spec.storageNodes().stream()
                        .filter(node -> node.location().equals(name))
                        .map(StorageNetworkSpec.StorageNode::name)
                        .toList());
    }
}
