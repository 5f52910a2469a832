package dev.stowage.cache.policy;

import org.jspecify.annotations.Nullable;

final class LeastRecent<K> implements EvictionPolicy<K> {
    private final Queues<K> pages = new Queues<>(1);

    @Override
    public void added(K key) {
        pages.add(key, 0);
    }

    @Override
    public void used(K key) {
        int slot = pages.find(key);
        if (slot != Queues.NONE) {
            pages.move(slot, 0);
        }
    }

    @Override
    public void removed(K key) {
        pages.remove(key);
    }

    @Override
    public @Nullable K victim() {
        return pages.key(pages.oldest(0));
    }
}
