package dev.stowage.cache;

import java.util.concurrent.BlockingDeque;
import java.util.concurrent.LinkedBlockingDeque;
import java.util.function.IntFunction;
import org.jspecify.annotations.Nullable;

/**
 * The array for one page that is read only to be sent on. Large ones are used again, since making and collecting them
 * would be a quarter of the sender's work.
 */
final class Scratch implements IntFunction<byte[]>, AutoCloseable {
    private static final int LEAST_BYTES = 256 << 10;
    private static final int MOST_BYTES = 2 << 20;
    private static final BlockingDeque<byte[]> FREE = new LinkedBlockingDeque<>(16);

    private byte @Nullable [] taken;

    /** The array holds anything, and is the caller's until {@link #close}. */
    @Override
    public byte[] apply(int length) {
        if (length < LEAST_BYTES || length > MOST_BYTES) {
            return new byte[length];
        }
        byte[] used = FREE.pollFirst();
        taken = used != null && used.length == length ? used : new byte[length];
        return taken;
    }

    @Override
    public void close() {
        if (taken != null) {
            var _ = FREE.offerFirst(taken);
            taken = null;
        }
    }
}
