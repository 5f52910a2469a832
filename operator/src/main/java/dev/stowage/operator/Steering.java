package dev.stowage.operator;

import static java.util.Objects.requireNonNull;

import dev.stowage.admission.Grant;
import dev.stowage.admission.RoutedGrant;
import dev.stowage.volume.catalog.Layout;
import dev.stowage.volume.catalog.StoreRecord;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * Sends the readers of a storage node that is down to the nearest member that is up, which is the fallback that the plan
 * reserved for. Left alone, Ceph would send them to the primary. Does no I/O.
 *
 * @param down CRUSH buckets
 */
record Steering(Grant grant, Network network, Set<String> down) {
    /** The newest layout has the plan's own sources. An earlier one has no plan to go back to, so it is always worked out. */
    StoreRecord applied(StoreRecord store) {
        int newest = store.layouts().getLast().id();
        return store.withLayouts(store.layouts().stream()
                .map(layout -> new Layout(
                        layout.id(),
                        layout.groups().stream()
                                .map(group -> layout.id() < newest
                                                || group.sources().values().stream()
                                                        .anyMatch(down::contains)
                                        ? steered(group)
                                        : group)
                                .toList()))
                .toList());
    }

    private Layout.Group steered(Layout.Group group) {
        Map<String, String> buckets = network.buckets();
        // With two replicas there is no choice.
        if (group.hosts().size() < 3) {
            return group;
        }
        buckets.values().removeIf(bucket -> !group.hosts().contains(bucket) || down.contains(bucket));
        if (buckets.isEmpty()) {
            return group;
        }
        Map<String, String> present = new HashMap<>();
        group.sources()
                .forEach((site, source) -> buckets.forEach((node, bucket) -> {
                    if (bucket.equals(source)) {
                        present.put(site, node);
                    }
                }));
        Map<String, String> sources = new HashMap<>(group.sources());
        RoutedGrant.nearest(network.spec(), grant, List.copyOf(buckets.keySet()), present)
                .forEach((site, node) -> sources.replace(site, requireNonNull(buckets.get(node))));
        return new Layout.Group(group.pool(), group.weight(), group.hosts(), sources);
    }
}
