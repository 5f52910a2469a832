package dev.stowage.cache;

import dev.stowage.cache.policy.EvictionOrder;
import dev.stowage.cache.policy.EvictionPolicy;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.SequencedSet;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What the disk tier holds, in which partition, and what should go first. Safe for any number of threads.
 *
 * <p>A store with a partition of its own never holds more than that, and loses pages only to itself. The other stores
 * share the rest, and borrow what the partitions do not use yet. Within a partition, a <i>spare</i> page, which a peer
 * is thought to hold too, leaves first. That does not apply while the partition has <i>idle</i> pages, or a disk full
 * of old pages would never again keep one that it read from a peer.
 */
final class DiskIndex {
    static final Duration IDLE_AFTER = Duration.ofMinutes(10);
    private static final long DISK_BLOCK_BYTES = 4096;

    private final CacheSettings settings;
    private final long maxPages;
    private final Partition shared;
    private final Map<String, Store> stores = new HashMap<>();
    private Map<String, Partition> own = Map.of();
    private long reservedBytes;
    private long usedBytes;
    private long pages;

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

    private static final class Entry {
        final int length;
        long usedAtNanos;
        Hold hold = Hold.NONE;
        boolean spare;
        boolean guard;
        boolean idle;

        Entry(int length, long usedAtNanos) {
            this.length = length;
            this.usedAtNanos = usedAtNanos;
        }
    }

    private static final class Store {
        final Map<PageKey, Entry> pages = new HashMap<>();
        long usedBytes;
        long lastingBytes;
    }

    private final class Partition {
        final EvictionPolicy<PageKey> policy = settings.eviction().create();
        final EvictionOrder<PageKey> order = new EvictionOrder<>(policy);
        long limitBytes = Long.MAX_VALUE;
        long usedBytes;
        long heldBytes;
        long lastingBytes;
        long spareBytes;
        long idleBytes;
        final SequencedSet<PageKey> idle = new LinkedHashSet<>();
    }

    DiskIndex(CacheSettings settings, long maxPages, long nowNanos) {
        this.settings = settings;
        this.maxPages = maxPages;
        this.nowNanos = nowNanos;
        this.shared = new Partition();
    }

    static long cost(int length) {
        return Math.max(1, Math.ceilDiv(length, DISK_BLOCK_BYTES)) * DISK_BLOCK_BYTES;
    }

    private Partition partition(String store) {
        return own.getOrDefault(store, shared);
    }

    private @Nullable Entry entry(PageKey key) {
        Store store = stores.get(key.store());
        return store == null ? null : store.pages.get(key);
    }

    /** Adds a page to every sum, or with a sign of -1 takes it out. */
    private void count(PageKey key, Entry entry, int sign) {
        long bytes = sign * cost(entry.length);
        Partition partition = partition(key.store());
        Store store = stores.computeIfAbsent(key.store(), _ -> new Store());
        pages += sign;
        usedBytes += bytes;
        store.usedBytes += bytes;
        partition.usedBytes += bytes;
        if (entry.hold == Hold.LASTING) {
            store.lastingBytes += bytes;
            partition.lastingBytes += bytes;
        }
        if (entry.hold != Hold.NONE) {
            partition.heldBytes += bytes;
        } else if (entry.spare) {
            partition.spareBytes += bytes;
        } else if (entry.idle) {
            partition.idleBytes += bytes;
            var _ = sign > 0 ? partition.idle.add(key) : partition.idle.remove(key);
        }
    }

    private void change(PageKey key, Consumer<Entry> change) {
        Entry entry = entry(key);
        if (entry != null) {
            count(key, entry, -1);
            change.accept(entry);
            count(key, entry, 1);
            rank(key, entry);
        }
    }

    private void rank(PageKey key, Entry entry) {
        EvictionOrder<PageKey> order = partition(key.store()).order;
        if (order.isPinned(key) != (entry.hold != Hold.NONE)) {
            order.pin(key, entry.hold != Hold.NONE);
        }
        if (entry.hold == Hold.NONE) {
            order.spare(key, entry.spare);
        }
    }

    private void enter(PageKey key, Entry entry) {
        count(key, entry, 1);
        partition(key.store()).order.added(key);
        rank(key, entry);
    }

    private void leave(PageKey key, Entry entry) {
        count(key, entry, -1);
        partition(key.store()).order.removed(key);
    }

    synchronized void add(PageKey key, int length, Hold hold) {
        Entry entry = new Entry(length, nowNanos);
        entry.hold = hold;
        if (stores.computeIfAbsent(key.store(), _ -> new Store()).pages.putIfAbsent(key, entry) == null) {
            enter(key, entry);
        }
    }

    synchronized void remove(PageKey key) {
        Store store = stores.get(key.store());
        Entry entry = store == null ? null : store.pages.remove(key);
        if (entry != null) {
            leave(key, entry);
        }
    }

    /** Counts a use of a page, and gives its length, or {@link LocalTier#MISS}. */
    synchronized int use(PageKey key) {
        Entry entry = entry(key);
        if (entry == null) {
            return LocalTier.MISS;
        }
        entry.usedAtNanos = nowNanos;
        if (entry.idle) {
            change(key, page -> page.idle = false);
        }
        partition(key.store()).order.used(key);
        return entry.length;
    }

    /** The length of a page, or {@link LocalTier#MISS}. */
    synchronized int length(PageKey key) {
        Entry entry = entry(key);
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
        Entry entry = entry(key);
        Hold present = entry == null ? Hold.NONE : entry.hold;
        Partition partition = partition(key.store());
        long cost = cost(length);
        if (present == Hold.NONE && partition.heldBytes + cost > sizeOf(partition, allowedBytes)) {
            return false;
        }
        return hold != Hold.LASTING
                || present == Hold.LASTING
                || partition != shared
                || shared.lastingBytes + cost <= settings.reservableBytes() - reservedBytes;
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
        Map<String, Partition> next = new HashMap<>();
        reservedBytes = 0;
        wanted.forEach((store, bytes) -> {
            if (bytes > 0 && bytes <= settings.reservableBytes() - reservedBytes) {
                Partition partition = own.containsKey(store) ? partition(store) : new Partition();
                partition.limitBytes = bytes;
                reservedBytes += bytes;
                next.put(store, partition);
            }
        });
        List<Map.Entry<PageKey, Entry>> moving = new ArrayList<>();
        stores.forEach((name, store) -> {
            if (own.containsKey(name) != next.containsKey(name)) {
                moving.addAll(store.pages.entrySet());
            }
        });
        moving.sort(Comparator.comparingLong(page -> page.getValue().usedAtNanos - nowNanos));
        moving.forEach(page -> leave(page.getKey(), page.getValue()));
        own = next;
        moving.forEach(page -> enter(page.getKey(), page.getValue()));
        stores.forEach((name, store) -> store.pages.forEach((key, entry) -> {
            if (entry.hold == Hold.LASTING
                    && !own.containsKey(name)
                    && shared.lastingBytes > settings.reservableBytes() - reservedBytes) {
                hold(key, Hold.NONE);
            }
        }));
    }

    /** @param allowedBytes what the whole tier may hold now */
    synchronized boolean fits(String store, int length, long allowedBytes) {
        return !overflows(partition(store), length) && usedBytes + cost(length) <= allowedBytes && pages < maxPages;
    }

    private static boolean overflows(Partition partition, int length) {
        return partition.usedBytes + cost(length) > partition.limitBytes;
    }

    /** The page that should make way for one that does not fit, or null if none may. */
    synchronized @Nullable Victim victimFor(String store, int length) {
        Partition partition = partition(store);
        if (cost(length) > partition.limitBytes) {
            return null;
        }
        Victim borrower = overflows(partition, length) ? null : victimIn(shared);
        return borrower != null ? borrower : victimIn(partition);
    }

    /** As {@link #victimFor}, but only among the pages that {@link #room} offers: spare ones, and then idle ones. */
    synchronized @Nullable Victim reclaimableFor(String store, int length) {
        Partition partition = partition(store);
        if (partition != shared && !overflows(partition, length) && shared.usedBytes > shared.heldBytes) {
            return victimIn(shared);
        }
        if (partition.spareBytes > 0) {
            return victim(partition.order.victim());
        }
        return partition.idle.isEmpty() ? null : victim(partition.idle.getFirst());
    }

    /** A page that is over a limit, or null if all hold. Limits come before pins. */
    synchronized @Nullable Victim surplus(long allowedBytes) {
        for (Partition partition : own.values()) {
            if (partition.usedBytes > partition.limitBytes) {
                Victim victim = victimIn(partition);
                return victim != null ? victim : anyIn(partition);
            }
        }
        if (pages == 0 || (usedBytes <= allowedBytes && pages <= maxPages)) {
            return null;
        }
        List<Partition> inTurn = Stream.concat(
                        Stream.of(shared),
                        own.values().stream().sorted(Comparator.comparingLong(partition -> -partition.usedBytes)))
                .filter(partition -> partition.usedBytes > 0)
                .toList();
        for (Partition partition : inTurn) {
            Victim victim = victimIn(partition);
            if (victim != null) {
                return victim;
            }
        }
        return anyIn(inTurn.getFirst());
    }

    private @Nullable Victim victimIn(Partition partition) {
        PageKey key = partition.order.victim();
        Entry first = key == null ? null : entry(key);
        if (first != null && first.spare && !first.idle && partition.idleBytes > 0) {
            key = partition.policy.victim();
        }
        return victim(key);
    }

    private @Nullable Victim victim(@Nullable PageKey key) {
        Entry entry = key == null ? null : entry(key);
        return key == null || entry == null ? null : new Victim(key, entry.length, entry.spare);
    }

    private @Nullable Victim anyIn(Partition partition) {
        for (Map.Entry<String, Store> store : stores.entrySet()) {
            if (partition(store.getKey()) == partition
                    && !store.getValue().pages.isEmpty()) {
                Map.Entry<PageKey, Entry> page =
                        store.getValue().pages.entrySet().iterator().next();
                return new Victim(page.getKey(), page.getValue().length, false);
            }
        }
        return null;
    }

    private long sizeOf(Partition partition, long allowedBytes) {
        return Math.max(
                0, partition == shared ? allowedBytes - reservedBytes : Math.min(partition.limitBytes, allowedBytes));
    }

    synchronized Standing.Room room(String store, long allowedBytes) {
        Partition partition = partition(store);
        long unused = pages < maxPages ? allowedBytes - usedBytes : 0;
        long free = partition == shared
                ? unused
                : Math.min(partition.limitBytes - partition.usedBytes, unused + shared.usedBytes - shared.heldBytes);
        return new Standing.Room(
                sizeOf(partition, allowedBytes), Math.max(0, free), partition.spareBytes + partition.idleBytes);
    }

    synchronized long idleBytes(String store) {
        return partition(store).idleBytes;
    }

    synchronized Usage usage(String name) {
        Store store = stores.getOrDefault(name, new Store());
        return new Usage(own.containsKey(name), store.usedBytes, store.lastingBytes);
    }

    synchronized long usedBytes() {
        return usedBytes;
    }

    synchronized List<PageKey> keys(String store) {
        return List.copyOf(pagesOf(store).keySet());
    }

    private Map<PageKey, Entry> pagesOf(String name) {
        Store store = stores.get(name);
        return store == null ? Map.of() : store.pages;
    }
}
