package dev.stowage.e2e.bench;

import dev.stowage.localceph.Wait;
import java.util.concurrent.CompletableFuture;
import java.util.function.IntConsumer;

/** Threads that repeat a step until they are stopped. */
final class BackgroundLoad implements AutoCloseable {
    private final CompletableFuture<?> ended;
    private volatile boolean stopped;

    /** @param step is given the number of its thread */
    BackgroundLoad(int threads, IntConsumer step) {
        ended = CompletableFuture.runAsync(
                () -> Wait.forEach(Fleet.first(threads), thread -> {
                    while (!stopped) {
                        step.accept(thread);
                    }
                }),
                task -> Thread.ofPlatform().daemon().start(task));
    }

    /** Throws if a step has. */
    @Override
    public void close() {
        stopped = true;
        ended.join();
    }
}
