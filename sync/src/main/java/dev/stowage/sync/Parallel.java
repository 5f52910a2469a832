package dev.stowage.sync;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;

/** Works on several items at once. */
public final class Parallel {
    static final int THREADS = 8;

    /** Work on one item. */
    public interface Task<T, R> {
        R apply(T item) throws IOException;
    }

    private Parallel() {}

    /** Returns the results in order. A failure stops the rest, and is thrown once no work is under way. */
    public static <T, R> List<R> map(List<T> items, Task<T, R> task) throws IOException {
        return map(items, THREADS, task);
    }

    static <T, R> List<R> map(List<T> items, int threadCount, Task<T, R> task) throws IOException {
        if (Thread.currentThread().isInterrupted()) {
            throw interrupted();
        }
        List<R> results = new ArrayList<>();
        if (items.size() <= 1 || threadCount == 1) {
            for (T item : items) {
                results.add(task.apply(item));
            }
            return results;
        }
        // Not virtual threads: a read of a lazy file holds its carrier while this very process serves the bytes.
        try (ExecutorService threads = Executors.newFixedThreadPool(threadCount)) {
            try {
                List<Future<R>> futures = items.stream()
                        .map(item -> threads.submit(() -> task.apply(item)))
                        .toList();
                for (Future<R> future : futures) {
                    results.add(future.get());
                }
                return results;
            } finally {
                threads.shutdownNow();
            }
        } catch (InterruptedException _) {
            Thread.currentThread().interrupt();
            throw interrupted();
        } catch (ExecutionException e) {
            switch (e.getCause()) {
                case IOException cause -> throw cause;
                case RuntimeException cause -> throw cause;
                case Error cause -> throw cause;
                case null, default -> throw new IOException(e);
            }
        }
    }

    static UnavailableException interrupted() {
        return new UnavailableException("The run was stopped.");
    }
}
