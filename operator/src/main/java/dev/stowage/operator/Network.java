package dev.stowage.operator;

import dev.stowage.admission.Grant;
import dev.stowage.admission.Reservation;
import dev.stowage.admission.Statuses;
import dev.stowage.crds.Rate;
import dev.stowage.crds.StorageNetwork;
import dev.stowage.crds.StorageNetworkSpec;
import dev.stowage.crds.StorageNetworkStatus;
import dev.stowage.crds.StorageSLA;
import dev.stowage.placement.Hop;
import io.fabric8.kubernetes.client.KubernetesClient;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** A StorageNetwork as read from the API server. */
record Network(StorageNetwork resource) {
    static Optional<Network> find(KubernetesClient client, String name) {
        return Optional.ofNullable(
                        client.resources(StorageNetwork.class).withName(name).get())
                .map(Network::new);
    }

    static Network require(KubernetesClient client, String name) {
        return find(client, name)
                .orElseThrow(() -> new Blocked(
                        Reason.NETWORK_NOT_FOUND,
                        "There is no StorageNetwork %s. Create it, or name one that `kubectl get storagenetworks` lists."
                                .formatted(name)));
    }

    String name() {
        return resource.getMetadata().getName();
    }

    long generation() {
        return resource.getMetadata().getGeneration();
    }

    /** Differs after any change of the spec, also by deleting the network and making it again. */
    String revision() {
        return resource.getMetadata().getUid() + "/" + generation();
    }

    StorageNetworkSpec spec() {
        return resource.getSpec();
    }

    StorageNetworkStatus status() {
        return Objects.requireNonNullElse(resource.getStatus(), StorageNetworkStatus.empty());
    }

    Conditions conditions() {
        return new Conditions(status().conditions(), generation());
    }

    /** The rates that the status shows as reserved. */
    Reservation reserved() {
        Map<Hop, Long> links = new HashMap<>();
        status().links().forEach(link -> links.put(new Hop(link.from(), link.to()), bits(link.reserved())));
        Map<String, Long> nodes = new HashMap<>();
        status().storageNodes().forEach(node -> nodes.put(node.name(), bits(node.reservedThroughput())));
        return new Reservation(links, nodes, Map.of());
    }

    static long bits(String rate) {
        return rate.equals(Rate.format(0)) ? 0 : Rate.parse(rate).bitsPerSecond();
    }

    /** The storage nodes that data must leave: those marked for draining, and those of the given buckets. */
    Set<String> retiring(Set<String> lostBuckets) {
        return spec().storageNodes().stream()
                .filter(node -> node.drainOrDefault() || lostBuckets.contains(node.crushBucketOrDefault()))
                .map(StorageNetworkSpec.StorageNode::name)
                .collect(Collectors.toCollection(TreeSet::new));
    }

    Set<String> drainedBuckets() {
        return spec().storageNodes().stream()
                .filter(StorageNetworkSpec.StorageNode::drainOrDefault)
                .map(StorageNetworkSpec.StorageNode::crushBucketOrDefault)
                .collect(Collectors.toSet());
    }

    /** Each storage node's CRUSH bucket, in the order of the spec. */
    Map<String, String> buckets() {
        Map<String, String> buckets = new LinkedHashMap<>();
        spec().storageNodes().forEach(node -> buckets.put(node.name(), node.crushBucketOrDefault()));
        return buckets;
    }

    /** The plan in Ceph's terms; nothing if the network has lost one of its storage nodes. */
    Optional<Plan> planOf(Grant grant) {
        Map<String, String> buckets = buckets();
        return grant.chunks().stream().allMatch(chunk -> buckets.keySet().containsAll(chunk.nodes()))
                ? Optional.of(Plan.of(grant.chunks(), buckets))
                : Optional.empty();
    }

    /** The replication groups of these SLAs' grants, as CRUSH buckets. */
    Set<List<String>> groupsOf(Stream<StorageSLA> slas) {
        return slas.flatMap(sla -> Statuses.grant(sla.getStatus()).flatMap(this::planOf).stream())
                .flatMap(plan -> plan.groups().stream())
                .collect(Collectors.toSet());
    }
}
