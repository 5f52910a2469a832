package dev.stowage.volume.block;

import dev.stowage.cache.PageKey;
import java.util.ArrayDeque;
import java.util.Collections;
import java.util.Deque;

/** Tells small reads that are scattered from those that work their way through a page, such as tar's of small files. */
final class RecentMisses {
    private static final int REMEMBERED = 8;

    /** The kernel reads one small file in two requests, so two say nothing yet. */
    private static final int CROWD = 3;

    private final Deque<PageKey> pages = new ArrayDeque<>();

    /** Notes a small read of a page that is not on this node, and gives whether few of the last ones were in it too. */
    synchronized boolean isScattered(PageKey page) {
        boolean scattered = Collections.frequency(pages, page) < CROWD;
        if (pages.size() == REMEMBERED) {
            pages.remove();
        }
        pages.add(page);
        return scattered;
    }
}
