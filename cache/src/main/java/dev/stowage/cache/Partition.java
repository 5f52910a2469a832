package dev.stowage.cache;

import static dev.stowage.cache.DiskIndex.cost;

import dev.stowage.cache.DiskIndex.Hold;
import dev.stowage.cache.policy.EvictionOrder;
import dev.stowage.cache.policy.EvictionPolicy;
import java.util.LinkedHashSet;
import java.util.SequencedSet;

/** The sums and the order of eviction of the pages that share one limit. The {@link DiskIndex}'s lock guards it. */
final class Partition {
    final EvictionPolicy<PageKey> policy;
    final EvictionOrder<PageKey> order;
    final SequencedSet<PageKey> idle = new LinkedHashSet<>();
    long limitBytes = Long.MAX_VALUE;
    long usedBytes;
    long heldBytes;
    long lastingBytes;
    long spareBytes;
    long idleBytes;

    Partition(EvictionPolicy<PageKey> policy) {
        this.policy = policy;
        this.order = new EvictionOrder<>(policy);
    }

    /** Adds a page to every sum, or with a sign of -1 takes it out. */
    void count(PageKey key, DiskEntry entry, int sign) {
        long bytes = sign * cost(entry.length);
        usedBytes += bytes;
        if (entry.hold == Hold.LASTING) {
            lastingBytes += bytes;
        }
        if (entry.hold != Hold.NONE) {
            heldBytes += bytes;
        } else if (entry.spare) {
            spareBytes += bytes;
        } else if (entry.idle) {
            idleBytes += bytes;
            var _ = sign > 0 ? idle.add(key) : idle.remove(key);
        }
    }

    void rank(PageKey key, DiskEntry entry) {
        if (order.isPinned(key) != (entry.hold != Hold.NONE)) {
            order.pin(key, entry.hold != Hold.NONE);
        }
        if (entry.hold == Hold.NONE) {
            order.spare(key, entry.spare);
        }
    }

    boolean overflows(int length) {
        return usedBytes + cost(length) > limitBytes;
    }
}
