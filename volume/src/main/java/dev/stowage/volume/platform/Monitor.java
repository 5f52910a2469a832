package dev.stowage.volume.platform;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.locks.Condition;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * A re-entrant lock with waits for conditions, timed on the platform's clock. Whoever signals tests the waiters'
 * conditions as it lets go, and wakes only those whose condition holds. So a condition must not block, or care which
 * thread tests it.
 */
public final class Monitor {
    private final Platform platform;
    private final ReentrantLock lock = new ReentrantLock();
    private final List<Waiter> waiters = new ArrayList<>();
    private boolean signalled;

    private record Waiter(BooleanSupplier condition, Condition bell) {
        /** A condition that throws is left to throw in its own thread. */
        boolean shouldWake() {
            try {
                return condition.getAsBoolean();
            } catch (RuntimeException e) {
                return true;
            }
        }
    }

    public Monitor(Platform platform) {
        this.platform = platform;
    }

    public <T extends @Nullable Object> T get(Supplier<T> work) {
        lock.lock();
        try {
            return work.get();
        } finally {
            unlock();
        }
    }

    public void run(Runnable work) {
        lock.lock();
        try {
            work.run();
        } finally {
            unlock();
        }
    }

    /** Has every waiter's condition tested again. */
    public void signal() {
        run(() -> signalled = true);
    }

    /** Waits, with the lock released meanwhile, until the condition holds; gives false if the time ran out first. */
    public boolean await(BooleanSupplier condition, Duration limit) {
        return get(() -> condition.getAsBoolean() || sleep(new Waiter(condition, lock.newCondition()), limit));
    }

    private boolean sleep(Waiter waiter, Duration limit) {
        long deadline = platform.nanoTime() + limit.toNanos();
        do {
            long left = deadline - platform.nanoTime();
            if (left <= 0) {
                return false;
            }
            wakeWaiters();
            waiters.add(waiter);
            try {
                platform.await(lock, waiter.bell(), left);
            } finally {
                waiters.remove(waiter);
            }
        } while (!waiter.condition().getAsBoolean());
        return true;
    }

    private void unlock() {
        try {
            if (lock.getHoldCount() == 1) {
                wakeWaiters();
            }
        } finally {
            lock.unlock();
        }
    }

    private void wakeWaiters() {
        while (signalled) {
            signalled = false;
            for (Waiter waiter : waiters) {
                if (waiter.shouldWake()) {
                    waiter.bell().signal();
                }
            }
        }
    }
}
