package dev.stowage.cache;

import dev.stowage.cache.policy.EvictionPolicy;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.ToLongFunction;
import org.jspecify.annotations.Nullable;

/** What the memory tier holds, how much room that takes, and what should go first. Safe for any number of threads. */
final class PageIndex<V> {
    private final Map<PageKey, V> entries = new HashMap<>();
    private final EvictionPolicy<PageKey> policy;
    private final ToLongFunction<V> cost;
    private long usedBytes;

    PageIndex(EvictionPolicy<PageKey> policy, ToLongFunction<V> cost) {
        this.policy = policy;
        this.cost = cost;
    }

    synchronized void add(PageKey key, V value) {
        if (entries.putIfAbsent(key, value) == null) {
            usedBytes += cost.applyAsLong(value);
            policy.added(key);
        }
    }

    /** Looks a page up, and counts that as a use of it. */
    synchronized @Nullable V use(PageKey key) {
        V value = entries.get(key);
        if (value != null) {
            policy.used(key);
        }
        return value;
    }

    synchronized boolean contains(PageKey key) {
        return entries.containsKey(key);
    }

    synchronized void remove(PageKey key) {
        V value = entries.remove(key);
        if (value != null) {
            usedBytes -= cost.applyAsLong(value);
            policy.removed(key);
        }
    }

    /** Removes and names one page if more than this many bytes are in use. */
    synchronized @Nullable PageKey evictAbove(long limitBytes) {
        PageKey victim = usedBytes <= limitBytes ? null : policy.victim();
        if (victim != null) {
            remove(victim);
        }
        return victim;
    }

    synchronized List<PageKey> keys() {
        return List.copyOf(entries.keySet());
    }
}
