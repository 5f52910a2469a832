package dev.stowage.cache;

import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** What the disk tier holds, and the state of each page. Safe for any number of threads. */
final class DiskIndex {
    static final Duration IDLE_AFTER = Duration.ofMinutes(10);
    private static final long DISK_BLOCK_BYTES = 4096;

    private final Map<String, Store> stores = new HashMap<>();
    private final Partitions partitions;

    /** Moves with each {@link #age}, which spares the reads a look at the clock. */
    private long nowNanos;

    /** The strongest pin on a page. */
    enum Hold {
        NONE,
        PASSING,
        LASTING
    }

    record Victim(PageKey key, int length, boolean spare) {}

    record Usage(boolean ownPartition, long usedBytes, long pinnedBytes) {}

    private static final class Store {
        final Map<PageKey, DiskEntry> pages = new HashMap<>();
        long usedBytes;
        long lastingBytes;
    }

    DiskIndex(CacheSettings settings, long maxPages, long nowNanos) {
        this.nowNanos = nowNanos;
        this.partitions = new Partitions(settings, maxPages, this::entry);
    }

    static long cost(int length) {
        return Math.max(1, Math.ceilDiv(length, DISK_BLOCK_BYTES)) * DISK_BLOCK_BYTES;
    }

    private @Nullable DiskEntry entry(PageKey key) {
        Store store = stores.get(key.store());
        return store == null ? null : store.pages.get(key);
    }

    /** Adds a page to every sum, or with a sign of -1 takes it out. */
    private void count(PageKey key, DiskEntry entry, int sign) {
        long bytes = sign * cost(entry.length);
        Store store = stores.computeIfAbsent(key.store(), _ -> new Store());
        store.usedBytes += bytes;
        if (entry.hold == Hold.LASTING) {
            store.lastingBytes += bytes;
        }
        partitions.count(key, entry, sign);
    }

    private void change(PageKey key, Consumer<DiskEntry> change) {
        DiskEntry entry = entry(key);
        if (entry != null) {
            count(key, entry, -1);
            change.accept(entry);
            count(key, entry, 1);
            partitions.of(key.store()).rank(key, entry);
        }
    }

    private void enter(PageKey key, DiskEntry entry) {
        count(key, entry, 1);
        Partition partition = partitions.of(key.store());
        partition.order.added(key);
        partition.rank(key, entry);
    }

    private void leave(PageKey key, DiskEntry entry) {
        count(key, entry, -1);
        partitions.of(key.store()).order.removed(key);
    }

    synchronized void add(PageKey key, int length, Hold hold) {
        DiskEntry entry = new DiskEntry(length, nowNanos);
        entry.hold = hold;
        if (stores.computeIfAbsent(key.store(), _ -> new Store()).pages.putIfAbsent(key, entry) == null) {
            enter(key, entry);
        }
    }

    synchronized void remove(PageKey key) {
        Store store = stores.get(key.store());
        DiskEntry entry = store == null ? null : store.pages.remove(key);
        if (entry != null) {
            leave(key, entry);
        }
    }

    /** Counts a use of a page, and gives its length, or {@link LocalTier#MISS}. */
    synchronized int use(PageKey key) {
        DiskEntry entry = entry(key);
        if (entry == null) {
            return LocalTier.MISS;
        }
        entry.usedAtNanos = nowNanos;
        if (entry.idle) {
            change(key, page -> page.idle = false);
        }
        partitions.of(key.store()).order.used(key);
        return entry.length;
    }

    /** The length of a page, or {@link LocalTier#MISS}. */
    synchronized int length(PageKey key) {
        DiskEntry entry = entry(key);
        return entry == null ? LocalTier.MISS : entry.length;
    }

    boolean contains(PageKey key) {
        return length(key) != LocalTier.MISS;
    }

    synchronized void spare(PageKey key, boolean spare) {
        change(key, entry -> entry.spare = spare && !entry.guard);
    }

    synchronized void forgetSpares(String store) {
        pagesOf(store).forEach((key, entry) -> {
            if (entry.spare) {
                spare(key, false);
            }
        });
    }

    /** Makes a page a deliberate second copy, which is never spare or idle. */
    synchronized void guard(PageKey key) {
        change(key, entry -> {
            entry.guard = true;
            entry.spare = false;
            entry.idle = false;
        });
    }

    synchronized void hold(PageKey key, Hold hold) {
        change(key, entry -> {
            entry.hold = hold;
            entry.idle = false;
            entry.usedAtNanos = nowNanos;
        });
    }

    /** Whether the page's partition may have it pinned as well. */
    synchronized boolean mayHold(PageKey key, int length, Hold hold, long allowedBytes) {
        DiskEntry entry = entry(key);
        Hold present = entry == null ? Hold.NONE : entry.hold;
        return partitions.mayHold(key.store(), length, present, hold, allowedBytes);
    }

    /** Finds the pages that have become idle, and ends the passing holds of a warm-up that takes that long. */
    synchronized void age(long nowNanos) {
        this.nowNanos = nowNanos;
        for (Store store : stores.values()) {
            store.pages.forEach((key, entry) -> {
                boolean old = nowNanos - entry.usedAtNanos > IDLE_AFTER.toNanos();
                if (old && entry.hold == Hold.PASSING) {
                    hold(key, Hold.NONE);
                } else if (old && !entry.idle && !entry.guard) {
                    change(key, page -> page.idle = true);
                }
            });
        }
    }

    /**
     * Gives stores their own partitions, and takes away those of the others. Nothing is evicted yet, but pins in the shared partition give way.
     *
     * @param wanted served in its order, each whole or not at all
     */
    synchronized void reserve(Map<String, Long> wanted) {
        Map<String, Partition> next = partitions.plan(wanted);
        List<Map.Entry<PageKey, DiskEntry>> moving = new ArrayList<>();
        stores.forEach((name, store) -> {
            if (partitions.hasOwn(name) != next.containsKey(name)) {
                moving.addAll(store.pages.entrySet());
            }
        });
        moving.sort(Comparator.comparingLong(page -> page.getValue().usedAtNanos - nowNanos));
        moving.forEach(page -> leave(page.getKey(), page.getValue()));
        partitions.adopt(next);
        moving.forEach(page -> enter(page.getKey(), page.getValue()));
        stores.forEach((name, store) -> store.pages.forEach((key, entry) -> {
            if (entry.hold == Hold.LASTING && !partitions.hasOwn(name) && partitions.sharedPinsOverflow()) {
                hold(key, Hold.NONE);
            }
        }));
    }

    /** @param allowedBytes what the whole tier may hold now */
    synchronized boolean fits(String store, int length, long allowedBytes) {
        return partitions.fits(store, length, allowedBytes);
    }

    /** As {@link Partitions#victimFor}. */
    synchronized @Nullable Victim victimFor(String store, int length) {
        return partitions.victimFor(store, length);
    }

    /** As {@link Partitions#reclaimableFor}. */
    synchronized @Nullable Victim reclaimableFor(String store, int length) {
        return partitions.reclaimableFor(store, length);
    }

    /** A page that is over a limit, or null if all hold. Limits come before pins. */
    synchronized @Nullable Victim surplus(long allowedBytes) {
        return partitions.surplus(allowedBytes, this::anyIn);
    }

    private @Nullable Victim anyIn(Partition partition) {
        for (Map.Entry<String, Store> store : stores.entrySet()) {
            if (partitions.of(store.getKey()) == partition
                    && !store.getValue().pages.isEmpty()) {
                Map.Entry<PageKey, DiskEntry> page =
                        store.getValue().pages.entrySet().iterator().next();
                return new Victim(page.getKey(), page.getValue().length, false);
            }
        }
        return null;
    }

    synchronized Standing.Room room(String store, long allowedBytes) {
        return partitions.room(store, allowedBytes);
    }

    synchronized long idleBytes(String store) {
        return partitions.of(store).idleBytes;
    }

    synchronized Usage usage(String name) {
        Store store = stores.getOrDefault(name, new Store());
        return new Usage(partitions.hasOwn(name), store.usedBytes, store.lastingBytes);
    }

    synchronized long usedBytes() {
        return partitions.usedBytes();
    }

    synchronized List<PageKey> keys(String store) {
        return List.copyOf(pagesOf(store).keySet());
    }

    private Map<PageKey, DiskEntry> pagesOf(String name) {
        Store store = stores.get(name);
        return store == null ? Map.of() : store.pages;
    }
}
