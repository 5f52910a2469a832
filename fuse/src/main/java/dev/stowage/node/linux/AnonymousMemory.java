package dev.stowage.node.linux;

import static java.lang.foreign.ValueLayout.ADDRESS;
import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.lang.foreign.ValueLayout.JAVA_LONG;

import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.lang.invoke.MethodHandle;

/**
 * Buffers that take memory only as far as they are used, and give it back to the kernel when their arena closes. An
 * arena's own allocations are written to in full, and go back to malloc.
 */
public final class AnonymousMemory {
    private static final int READ_AND_WRITE = 0x1 | 0x2;
    private static final int PRIVATE_AND_ANONYMOUS = 0x2 | 0x20;
    private static final int MADV_NOHUGEPAGE = 15;

    private static final MethodHandle MMAP =
            Native.bind("mmap", JAVA_LONG, ADDRESS, JAVA_LONG, JAVA_INT, JAVA_INT, JAVA_INT, JAVA_LONG);
    private static final MethodHandle MADVISE = Native.bind("madvise", JAVA_INT, JAVA_LONG, JAVA_LONG, JAVA_INT);
    private static final MethodHandle MUNMAP = Native.bind("munmap", JAVA_INT, JAVA_LONG, JAVA_LONG);

    private AnonymousMemory() {}

    /** Zeros, beginning at a page boundary. */
    public static MemorySegment allocate(Arena arena, long bytes) {
        long address = Native.call(state -> (long)
                MMAP.invokeExact(state, MemorySegment.NULL, bytes, READ_AND_WRITE, PRIVATE_AND_ANONYMOUS, -1, 0L));
        if (address < 0) {
            throw new IllegalStateException("Cannot map " + bytes + " bytes: error " + -address);
        }
        // A kernel without huge pages refuses the advice, and needs none.
        Native.call(state -> (int) MADVISE.invokeExact(state, address, bytes, MADV_NOHUGEPAGE));
        return MemorySegment.ofAddress(address)
                .reinterpret(bytes, arena, _ -> Native.call(state -> (int) MUNMAP.invokeExact(state, address, bytes)));
    }
}
