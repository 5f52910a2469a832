package dev.stowage.cli;

import dev.stowage.admission.InputException;
import dev.stowage.crds.Names;
import dev.stowage.crds.StorageNetworkSpec;
import io.fabric8.kubernetes.api.model.Node;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Consumer;
import java.util.stream.Stream;

/**
 * Drafts a network from what Ceph and Kubernetes know. Neither knows the links, so each location gets one to a hub.
 *
 * @param notes takes what the person must look at
 */
record NetworkDraft(CrushTree tree, List<Node> nodes, String siteLabel, Consumer<String> notes) {
    /** No rate, so that a draft cannot be applied with a promise that nobody made. */
    static final String UNKNOWN_RATE = "FILL-IN";

    private static final List<String> PLACE_TYPES = List.of("room", "datacenter", "zone", "region");
    /** Ceph warns when a disk is 85% full. */
    private static final double USABLE = 0.8;

    StorageNetworkSpec draft(String bucketType, String rate, StorageNetworkSpec.Ceph ceph) {
        List<StorageNetworkSpec.StorageNode> storage = storageNodes(bucketType);
        List<StorageNetworkSpec.EdgeSite> sites = sites();
        Set<String> locations = new TreeSet<>();
        storage.forEach(node -> locations.add(node.location()));
        sites.forEach(site -> locations.add(site.location()));
        String hub = Stream.iterate("hub", name -> name + "-0")
                .filter(name -> !locations.contains(name))
                .findFirst()
                .orElseThrow();
        List<StorageNetworkSpec.Link> links = locations.size() == 1
                ? List.of()
                : locations.stream()
                        .map(location -> new StorageNetworkSpec.Link(location, hub, rate, null, null))
                        .toList();
        notes.accept(
                links.isEmpty()
                        ? "Everything is at one location, so no link limits an SLA. Give each storage node a throughput."
                        : "The links are a guess: one from each location to a hub. Rates are promised on them, so put in the real ones.");
        return new StorageNetworkSpec(ceph, null, null, storage, sites, links);
    }

    private List<StorageNetworkSpec.StorageNode> storageNodes(String type) {
        List<CrushTree.Bucket> buckets = tree.buckets().stream()
                .filter(bucket -> bucket.type().equals(type))
                .toList();
        if (buckets.isEmpty()) {
            throw new InputException(
                    "--bucket-type: Ceph has no bucket of the type " + type + " with OSDs. Its buckets have the types "
                            + tree.buckets().stream()
                                    .map(CrushTree.Bucket::type)
                                    .distinct()
                                    .sorted()
                                    .toList() + ".");
        }
        return buckets.stream()
                .map(bucket -> {
                    long gibibytes = (long) (bucket.rawBytes() * USABLE) >> 30;
                    return new StorageNetworkSpec.StorageNode(
                            bucket.name(), location(bucket), null, gibibytes == 0 ? null : gibibytes + "Gi", null);
                })
                .toList();
    }

    /** The site of the Kubernetes node that the bucket is, or else the nearest place above it in the tree. */
    private String location(CrushTree.Bucket bucket) {
        return nodes.stream()
                // Rook writes the dots of a host's name as hyphens.
                .filter(node -> Stream.of(
                                node.getMetadata().getName(),
                                node.getMetadata().getLabels().getOrDefault("kubernetes.io/hostname", ""))
                        .anyMatch(name ->
                                name.replace('.', '-').equals(bucket.name().replace('.', '-'))))
                .flatMap(node -> siteOf(node).stream())
                .findFirst()
                .or(() -> tree.lineOf(bucket)
                        .filter(above -> PLACE_TYPES.contains(above.type()))
                        .findFirst()
                        .map(CrushTree.Bucket::name))
                .orElse(bucket.name());
    }

    private List<StorageNetworkSpec.EdgeSite> sites() {
        List<String> unlabelled = nodes.stream()
                .filter(node -> siteOf(node).isEmpty())
                .map(node -> node.getMetadata().getName())
                .toList();
        if (unlabelled.size() == nodes.size()) {
            throw new InputException("No node has the label " + siteLabel + ". Run `kubectl label node NODE "
                    + siteLabel + "=SITE`, or name another label with --site-label.");
        }
        if (!unlabelled.isEmpty()) {
            notes.accept("These nodes lack the label " + siteLabel + ", and cannot use volumes: "
                    + Finding.some(unlabelled) + ".");
        }
        return nodes.stream()
                .flatMap(node -> siteOf(node).stream())
                .distinct()
                .sorted()
                .map(site -> new StorageNetworkSpec.EdgeSite(
                        site, site, siteLabel.equals(Names.ZONE_LABEL) ? null : Map.of(siteLabel, site)))
                .toList();
    }

    private Optional<String> siteOf(Node node) {
        return Optional.ofNullable(node.getMetadata().getLabels().get(siteLabel))
                .filter(site -> !site.isEmpty());
    }
}
