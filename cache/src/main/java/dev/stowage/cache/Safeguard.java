package dev.stowage.cache;

import dev.stowage.cache.Delivery.Purpose;
import dev.stowage.cache.PlacementPolicy.Candidate;
import dev.stowage.cache.churn.Copies;
import dev.stowage.cache.churn.Predictor;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;

/** Keeps one store's pages in the site for when this node leaves. For one thread at a time. */
final class Safeguard {
    private final Site site;
    private final Host host;

    /** All that the last repair went by, if it found nothing to do. */
    private List<?> quietState = List.of();

    /** Sent once is enough. Where room is short, pages would otherwise displace each other in every pass. */
    private final Set<PageKey> handedOver = new HashSet<>();

    private List<String> handedTo = List.of();

    Safeguard(Site site, Host host) {
        this.site = site;
        this.host = host;
    }

    /** Copies this node's endangered pages to stable nodes, and gives how many. */
    long repair() {
        handedOver.clear();
        List<String> staying = site.staying();
        Set<String> stable = staying.stream()
                .filter(name -> site.member(name).standing().role() == NodeRole.STABLE)
                .collect(Collectors.toSet());
        if (stable.stream().noneMatch(name -> site.member(name).standing().takes(0))) {
            return 0;
        }
        List<?> state = List.of(
                staying,
                staying.stream().map(name -> site.member(name).standing()).toList());
        if (state.equals(quietState)) {
            return 0;
        }
        List<PageKey> held = host.disk().written(site.store());
        if (held.isEmpty()) {
            return 0;
        }
        quietState = state;
        Activity activity = host.activity(site.store());
        Predictor<PageKey> predictor = activity.predictor();
        long copied = 0;
        for (PageKey key : predictor.endangered(held, held.size(), keys -> count(keys, staying, stable))) {
            quietState = List.of();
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

    private List<Copies> count(List<PageKey> keys, List<String> staying, Set<String> stable) {
        Pool.Holders holders = site.pool().holders(keys);
        if (!holders.whole()) {
            quietState = List.of();
            return keys.stream().map(_ -> Copies.UNKNOWN).toList();
        }
        return keys.stream()
                .map(key -> holders.of(key).stream().filter(staying::contains).toList())
                .map(names -> new Copies(names.size(), names.stream().anyMatch(stable::contains)))
                .toList();
    }

    /** Whether every member has told its pages and its room, without which a handover cannot say what is left. */
    boolean knowsSite() {
        View view = site.view();
        return site.directory().isWhole(view)
                && view.members().stream().allMatch(name -> site.member(name).hasAnswered());
    }

    /** Gives peers each page that no staying node holds, and each pin. Pinned pages go first. */
    Handover handOver() {
        DiskTier disk = host.disk();
        List<String> staying = site.staying();
        if (!staying.equals(handedTo)) {
            handedTo = staying;
            handedOver.clear();
        }
        List<PageKey> held = new ArrayList<>(disk.written(site.store()));
        Set<PageKey> pinned =
                held.stream().filter(key -> !disk.pinsOn(key).isEmpty()).collect(Collectors.toSet());
        held.removeIf(key -> handedOver.contains(key) && !pinned.contains(key));
        held.sort(Comparator.comparing(key -> !pinned.contains(key)));
        Pool.Holders holders = site.pool().holders(held);
        Set<PageKey> pinnedElsewhere = new HashSet<>();
        long copied = 0;
        long left = 0;
        for (PageKey key : held) {
            List<String> others =
                    holders.of(key).stream().filter(staying::contains).toList();
            List<Pin> pins = disk.pinsOn(key);
            int length = disk.length(key);
            if (length == LocalTier.MISS) {
                continue;
            }
            if (!pins.isEmpty() && site.pool().pinAt(others, key, pins)) {
                pinnedElsewhere.add(key);
            } else if (!pins.isEmpty() && send(key, length, pins)) {
                pinnedElsewhere.add(key);
                copied++;
            } else if (others.isEmpty() && !handedOver.contains(key)) {
                // A peer that may pin no more can still have room for the page.
                boolean sent = send(key, length, List.of());
                copied += sent ? 1 : 0;
                left += sent ? 0 : 1;
            }
        }
        // Or a node that stays after all would have every pin take its room twice.
        disk.unpin(pinnedElsewhere);
        return new Handover(copied, left);
    }

    private boolean send(PageKey key, int length, List<Pin> pins) {
        boolean sent =
                site.pool().send(new Delivery(key, Purpose.PLACE, pins), length, Placement.STABLE_FIRST, _ -> true);
        if (sent) {
            handedOver.add(key);
            host.activity(site.store()).handedOverPages.increment();
        }
        return sent;
    }
}
