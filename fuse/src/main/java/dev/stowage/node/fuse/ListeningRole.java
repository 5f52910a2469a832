package dev.stowage.node.fuse;

import java.time.Duration;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Which worker listens for the next request. Waking a thread costs more than most requests do, so the listener keeps
 * the role while it serves one that should be quick. A deputy takes the role when it is let go, or when such a request
 * lasts. The other idle workers wait to be deputy. No thread wakes while the mount is idle.
 */
final class ListeningRole {
    /** A request that was expected to be quick holds up the others for at most twice this. */
    private static final long WATCH_NANOS = Duration.ofMillis(1).toNanos();

    private static final long FREE = 0;
    private static final long LISTENING = -1;
    private static final long ASLEEP = -2;

    /** One of the above, or the ticket of the request that the listener serves. */
    private final AtomicLong state = new AtomicLong(FREE);

    private final AtomicLong tickets = new AtomicLong();
    private final ReentrantLock deputyship = new ReentrantLock();
    private volatile @Nullable Thread deputy;
    private volatile boolean deputyAsleep;

    /** Waits for the role. Gives false on stopping, or if the caller was not even deputy within its patience. */
    boolean take(Duration patience, BooleanSupplier stopping) {
        if (state.compareAndSet(FREE, LISTENING)) {
            return true;
        }
        try {
            if (!deputyship.tryLock(patience.toNanos(), TimeUnit.NANOSECONDS)) {
                return false;
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            return false;
        }
        try {
            deputy = Thread.currentThread();
            return watch(stopping);
        } finally {
            deputy = null;
            deputyship.unlock();
        }
    }

    private boolean watch(BooleanSupplier stopping) {
        long before = FREE;
        while (!stopping.getAsBoolean()) {
            long now = state.get();
            if ((now == FREE || (now > 0 && now == before)) && state.compareAndSet(now, LISTENING)) {
                return true;
            }
            deputyAsleep = now == ASLEEP && before == ASLEEP;
            if (deputyAsleep && state.get() == ASLEEP) {
                LockSupport.park();
            } else {
                LockSupport.parkNanos(WATCH_NANOS);
            }
            deputyAsleep = false;
            before = now;
        }
        return false;
    }

    /** For the holder, around a wait for the kernel. */
    void sleep(Runnable wait) {
        state.set(ASLEEP);
        try {
            wait.run();
        } finally {
            state.set(LISTENING);
            if (deputyAsleep) {
                wakeDeputy();
            }
        }
    }

    /** For the holder. Gives whether it still is that after the work. */
    boolean keepDuring(Runnable work) {
        long ticket = tickets.incrementAndGet();
        state.set(ticket);
        work.run();
        return state.compareAndSet(ticket, LISTENING);
    }

    void letGo() {
        state.set(FREE);
        wakeDeputy();
    }

    private void wakeDeputy() {
        Thread waiting = deputy;
        if (waiting != null) {
            LockSupport.unpark(waiting);
        }
    }
}
