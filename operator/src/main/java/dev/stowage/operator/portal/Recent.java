package dev.stowage.operator.portal;

import java.time.Duration;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Shares one reading among the requests of a second, so that the work on large lists does not grow with the callers. */
final class Recent<T> {
    private static final Duration FRESH = Duration.ofSeconds(1);

    private final Supplier<T> source;
    private @Nullable T value;
    private long readAt;

    Recent(Supplier<T> source) {
        this.source = source;
    }

    synchronized T get() {
        if (value == null || System.nanoTime() - readAt > FRESH.toNanos()) {
            value = source.get();
            readAt = System.nanoTime();
        }
        return value;
    }
}
