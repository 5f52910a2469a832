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
                index.add(found.key(), found.length(), holdOn(found.key()));
                site.changed(found.key());
            }
            trim();
        }
    }

    private Hold holdOn(PageKey key) {
        return Reservations.strongest(reservations.on(key));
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
     * @param spill whether a sole copy that makes way is offered to the peers. Pages from peers never cause that, or
     *     one page could push others around the site for ever.
     */
    boolean write(PageKey key, byte[] page, boolean spill) throws IOException {
        if (index.contains(key)) {
            return true;
        }
        trim();
        if (DiskIndex.cost(page.length) > allowedBytes) {
            return false;
        }
        while (!index.fits(key.store(), page.length, allowedBytes)) {
            Victim victim = index.victimFor(key.store(), page.length);
            if (victim == null) {
                return false;
            }
            evict(victim, spill);
        }
        try {
            files.write(key, page);
        } catch (IOException e) {
            files.delete(key);
            throw e;
        }
        index.add(key, page.length, holdOn(key));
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
        site.changed(key);
        files.delete(key);
    }

    boolean mayPin(PageKey key, int length, List<Pin> pins) {
        return pins.isEmpty() || index.mayHold(key, length, Reservations.strongest(pins));
    }

    void pin(PageKey key, List<Pin> pins) throws IOException {
        for (Pin pin : pins) {
            reservations.add(key, pin);
        }
        index.hold(key, holdOn(key));
    }

    void retainPins(Set<String> labels, Duration grace) throws IOException {
        reservations.retain(labels, grace.toNanos()).forEach(key -> index.hold(key, holdOn(key)));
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
