package dev.stowage.cache.policy;

import org.jspecify.annotations.Nullable;

/**
 * W-TinyLFU (Einziger, Friedman and Manes) with a fixed window, as a rival in {@link Replay}. A page that falls out of
 * the window enters a segmented LRU only if it has been read more often than the page that it would push out.
 */
final class TinyLfu<K> implements EvictionPolicy<K> {
    private static final int WINDOW = 0;
    private static final int PROBATION = 1;
    private static final int PROTECTED = 2;

    private final Queues<K> pages = new Queues<>(3);
    private final FrequencySketch reads;
    private final int windowPages;
    private final int protectedPages;

    TinyLfu(int capacity) {
        reads = new FrequencySketch(capacity);
        windowPages = Math.max(1, capacity / 20);
        protectedPages = (capacity - windowPages) * 4 / 5;
    }

    @Override
    public void added(K key) {
        reads.add(key);
        pages.add(key, WINDOW);
        if (pages.length(WINDOW) > windowPages) {
            pages.move(pages.oldest(WINDOW), PROBATION);
        }
    }

    @Override
    public void used(K key) {
        int slot = pages.find(key);
        if (slot == Queues.NONE) {
            return;
        }
        reads.add(key);
        pages.move(slot, pages.queue(slot) == WINDOW ? WINDOW : PROTECTED);
        if (pages.length(PROTECTED) > protectedPages) {
            pages.move(pages.oldest(PROTECTED), PROBATION);
        }
    }

    @Override
    public void removed(K key) {
        pages.remove(key);
    }

    @Override
    public @Nullable K victim() {
        K newcomer = pages.key(pages.oldest(WINDOW));
        K resident = pages.key(pages.oldest(pages.length(PROBATION) > 0 ? PROBATION : PROTECTED));
        if (newcomer == null || resident == null) {
            return newcomer == null ? resident : newcomer;
        }
        return reads.count(newcomer) > reads.count(resident) ? resident : newcomer;
    }
}
