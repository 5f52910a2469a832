package dev.stowage.cache.policy;

import java.util.Objects;

/** A cache that holds no bytes, for replaying reads through a policy. Its pages are numbered from 0. */
public final class ModelCache {
    private final EvictionPolicy<Integer> policy;
    private final long capacity;

    /** By page: the room that it takes, or 0 if it is not held. */
    private final int[] held;

    private long used;

    /** @param capacity in the unit of the pages' sizes */
    public ModelCache(EvictionPolicy<Integer> policy, long capacity, int pages) {
        this.policy = policy;
        this.capacity = capacity;
        this.held = new int[pages];
    }

    /**
     * Whether the read hits. If not, the page is brought in.
     *
     * @param size positive
     */
    public boolean read(int page, int size) {
        if (held[page] > 0) {
            policy.used(page);
            return true;
        }
        if (size <= capacity) {
            while (used + size > capacity) {
                Integer victim = Objects.requireNonNull(policy.victim());
                policy.removed(victim);
                used -= held[victim];
                held[victim] = 0;
            }
            policy.added(page);
            held[page] = size;
            used += size;
        }
        return false;
    }
}
