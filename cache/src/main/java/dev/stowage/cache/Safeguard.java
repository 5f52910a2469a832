package dev.stowage.cache;

import dev.stowage.cache.Delivery.Purpose;
import dev.stowage.cache.PlacementPolicy.Candidate;
import dev.stowage.cache.churn.Copies;
import dev.stowage.cache.churn.Predictor;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Keeps one store's pages in the site for when this node leaves. */
record Safeguard(Site site, Host host) {
    /** Copies this node's endangered pages to stable nodes, and gives how many. */
    long repair() {
        Set<String> stable = site.staying().stream()
                .filter(name -> site.member(name).standing().role() == NodeRole.STABLE)
                .collect(Collectors.toSet());
        if (stable.stream().noneMatch(name -> site.member(name).standing().takes(0))) {
            return 0;
        }
        List<PageKey> held = host.disk().written(site.store());
        if (held.isEmpty()) {
            return 0;
        }
        Activity activity = host.activity(site.store());
        Predictor<PageKey> predictor = activity.predictor();
        long copied = 0;
        for (PageKey key : predictor.endangered(held, held.size(), keys -> count(keys, stable))) {
            int length = host.disk().length(key);
            Delivery delivery = new Delivery(key, Purpose.GUARD, List.of());
            if (length != LocalTier.MISS
                    && site.pool().send(delivery, length, Placement.MOST_ROOM, Candidate::stable)) {
                host.disk().markSpare(key);
                activity.repairedPages.increment();
                copied++;
            }
        }
        predictor.copied(copied);
        return copied;
    }

    private List<Copies> count(List<PageKey> keys, Set<String> stable) {
        Pool.Holders holders = site.pool().holders(keys);
        List<String> staying = site.staying();
        return keys.stream()
                .map(key -> holders.of(key).stream().filter(staying::contains).toList())
                .map(names -> holders.whole()
                        ? new Copies(names.size(), names.stream().anyMatch(stable::contains))
                        : Copies.UNKNOWN)
                .toList();
    }

    /** Gives peers each page that no staying node holds, and each pin. Pinned pages go first. */
    Handover handOver() {
        DiskTier disk = host.disk();
        List<PageKey> held = disk.written(site.store());
        Pool.Holders holders = site.pool().holders(held);
        List<String> staying = site.staying();
        Map<Boolean, List<PageKey>> byPinned = held.stream()
                .collect(Collectors.partitioningBy(key -> !disk.pinsOn(key).isEmpty()));
        long copied = 0;
        long left = 0;
        for (PageKey key : Stream.of(true, false)
                .flatMap(pinned -> byPinned.getOrDefault(pinned, List.of()).stream())
                .toList()) {
            List<String> others =
                    holders.of(key).stream().filter(staying::contains).toList();
            List<Pin> pins = disk.pinsOn(key);
            int length = disk.length(key);
            if (length == LocalTier.MISS
                    || (pins.isEmpty() ? !others.isEmpty() : site.pool().pinAt(others, key, pins))) {
                continue;
            }
            // A peer that may pin no more can still have room for the page.
            if (send(key, length, pins) || (!pins.isEmpty() && others.isEmpty() && send(key, length, List.of()))) {
                host.activity(site.store()).handedOverPages.increment();
                copied++;
            } else if (others.isEmpty()) {
                left++;
            }
        }
        return new Handover(copied, left);
    }

    private boolean send(PageKey key, int length, List<Pin> pins) {
        return site.pool().send(new Delivery(key, Purpose.PLACE, pins), length, Placement.STABLE_FIRST, _ -> true);
    }
}
