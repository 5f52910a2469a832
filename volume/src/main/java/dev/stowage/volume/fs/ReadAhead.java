package dev.stowage.volume.fs;

import dev.stowage.cache.Pacer;
import dev.stowage.volume.block.Pace;
import dev.stowage.volume.block.PageWindow;

/**
 * Follows one handle's reads. The kernel sends a sequential reader's requests side by side, so any read near the last
 * counts as sequential. The distance to fetch ahead grows with the run.
 */
final class ReadAhead {
    private static final long NEAR_BYTES = 1 << 20;
    private static final long SEQUENTIAL_AFTER_BYTES = 256 << 10;
    private static final long STEP_BYTES = 1 << 20;

    private static final long LEAST_AHEAD_BYTES = 2 << 20;

    private final PageWindow window;
    private final Pace pace;
    private final String store;
    private long reached;
    private long runBytes;
    private long fetched;
    private long released;

    /** A range to fetch, and one that the reader has left behind. Either may be empty. */
    record Advice(boolean sequential, long fetchFrom, long fetchTo, long releaseFrom, long releaseTo) {}

    ReadAhead(PageWindow window, Pace pace) {
        this.window = window;
        this.pace = pace;
        this.store = pace.layouts().store().id();
    }

    synchronized Advice onRead(long offset, long length) {
        if (Math.abs(offset - reached) > NEAR_BYTES) {
            end();
            reached = offset;
            fetched = offset;
            released = offset;
        }
        boolean was = isSequential();
        reached = Math.max(reached, offset + length);
        runBytes += length;
        if (!isSequential()) {
            return new Advice(false, 0, 0, 0, 0);
        }
        if (!was) {
            window.countStreams(store, 1);
        }
        long fetchFrom = Math.max(fetched, reached);
        long releaseFrom = released;
        long target = reached + Math.min(mostAheadBytes(), 8 * runBytes);
        if (target - fetched >= STEP_BYTES) {
            fetched = target;
            released = Math.max(released, reached - 2 * NEAR_BYTES);
        }
        return new Advice(true, fetchFrom, fetched, releaseFrom, released);
    }

    synchronized void end() {
        if (isSequential()) {
            window.countStreams(store, -1);
        }
        runBytes = 0;
    }

    /**
     * A second of the site's rate covers any round trip. More would only lengthen the pacer's queue, in which the first
     * read of the next file has to wait.
     */
    private long mostAheadBytes() {
        long oneSecond = pace.rate(Pacer.Traffic.DOWNLOAD).orElse(Long.MAX_VALUE) / 8;
        return window.shareBytes(store, oneSecond, LEAST_AHEAD_BYTES);
    }

    private boolean isSequential() {
        return runBytes >= SEQUENTIAL_AFTER_BYTES;
    }
}
