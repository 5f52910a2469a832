package dev.stowage.operator;

import dev.stowage.admission.Grant;
import dev.stowage.admission.Overbooking;
import dev.stowage.admission.SiteRate;
import dev.stowage.admission.Statuses;
import dev.stowage.crds.ByteSize;
import dev.stowage.crds.StorageSLA;
import dev.stowage.volume.catalog.StoreRecord;
import dev.stowage.volume.catalog.VolumeRecord;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import java.util.stream.Stream;

/** Finds what puts a grant's promise at risk. Does no I/O. */
final class Risks {
    private Risks() {}

    /**
     * The risks to an SLA that has a grant, the gravest first.
     *
     * @param slas those of every network
     */
    static List<Blocked> of(
            Sla sla, StoreRecord store, Network network, CephHealth.Outage outage, List<StorageSLA> slas) {
        Grant grant = sla.grant().orElseThrow();
        List<Blocked> risks = new ArrayList<>();
        List<String> down = store.layouts().stream()
                .flatMap(layout -> layout.groups().stream())
                .flatMap(group -> group.hosts().stream())
                .filter(outage.down()::contains)
                .distinct()
                .toList();
        if (!down.isEmpty()) {
            risks.add(new Blocked(
                    Reason.STORAGE_NODE_DOWN,
                    "No OSD is up in %s. Chunks there have fewer replicas. %s"
                            .formatted(String.join(", ", down), ratesAtRisk(grant, store, network, down))));
        }
        List<String> removed = grant.reservation().nodes().stream()
                .filter(node -> !network.buckets().containsKey(node))
                .toList();
        if (!removed.isEmpty()) {
            risks.add(new Blocked(
                    Reason.STORAGE_NODE_REMOVED,
                    "Data lies on %s, which the StorageNetwork no longer lists. Keep its OSDs running."
                            .formatted(String.join(", ", removed))));
        }
        List<String> stuck = network.retiring(outage.lost()).stream()
                .filter(node ->
                        grant.chunks().stream().anyMatch(chunk -> chunk.nodes().contains(node)))
                .toList();
        if (!stuck.isEmpty()) {
            risks.add(new Blocked(
                    Reason.NO_REPLACEMENT,
                    "Data should leave %s, but no plan fits without that. Add storage nodes or capacity, widen spec.allowedNodes, or lower the rates."
                            .formatted(String.join(", ", stuck))));
        }
        List<String> overbooked = new Overbooking(network.spec(), grantsOn(network, sla, slas)).under(grant);
        if (!overbooked.isEmpty()) {
            risks.add(new Blocked(
                    Reason.NETWORK_OVERBOOKED,
                    "The network no longer covers the grant on %s. Restore the capacity, or lower an SLA's rates."
                            .formatted(String.join(", ", overbooked))));
        }
        if (store.layouts().size() > 1) {
            List<VolumeRecord> behind = store.volumes().stream()
                    .filter(volume ->
                            volume.oldestLayout() < store.layouts().getLast().id())
                    .toList();
            risks.add(new Blocked(
                    Reason.MOVING,
                    "Data is moving to the present plan: %d of %d volumes are done, and %s were left at the last count. Until then only the earlier rates are promised for what has not moved."
                            .formatted(
                                    store.volumes().size() - behind.size(),
                                    store.volumes().size(),
                                    ByteSize.brief(behind.stream()
                                            .mapToLong(VolumeRecord::bytesToMove)
                                            .sum()))));
        }
        return risks;
    }

    /** @param down CRUSH buckets that hold the store's data */
    private static String ratesAtRisk(Grant grant, StoreRecord store, Network network, List<String> down) {
        if (down.size() == 1 && !grant.chunks().getFirst().fallbacks().isEmpty()) {
            return "The rates hold, since paths were reserved for one failure, but not for a second.";
        }
        Map<String, String> buckets = network.buckets();
        Predicate<String> isDown = node -> down.contains(buckets.getOrDefault(node, ""));
        boolean moving = store.layouts().size() > 1;
        boolean primaryDown = grant.chunks().stream()
                .anyMatch(chunk -> isDown.test(chunk.nodes().getFirst()));
        List<String> rates = new ArrayList<>();
        for (SiteRate site : grant.sites()) {
            if (moving
                    || grant.chunks().stream()
                            .anyMatch(chunk -> isDown.test(chunk.sources().getOrDefault(site.name(), "")))) {
                rates.add("the downloadRate of " + site.name());
            }
            if (primaryDown && site.uploadBitsPerSecond() > 0) {
                rates.add("the uploadRate of " + site.name());
            }
        }
        return rates.isEmpty()
                ? "No rate is at risk."
                : "Other replicas serve over paths that may not be reserved, which puts at risk "
                        + String.join(", ", rates) + ".";
    }

    /** The others' grants as they were last seen, and this SLA's as it is now. */
    private static List<Grant> grantsOn(Network network, Sla sla, List<StorageSLA> slas) {
        return Stream.concat(
                        sla.grant().stream(),
                        slas.stream()
                                .filter(other -> other.getSpec().network().equals(network.name())
                                        && !other.getMetadata().getUid().equals(sla.uid()))
                                .flatMap(other -> Statuses.grant(other.getStatus()).stream()))
                .toList();
    }
}
