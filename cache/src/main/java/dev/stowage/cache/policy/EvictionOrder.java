package dev.stowage.cache.policy;

import org.jspecify.annotations.Nullable;

/**
 * A policy with two exceptions: spare pages leave before all others, the least recently used first, and pinned pages
 * never leave. A pin outranks being spare. Both marks end when the page is removed, and only a marked page takes memory
 * here.
 */
public final class EvictionOrder<K> implements EvictionPolicy<K> {
    private static final int SPARE = 0;
    private static final int PINNED = 1;

    private final EvictionPolicy<K> policy;
    private final Queues<K> marked = new Queues<>(2);

    public EvictionOrder(EvictionPolicy<K> policy) {
        this.policy = policy;
    }

    /**
     * Says whether the site can do without this copy, because a peer holds the page too. The page keeps its rank in the
     * policy meanwhile.
     *
     * @param key a page that the tier holds
     */
    public void spare(K key, boolean spare) {
        if (spare) {
            marked.add(key, SPARE);
        } else if (isSpare(key)) {
            marked.remove(key);
        }
    }

    /**
     * Pins a page, or hands it back to the policy as a new one.
     *
     * @param key a page that the tier holds
     */
    public void pin(K key, boolean pinned) {
        if (pinned) {
            removed(key);
            marked.add(key, PINNED);
        } else if (isPinned(key)) {
            marked.remove(key);
            policy.added(key);
        }
    }

    public boolean isSpare(K key) {
        return has(key, SPARE);
    }

    public boolean isPinned(K key) {
        return has(key, PINNED);
    }

    private boolean has(K key, int mark) {
        int slot = marked.length(mark) == 0 ? Queues.NONE : marked.find(key);
        return slot != Queues.NONE && marked.queue(slot) == mark;
    }

    @Override
    public void added(K key) {
        if (!isPinned(key)) {
            policy.added(key);
        }
    }

    @Override
    public void used(K key) {
        policy.used(key);
        if (isSpare(key)) {
            marked.move(marked.find(key), SPARE);
        }
    }

    @Override
    public void removed(K key) {
        marked.remove(key);
        policy.removed(key);
    }

    @Override
    public @Nullable K victim() {
        return marked.length(SPARE) > 0 ? marked.key(marked.oldest(SPARE)) : policy.victim();
    }
}
