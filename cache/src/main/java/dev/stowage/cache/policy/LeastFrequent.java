package dev.stowage.cache.policy;

import org.jspecify.annotations.Nullable;

/** Evicts the page with the fewest uses since it came, and among equals the least recent. Counts stop at 255. */
final class LeastFrequent<K> implements EvictionPolicy<K> {
    private static final int MOST_USES = 255;

    private final Queues<K> byUses = new Queues<>(MOST_USES + 1);

    @Override
    public void added(K key) {
        byUses.add(key, 0);
    }

    @Override
    public void used(K key) {
        int slot = byUses.find(key);
        if (slot != Queues.NONE) {
            byUses.move(slot, Math.min(MOST_USES, byUses.queue(slot) + 1));
        }
    }

    @Override
    public void removed(K key) {
        byUses.remove(key);
    }

    @Override
    public @Nullable K victim() {
        int uses = 0;
        while (uses < MOST_USES && byUses.length(uses) == 0) {
            uses++;
        }
        return byUses.key(byUses.oldest(uses));
    }
}
