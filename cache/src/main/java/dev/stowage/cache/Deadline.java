package dev.stowage.cache;

import java.time.Duration;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.locks.LockSupport;

/**
 * Acts when a blocking call runs late. Setting and meeting one wakes no thread, which a timer would do twice for each
 * page; in return the action may come up to a tenth of a second late.
 */
final class Deadline {
    private static final Duration TICK = Duration.ofMillis(100);
    private static final Set<Deadline> OPEN = ConcurrentHashMap.newKeySet();

    static {
        Thread.ofPlatform().daemon().name("cache-deadlines").start(Deadline::watch);
    }

    private final long atNanos;
    private final Runnable action;

    private Deadline(long atNanos, Runnable action) {
        this.atNanos = atNanos;
        this.action = action;
    }

    /** @param action gets a thread of its own */
    static Deadline in(Duration limit, Runnable action) {
        Deadline deadline = new Deadline(System.nanoTime() + limit.toNanos(), action);
        OPEN.add(deadline);
        return deadline;
    }

    /** Gives true if the action will never run, and false if it runs or has. Only the first call tells. */
    boolean meet() {
        return OPEN.remove(this);
    }

    private static void watch() {
        while (true) {
            LockSupport.parkNanos(TICK.toNanos());
            long now = System.nanoTime();
            for (Deadline deadline : OPEN) {
                if (now - deadline.atNanos >= 0 && deadline.meet()) {
                    Thread.ofVirtual().name("cache-late").start(deadline.action);
                }
            }
        }
    }
}
