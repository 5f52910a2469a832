package dev.stowage.localceph;

import java.io.IOException;
import java.net.UnixDomainSocketAddress;
import java.nio.channels.SocketChannel;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.Collection;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.Executors;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;

/** Waits for other processes. */
public final class Wait {
    private static final Duration INTERVAL = Duration.ofMillis(300);
    private static final Duration LONGEST_INTERVAL = Duration.ofMillis(1200);

    private Wait() {}

    /** Polls until the condition holds; throws {@link StepFailedException}, naming {@code what}, past the limit. */
    public static void until(String what, Duration limit, BooleanSupplier condition) {
        Instant deadline = Instant.now().plus(limit);
        for (Instant asked = Instant.now(); !condition.getAsBoolean(); asked = Instant.now()) {
            if (Instant.now().isAfter(deadline)) {
                throw new StepFailedException("Waited %d s in vain for %s".formatted(limit.toSeconds(), what));
            }
            try {
                // A condition that starts programs is asked less often, or it would slow down what it waits for.
                long cost = Duration.between(asked, Instant.now()).toMillis();
                Thread.sleep(Math.clamp(2 * cost, INTERVAL.toMillis(), LONGEST_INTERVAL.toMillis()));
            } catch (InterruptedException e) {
                Thread.currentThread().interrupt();
                throw new StepFailedException("Interrupted while waiting for " + what, e);
            }
        }
    }

    /** Whether a Unix socket takes callers. Its file appears earlier than that, and outlives its process. */
    public static boolean listens(Path socket) {
        try (var _ = SocketChannel.open(UnixDomainSocketAddress.of(socket))) {
            return true;
        } catch (IOException _) {
            return false;
        }
    }

    /** Works on all the items at once. When all have ended, the first one's failure is thrown. */
    public static <T> void forEach(Collection<T> items, Consumer<T> work) {
        try (var threads = Executors.newCachedThreadPool()) {
            items.stream()
                    .map(item -> CompletableFuture.runAsync(() -> work.accept(item), threads))
                    .toList()
                    .forEach(CompletableFuture::join);
        } catch (CompletionException e) {
            throw e.getCause() instanceof RuntimeException cause ? cause : e;
        }
    }
}
