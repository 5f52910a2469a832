package dev.stowage.cache;

import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.Deque;

/**
 * Lends the buffers through which pages pass to and from sockets and files. The JDK would keep one of a page's size for
 * each thread that has ever handled a page.
 */
final class Buffers {
    private static final int BATCH_BYTES = 272 << 10;
    static final int BLOCK_BYTES = 4096;
    private static final int MOST_BATCHES = 64;

    /** Holds any one TLS record. */
    private static final int MAKESHIFT_BYTES = 34 << 10;

    /** The last one back goes out first, since the processor's cache may still have it. */
    private static final Deque<ByteBuffer> FREE = new ArrayDeque<>();

    private static int made;

    private Buffers() {}

    /** Gives a cleared buffer: a large one outside the heap, fit for direct I/O, while they last, and else a small one. */
    static synchronized ByteBuffer borrow() {
        ByteBuffer buffer = FREE.pollFirst();
        if (buffer != null) {
            return buffer.clear();
        }
        if (made == MOST_BATCHES) {
            return ByteBuffer.allocate(MAKESHIFT_BYTES);
        }
        made++;
        return aligned(BATCH_BYTES);
    }

    /** A new buffer that is fit for direct I/O, if it is of whole blocks. */
    static ByteBuffer aligned(int bytes) {
        return ByteBuffer.allocateDirect(bytes + BLOCK_BYTES - 1).alignedSlice(BLOCK_BYTES);
    }

    /** Ignores a buffer on the heap. */
    static synchronized void giveBack(ByteBuffer buffer) {
        if (buffer.isDirect()) {
            FREE.addFirst(buffer);
        }
    }
}
