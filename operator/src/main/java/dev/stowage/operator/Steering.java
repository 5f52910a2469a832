package dev.stowage.operator;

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
    /** Covers the layouts that data is leaving too. */
    StoreRecord applied(StoreRecord store) {
        return store.withLayouts(store.layouts().stream()
                .map(layout -> new Layout(
                        layout.id(), layout.groups().stream().map(this::steered).toList()))
                .toList());
    }

    private Layout.Group steered(Layout.Group group) {
        if (group.sources().values().stream().noneMatch(down::contains)) {
            return group;
        }
        Map<String, String> buckets = network.buckets();
        buckets.values().retainAll(group.hosts());
        buckets.values().removeAll(down);
        if (buckets.size() < 2) {
            return group;
        }
        Map<String, String> sources = new HashMap<>(group.sources());
        RoutedGrant.nearest(network.spec(), grant, List.copyOf(buckets.keySet()))
                .forEach((site, node) -> sources.computeIfPresent(
                        site, (_, source) -> down.contains(source) ? buckets.get(node) : source));
        return new Layout.Group(group.pool(), group.weight(), group.hosts(), sources);
    }
}
