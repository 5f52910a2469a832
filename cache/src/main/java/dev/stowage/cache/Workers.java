package dev.stowage.cache;

import java.util.concurrent.Executor;
import java.util.concurrent.SynchronousQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;

/**
 * Starts each task at once: on a platform thread while one of a few is free, and else on a virtual one. The kernel wakes
 * a platform thread itself when its socket or disk is ready, where a virtual one is handed on by two other threads.
 */
final class Workers implements Executor, AutoCloseable {
    private final ThreadPoolExecutor threads;

    Workers(String name, int platformThreads) {
        threads = new ThreadPoolExecutor(
                0,
                platformThreads,
                1,
                TimeUnit.MINUTES,
                new SynchronousQueue<>(),
                Thread.ofPlatform().daemon().name(name + "-", 0).factory(),
                (task, _) -> Thread.ofVirtual().name(name).start(task));
    }

    @Override
    public void execute(Runnable task) {
        threads.execute(task);
    }

    /** Does not wait. Later tasks get virtual threads. */
    @Override
    public void close() {
        threads.shutdown();
    }
}
