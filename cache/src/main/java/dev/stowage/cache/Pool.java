package dev.stowage.cache;

import dev.stowage.cache.Delivery.Outcome;
import dev.stowage.cache.Delivery.Purpose;
import dev.stowage.cache.Directory.Census;
import dev.stowage.cache.PlacementPolicy.Candidate;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** The disks of a site's members, as one pool for one store. A member that fails is passed over. */
record Pool(Site site, Host host) {
    private static final int WARM_ATTEMPTS = 20;
    private static final Duration WARM_RETRY = Duration.ofMillis(250);

    /**
     * Who holds which page.
     *
     * @param whole false if some holders may be missing
     */
    record Holders(Map<PageKey, List<String>> byPage, boolean whole) {
        List<String> of(PageKey key) {
            return byPage.getOrDefault(key, List.of());
        }
    }

    /** As {@link DiskTier.Surroundings#release}. */
    boolean release(PageKey key) {
        try {
            return site.member(site.view().owner(key)).release(key);
        } catch (IOException e) {
            return false;
        }
    }

    /** As {@link DiskTier.Surroundings#spill}. */
    void spill(PageKey key, int length) {
        if (send(
                new Delivery(key, Purpose.SPILL, List.of()),
                length,
                host.settings().placement(),
                _ -> true)) {
            host.activity(site.store()).spilledPages.increment();
        }
    }

    /** Copies a page of this node's disk to a peer that the policy chooses. Gives whether one took it. */
    boolean send(Delivery delivery, int length, PlacementPolicy policy, Predicate<Candidate> suitable) {
        List<Candidate> candidates = new ArrayList<>();
        for (String name : site.staying()) {
            if (!name.equals(host.name())) {
                Standing standing = site.member(name).standing();
                Standing.Room room = standing.room();
                if (standing.takes(length) || !delivery.pins().isEmpty()) {
                    candidates.add(new Candidate(
                            name, room.freeBytes(), room.reclaimableBytes(), standing.role() == NodeRole.STABLE));
                }
            }
        }
        candidates.removeIf(suitable.negate());
        byte[] page = null;
        while (!candidates.isEmpty()) {
            Optional<Candidate> chosen = policy.choose(delivery.key(), List.copyOf(candidates));
            if (chosen.isEmpty() || !candidates.remove(chosen.get())) {
                return false;
            }
            page = page != null ? page : host.disk().readFile(delivery.key());
            if (page == null) {
                return false;
            }
            if (deliver(chosen.get().name(), delivery, page) == Outcome.KEPT) {
                return true;
            }
        }
        return false;
    }

    /** Pins a page where it lies. Gives whether one of the holders did. */
    boolean pinAt(List<String> holders, PageKey key, List<Pin> pins) {
        Delivery delivery = new Delivery(key, Purpose.PLACE, pins);
        return holders.stream().anyMatch(name -> deliver(name, delivery, null) == Outcome.KEPT);
    }

    private Outcome deliver(String name, Delivery delivery, byte @Nullable [] page) {
        try {
            return site.member(name).keep(delivery, page);
        } catch (IOException e) {
            return Outcome.BUSY;
        }
    }

    /** Has some member hold a page under a pin. Pages that are new to the site spread evenly over those with room. */
    boolean warm(PageKey key, Pin pin, Supplier<byte[]> load) {
        if (pinAt(holders(List.of(key)).of(key), key, List.of(pin))) {
            return true;
        }
        byte[] page = load.get();
        Delivery delivery = new Delivery(key, Purpose.PLACE, List.of(pin));
        boolean busy = true;
        for (int attempt = 0; busy && attempt < WARM_ATTEMPTS; attempt++) {
            LockSupport.parkNanos(attempt == 0 ? 0 : WARM_RETRY.toNanos());
            busy = false;
            List<String> members = new ArrayList<>(site.view().ranked(key));
            Set<String> roomy = members.stream()
                    .filter(name -> site.member(name).standing().takes(page.length))
                    .collect(Collectors.toSet());
            members.sort(Comparator.comparing(name -> !roomy.contains(name)));
            for (String name : members) {
                Outcome outcome = deliver(name, delivery, page);
                if (outcome == Outcome.KEPT) {
                    return true;
                }
                busy |= outcome == Outcome.BUSY;
            }
        }
        return false;
    }

    /** Asks the directory. */
    Holders holders(List<PageKey> keys) {
        View view = site.view();
        Map<PageKey, List<String>> byPage = new HashMap<>();
        boolean whole = true;
        for (Map.Entry<String, List<PageKey>> share :
                keys.stream().collect(Collectors.groupingBy(view::owner)).entrySet()) {
            List<PageKey> owned = share.getValue();
            try {
                for (int from = 0; from < owned.size(); from += Wire.MAX_LIST_LENGTH) {
                    List<PageKey> batch = owned.subList(from, Math.min(owned.size(), from + Wire.MAX_LIST_LENGTH));
                    Census census = site.member(share.getKey()).census(batch);
                    whole &= census.fingerprint() == view.fingerprint();
                    for (int i = 0; i < batch.size(); i++) {
                        byPage.put(batch.get(i), census.holders().get(i));
                    }
                }
            } catch (IOException e) {
                whole = false;
            }
        }
        return new Holders(byPage, whole);
    }
}
