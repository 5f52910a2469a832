package dev.stowage.sync.watch;

import dev.stowage.sync.Result;
import java.time.Duration;
import java.util.Optional;
import java.util.function.LongSupplier;

/**
 * Decides which run is due. A side's <em>stamp</em> is any text that differs after a change to it; taking it before a run
 * means that no change is missed. For one thread.
 */
public final class Schedule {
    private static final Duration FIRST_RETRY = Duration.ofSeconds(4);
    private static final Duration LAST_RETRY_OF_FAILURE = Duration.ofMinutes(2);
    private static final Duration LAST_RETRY_OF_FILES = Duration.ofHours(1);
    private static final Duration BUSY_FILES = Duration.ofSeconds(1);
    private static final long NEVER = Long.MAX_VALUE;

    /** A local run looks for changes on the local side alone. */
    public enum Run {
        NONE,
        LOCAL,
        FULL
    }

    private final Optional<Duration> interval;
    private final boolean pushes;
    private final LongSupplier nanos;
    private final long origin;

    private long fullAt;
    private long localAt = NEVER;
    private long begunAt;
    private Duration retry = FIRST_RETRY;
    private boolean failing;

    /** Whether the next full run is a retry. */
    private boolean owed;

    /** Whether the last run was a local one that met an open file. */
    private boolean writing;

    private String localStamp = "";
    private String remoteStamp = "";

    /** The first run is due at once. */
    public Schedule(Optional<Duration> interval, boolean pushes, LongSupplier nanos) {
        this.interval = interval;
        this.pushes = pushes;
        this.nanos = nanos;
        this.origin = nanos.getAsLong();
    }

    /** The caller makes that run, and then calls {@link #ended}. */
    public Run due(String local, String remote, boolean requested) {
        begunAt = now();
        Run run;
        if (requested || begunAt >= fullAt || (!failing && !remote.equals(remoteStamp))) {
            run = Run.FULL;
            remoteStamp = remote;
        } else if (pushes && !failing && (begunAt >= localAt || !local.equals(localStamp))) {
            run = Run.LOCAL;
        } else {
            return Run.NONE;
        }
        localStamp = local;
        return run;
    }

    /**
     * Plans the next runs.
     *
     * @param refused whether a file failed that another attempt may bring across
     */
    public void ended(Run run, Result result, boolean refused) {
        long now = now();
        boolean deferred = result.deferred() > 0;
        if (failing != (result.status() == Result.Status.FAILED)) {
            failing = !failing;
            retry = FIRST_RETRY;
        }
        // Closing a file need not change it, so one that was being written is asked about until it is not.
        localAt = deferred ? now + Math.max(BUSY_FILES.toNanos(), 4 * (now - begunAt)) : NEVER;
        if (run == Run.FULL) {
            fullAt = interval.map(pause -> now + pause.toNanos()).orElse(NEVER);
            owed = false;
        } else if (owed && writing && !deferred) {
            // The file that held up the last full run may be the one that was just closed.
            retry = FIRST_RETRY;
            owed = false;
            owe(now);
        }
        writing = run == Run.LOCAL && deferred;
        if (failing || (!owed && (refused || (run == Run.FULL && deferred)))) {
            owe(now);
        } else if (run == Run.FULL) {
            retry = FIRST_RETRY;
        }
    }

    private void owe(long now) {
        owed = true;
        fullAt = Math.min(fullAt, now + retry.toNanos());
        Duration longest = failing ? LAST_RETRY_OF_FAILURE : LAST_RETRY_OF_FILES;
        retry = Duration.ofNanos(Math.min(2 * retry.toNanos(), longest.toNanos()));
    }

    private long now() {
        return nanos.getAsLong() - origin;
    }
}
