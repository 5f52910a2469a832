package dev.stowage.cache;

import java.io.IOException;
import java.lang.System.Logger.Level;
import java.nio.file.Path;
import java.time.Duration;
import java.util.function.LongSupplier;

/**
 * Decides when the disk tier steps aside. It is back on trial after a pause, so a disk that has recovered serves again
 * by itself. Safe for any number of threads.
 */
final class DiskHealth {
    static final Duration PAUSE = Duration.ofSeconds(10);
    static final Duration STUCK_AFTER = Duration.ofSeconds(5);
    static final int ERRORS_IN_A_ROW = 3;
    static final int READS_JUDGED = 16;

    /** A read that is quicker than this is never held against the disk, since the scheduler alone can take as long. */
    private static final Duration QUICK = Duration.ofMillis(5);

    private static final System.Logger LOG = System.getLogger(DiskHealth.class.getName());

    private final Path folder;
    private final LongSupplier clock;
    private final Errors readErrors = new Errors();
    private final Errors writeErrors = new Errors();
    private long slowUntilNanos;
    private boolean toldOfSlowness;
    private double nextTierNanos = Double.NaN;
    private int reads;
    private int slowReads;
    private int readsInFlight;
    private long progressAtNanos;

    private final class Errors {
        int inARow;
        long lastAtNanos;

        void add(IOException failure) {
            lastAtNanos = clock.getAsLong();
            if (++inARow == ERRORS_IN_A_ROW) {
                LOG.log(Level.WARNING, "The cache in {0} is failing, so reads will be slower: {1}", folder, failure);
            }
        }

        boolean tooMany(long nowNanos) {
            return inARow >= ERRORS_IN_A_ROW && nowNanos - lastAtNanos < PAUSE.toNanos();
        }
    }

    DiskHealth(Path folder, LongSupplier clock) {
        this.folder = folder;
        this.clock = clock;
        this.slowUntilNanos = clock.getAsLong();
    }

    private DiskState ofReads(long nowNanos) {
        if (readErrors.tooMany(nowNanos)) {
            return DiskState.FAILING;
        }
        boolean stuck = readsInFlight > 0 && nowNanos - progressAtNanos > STUCK_AFTER.toNanos();
        return stuck || slowUntilNanos - nowNanos > 0 ? DiskState.SLOW : DiskState.SERVING;
    }

    /** Pages are written only while this is {@code SERVING}. A disk that fails only its writes is still read. */
    synchronized DiskState state() {
        long now = clock.getAsLong();
        return writeErrors.tooMany(now) ? DiskState.FAILING : ofReads(now);
    }

    synchronized boolean readable() {
        return ofReads(clock.getAsLong()) == DiskState.SERVING;
    }

    long nowNanos() {
        return clock.getAsLong();
    }

    /** Gives false if the disk is not to be read. Otherwise the caller must call {@link #readEnded}. */
    synchronized boolean beginRead(long nowNanos) {
        if (ofReads(nowNanos) != DiskState.SERVING) {
            return false;
        }
        if (readsInFlight++ == 0) {
            progressAtNanos = nowNanos;
        }
        return true;
    }

    /** @param whole whether a whole page was read, which also waits its turn behind the others that are read ahead */
    synchronized void readEnded(long startNanos, boolean succeeded, boolean whole) {
        long quickNanos = QUICK.toNanos() * (whole ? readsInFlight : 1);
        readsInFlight--;
        progressAtNanos = clock.getAsLong();
        if (!succeeded) {
            return;
        }
        readErrors.inARow = 0;
        long took = progressAtNanos - startNanos;
        slowReads += took > quickNanos && took > nextTierNanos ? 1 : 0;
        if (++reads == READS_JUDGED) {
            judge(slowReads > READS_JUDGED * 3 / 4);
            reads = 0;
            slowReads = 0;
        }
    }

    private void judge(boolean slow) {
        if (slow) {
            slowUntilNanos = progressAtNanos + PAUSE.toNanos();
            if (!toldOfSlowness) {
                LOG.log(Level.WARNING, "The cache in {0} is slower than peers and Ceph, and steps aside", folder);
            }
        }
        toldOfSlowness = slow;
    }

    /** Notes how long a peer or Ceph took over a page. */
    synchronized void nextTierTook(long nanos) {
        nextTierNanos = Double.isNaN(nextTierNanos) ? nanos : nextTierNanos + (nanos - nextTierNanos) / READS_JUDGED;
    }

    synchronized void readFailed(IOException failure) {
        readErrors.add(failure);
    }

    synchronized void writeFailed(IOException failure) {
        writeErrors.add(failure);
    }

    synchronized void wrote() {
        writeErrors.inARow = 0;
    }
}
