package dev.stowage.cache;

import static dev.stowage.cache.DiskIndex.cost;

import dev.stowage.cache.DiskIndex.Hold;
import dev.stowage.cache.DiskIndex.Victim;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * How the disk tier's room is divided, and which page makes way. The {@link DiskIndex}'s lock guards it.
 *
 * <p>A store with a partition of its own never holds more than that, and loses pages only to itself. The other stores
 * share the rest, and borrow what the partitions do not use yet. Within a partition, a <i>spare</i> page, which a peer
 * is thought to hold too, leaves first. That does not apply while the partition has <i>idle</i> pages, or a disk full
 * of old pages would never again keep one that it read from a peer.
 */
final class Partitions {
    private final CacheSettings settings;
    private final long maxPages;
    private final Function<PageKey, @Nullable DiskEntry> entries;
    private final Partition shared;
    private Map<String, Partition> own = Map.of();
    private long reservedBytes;
    private long usedBytes;
    private long pages;

    Partitions(CacheSettings settings, long maxPages, Function<PageKey, @Nullable DiskEntry> entries) {
        this.settings = settings;
        this.maxPages = maxPages;
        this.entries = entries;
        this.shared = new Partition(settings.eviction().create());
    }

    Partition of(String store) {
        return own.getOrDefault(store, shared);
    }

    boolean hasOwn(String store) {
        return own.containsKey(store);
    }

    long usedBytes() {
        return usedBytes;
    }

    /** As {@link Partition#count}. */
    void count(PageKey key, DiskEntry entry, int sign) {
        pages += sign;
        usedBytes += sign * cost(entry.length);
        of(key.store()).count(key, entry, sign);
    }

    /** Sizes the partitions that can be granted. Pages stay where they are counted until {@link #adopt}. */
    Map<String, Partition> plan(Map<String, Long> wanted) {
        Map<String, Partition> next = new HashMap<>();
        reservedBytes = 0;
        wanted.forEach((store, bytes) -> {
            if (bytes > 0 && bytes <= settings.reservableBytes() - reservedBytes) {
                Partition partition = own.containsKey(store)
                        ? of(store)
                        : new Partition(settings.eviction().create());
                partition.limitBytes = bytes;
                reservedBytes += bytes;
                next.put(store, partition);
            }
        });
        return next;
    }

    void adopt(Map<String, Partition> planned) {
        own = planned;
    }

    boolean sharedPinsOverflow() {
        return shared.lastingBytes > settings.reservableBytes() - reservedBytes;
    }

    /** Whether a page may go from the present hold to another. */
    boolean mayHold(String store, int length, Hold present, Hold hold, long allowedBytes) {
        Partition partition = of(store);
        long cost = cost(length);
        if (present == Hold.NONE && partition.heldBytes + cost > sizeOf(partition, allowedBytes)) {
            return false;
        }
        return hold != Hold.LASTING
                || present == Hold.LASTING
                || partition != shared
                || shared.lastingBytes + cost <= settings.reservableBytes() - reservedBytes;
    }

    boolean fits(String store, int length, long allowedBytes) {
        return !of(store).overflows(length) && usedBytes + cost(length) <= allowedBytes && pages < maxPages;
    }

    /** The page that should make way for one that does not fit, or null if none may. */
    @Nullable
    Victim victimFor(String store, int length) {
        Partition partition = of(store);
        if (cost(length) > partition.limitBytes) {
            return null;
        }
        Victim borrower = partition.overflows(length) ? null : victimIn(shared);
        return borrower != null ? borrower : victimIn(partition);
    }

    /** As {@link #victimFor}, but only among the pages that {@link #room} offers: spare ones, and then idle ones. */
    @Nullable
    Victim reclaimableFor(String store, int length) {
        Partition partition = of(store);
        if (partition != shared && !partition.overflows(length) && shared.usedBytes > shared.heldBytes) {
            return victimIn(shared);
        }
        if (partition.spareBytes > 0) {
            return victim(partition.order.victim());
        }
        return partition.idle.isEmpty() ? null : victim(partition.idle.getFirst());
    }

    /**
     * As {@link DiskIndex#surplus}.
     *
     * @param anyIn names a page of a partition in which all are pinned
     */
    @Nullable
    Victim surplus(long allowedBytes, Function<Partition, @Nullable Victim> anyIn) {
        for (Partition partition : own.values()) {
            if (partition.usedBytes > partition.limitBytes) {
                Victim victim = victimIn(partition);
                return victim != null ? victim : anyIn.apply(partition);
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
        return anyIn.apply(inTurn.getFirst());
    }

    private @Nullable Victim victimIn(Partition partition) {
        PageKey key = partition.order.victim();
        DiskEntry first = key == null ? null : entries.apply(key);
        if (first != null && first.spare && !first.idle && partition.idleBytes > 0) {
            key = partition.policy.victim();
        }
        return victim(key);
    }

    private @Nullable Victim victim(@Nullable PageKey key) {
        DiskEntry entry = key == null ? null : entries.apply(key);
        return key == null || entry == null ? null : new Victim(key, entry.length, entry.spare);
    }

    private long sizeOf(Partition partition, long allowedBytes) {
        return Math.max(
                0, partition == shared ? allowedBytes - reservedBytes : Math.min(partition.limitBytes, allowedBytes));
    }

    Standing.Room room(String store, long allowedBytes) {
        Partition partition = of(store);
        long unused = pages < maxPages ? allowedBytes - usedBytes : 0;
        long free = partition == shared
                ? unused
                : Math.min(partition.limitBytes - partition.usedBytes, unused + shared.usedBytes - shared.heldBytes);
        return new Standing.Room(
                sizeOf(partition, allowedBytes), Math.max(0, free), partition.spareBytes + partition.idleBytes);
    }
}
