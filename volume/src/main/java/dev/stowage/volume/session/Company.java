package dev.stowage.volume.session;

import java.time.Duration;

/**
 * The callers that wait for the log. Those who came together tend to come back together, and one append for all costs
 * little more than one for each. So a batch waits for its usual company, for up to the time of two appends. A lone
 * caller never waits. Used under the monitor.
 */
final class Company {
    private static final long LONGEST_WAIT_NANOS = Duration.ofMillis(10).toNanos();

    private int present;
    private int aboard;
    private int mostSinceLastBatch;
    private int mostBefore;
    private long appendNanos;

    /** A caller begins to wait, for its gang or for the other mounts. */
    void arrive(boolean forNextBatch) {
        present++;
        aboard += forNextBatch ? 1 : 0;
        mostSinceLastBatch = Math.max(mostSinceLastBatch, present);
    }

    void leave() {
        present--;
    }

    boolean isAwaited() {
        return present > 0;
    }

    boolean isComplete() {
        return aboard == 0 || aboard >= Math.max(mostBefore, mostSinceLastBatch);
    }

    Duration patience() {
        return Duration.ofNanos(Math.min(2 * appendNanos, LONGEST_WAIT_NANOS));
    }

    void batchLeft() {
        mostBefore = mostSinceLastBatch;
        mostSinceLastBatch = present;
        aboard = 0;
    }

    void appendTook(long nanos) {
        appendNanos += (nanos - appendNanos) / 4;
    }
}
