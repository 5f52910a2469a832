package dev.stowage.cache;

import dev.stowage.cache.DiskIndex.Hold;
import dev.stowage.cache.DiskIndex.Victim;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * Every change to the disk tier that takes or frees room. One thread makes them all, and makes room before each write,
 * so the limits hold for any number of callers.
 */
final class DiskWriter {
    private final CacheSettings settings;
    private final PageFiles files;
    private final DiskIndex index;
    private final Reservations reservations;
    private final DiskTier.Surroundings site;
    private List<Map.Entry<String, Long>> partitionsWanted = List.of();

    /** What the size and the free-space floor let the tier hold, as last measured. */
    private volatile long allowedBytes;

    /** How room is made for a page. */
    enum Making {
        /**
         * The policy evicts, and a sole copy is offered to the peers. Pages from peers never cause that, or one page
         * could push others around the site for ever.
         */
        SPILLING,
        /** The policy evicts, so that a peer's scan displaces no more than this node's own would. */
        EVICTING,
        /** Only spare and idle pages make way. */
        RECLAIMING,
        /** Spare and idle pages make way, and then those that the policy names. */
        DISPLACING
    }

    DiskWriter(CacheSettings settings, PageFiles files, DiskIndex index, DiskTier.Surroundings site) {
        this.settings = settings;
        this.files = files;
        this.index = index;
        this.reservations = new Reservations(settings.folder());
        this.site = site;
        this.allowedBytes = settings.diskBytes();
    }

    long allowedBytes() {
        return allowedBytes;
    }

    List<Pin> pinsOn(PageKey key) {
        return reservations.on(key);
    }

    /** Takes up what an earlier process left. */
    void list() throws IOException {
        try {
            Map<String, Long> partitions = reservations.loadPartitions();
            partitionsWanted = List.copyOf(partitions.entrySet());
            index.reserve(partitions);
            reservations.loadPins();
        } finally {
            // Pages that are not listed would count against no limit.
            for (PageFiles.Found found : files.scan()) {
                index.add(found.key(), found.length(), holdOn(found.key(), found.length()));
                site.changed(found.key());
            }
            trim();
        }
    }

    /** What the page's pins ask for, if there is room for that. */
    private Hold holdOn(PageKey key, int length) {
        Hold hold = Reservations.strongest(reservations.on(key));
        return hold == Hold.NONE || index.mayHold(key, length, hold, allowedBytes) ? hold : Hold.NONE;
    }

    private void renewHold(PageKey key) {
        index.hold(key, holdOn(key, index.length(key)));
    }

    private void measure() throws IOException {
        allowedBytes =
                Math.min(settings.diskBytes(), index.usedBytes() + files.freeBytes() - settings.freeSpaceFloorBytes());
    }

    /** Gives back what is over a limit. Nothing is spilled, which would keep a full disk waiting. */
    void trim() throws IOException {
        measure();
        Victim victim;
        while ((victim = index.surplus(allowedBytes)) != null) {
            delete(victim.key());
        }
    }

    /**
     * Gives whether the page is on the disk now.
     *
     * @param behind whether many more are waiting
     */
    boolean write(PageKey key, byte[] page, Making making, boolean behind) throws IOException {
        if (index.contains(key)) {
            return true;
        }
        trim();
        if (DiskIndex.cost(page.length) > allowedBytes) {
            return false;
        }
        while (!index.fits(key.store(), page.length, allowedBytes)) {
            Victim victim = switch (making) {
                case SPILLING, EVICTING -> null;
                case RECLAIMING, DISPLACING -> index.reclaimableFor(key.store(), page.length);
            };
            if (victim == null && making != Making.RECLAIMING) {
                victim = index.victimFor(key.store(), page.length);
            }
            if (victim == null) {
                return false;
            }
            evict(victim, making == Making.SPILLING);
        }
        try {
            files.write(key, page, behind);
        } catch (IOException e) {
            files.delete(key);
            throw e;
        }
        index.add(key, page.length, holdOn(key, page.length));
        return true;
    }

    private void evict(Victim victim, boolean spill) throws IOException {
        if (victim.spare() && !site.release(victim.key())) {
            index.spare(victim.key(), false);
            return;
        }
        if (spill && !victim.spare()) {
            site.spill(victim.key(), victim.length());
        }
        delete(victim.key());
    }

    private void delete(PageKey key) throws IOException {
        index.remove(key);
        site.changedQuietly(key);
        files.delete(key);
    }

    boolean mayPin(PageKey key, int length, List<Pin> pins) {
        return pins.isEmpty() || index.mayHold(key, length, Reservations.strongest(pins), allowedBytes);
    }

    void pin(PageKey key, List<Pin> pins) throws IOException {
        for (Pin pin : pins) {
            reservations.add(key, pin);
        }
        renewHold(key);
    }

    void unpin(Set<PageKey> keys) throws IOException {
        reservations.remove(keys);
        keys.forEach(this::renewHold);
    }

    void retainPins(Set<String> labels, Duration grace) throws IOException {
        reservations.retain(labels, grace.toNanos()).forEach(this::renewHold);
    }

    void reserve(Map<String, Long> wanted) throws IOException {
        List<Map.Entry<String, Long>> inOrder = List.copyOf(wanted.entrySet());
        if (!inOrder.equals(partitionsWanted)) {
            index.reserve(wanted);
            trim();
            reservations.savePartitions(wanted);
            partitionsWanted = inOrder;
        }
    }
}
