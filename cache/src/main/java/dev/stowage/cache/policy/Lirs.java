package dev.stowage.cache.policy;

import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * Keeps the pages whose last two reads lay closest together: the rule of LIRS (Jiang and Zhang), with times in the place
 * of its stack.
 *
 * <p>A new page is on trial, in a twentieth of the tier. It joins the kept pages when it is read again, on trial or
 * after it has left, and its previous read is later than the last read of the stalest kept page, which then makes way.
 * A scan reads nothing again. In a loop that is too long, every kept page has been read since any other page's previous
 * read, so the kept pages stay and hit in every lap.
 *
 * <p>A page is far larger than most reads, so one pass over it is many uses. Uses on trial that follow each other
 * closely count as one.
 */
final class Lirs<K> implements EvictionPolicy<K> {
    private static final int TRIAL = 0;
    private static final int KEPT = 1;
    private static final int PAGES_PER_TRIAL_PAGE = 20;
    private static final int GHOSTS_PER_PAGE = 2;

    private final Queues<K> pages = new Queues<>(2);
    private final Ghosts ghosts = new Ghosts();

    /** By slot. The clock ticks at each read, and both queues are in the order of these times. */
    private long[] lastRead = new long[0];

    private long now;

    @Override
    public void added(K key) {
        int slot = pages.add(key, TRIAL);
        if (slot == Queues.NONE) {
            return;
        }
        if (slot >= lastRead.length) {
            lastRead = Arrays.copyOf(lastRead, pages.capacity());
        }
        ghosts.reserve(GHOSTS_PER_PAGE * pages.size());
        touch(slot, beatsStalest(ghosts.take(key)) ? KEPT : TRIAL);
        if (pages.length(TRIAL) > trialPages()) {
            // Nothing had to leave for this page, so there is room to keep one more.
            touch(pages.oldest(TRIAL), KEPT);
        }
    }

    @Override
    public void used(K key) {
        int slot = pages.find(key);
        if (slot != Queues.NONE) {
            boolean again = now - lastRead[slot] > trialPages() && beatsStalest(lastRead[slot]);
            touch(slot, again ? KEPT : pages.queue(slot));
        }
    }

    @Override
    public void removed(K key) {
        int slot = pages.remove(key);
        if (slot != Queues.NONE) {
            ghosts.put(key, lastRead[slot]);
        }
    }

    @Override
    public @Nullable K victim() {
        boolean fromTrial = pages.length(TRIAL) >= trialPages() || pages.length(KEPT) == 0;
        return pages.key(pages.oldest(fromTrial ? TRIAL : KEPT));
    }

    private boolean beatsStalest(long previousRead) {
        return previousRead > lastRead[pages.oldest(KEPT)];
    }

    private void touch(int slot, int queue) {
        lastRead[slot] = ++now;
        pages.move(slot, queue);
    }

    private int trialPages() {
        return Math.max(1, pages.size() / PAGES_PER_TRIAL_PAGE);
    }
}
