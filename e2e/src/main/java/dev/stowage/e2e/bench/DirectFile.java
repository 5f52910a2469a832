package dev.stowage.e2e.bench;

import static java.lang.foreign.ValueLayout.ADDRESS;
import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.lang.foreign.ValueLayout.JAVA_LONG;

import dev.stowage.localceph.StepFailedException;
import java.lang.foreign.Arena;
import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.Linker;
import java.lang.foreign.MemorySegment;
import java.lang.invoke.MethodHandle;
import java.nio.file.Path;

/**
 * A file that is read past the kernel's page cache. The JDK's own direct I/O looks for the file's mount in this
 * process's table, where the mounts of other namespaces are missing.
 */
final class DirectFile implements AutoCloseable {
    private static final int O_DIRECT = "aarch64".equals(System.getProperty("os.arch")) ? 0x10000 : 0x4000;
    private static final int O_CLOEXEC = 0x80000;
    private static final MethodHandle OPEN = function("open", FunctionDescriptor.of(JAVA_INT, ADDRESS, JAVA_INT));
    private static final MethodHandle READ =
            function("pread", FunctionDescriptor.of(JAVA_LONG, JAVA_INT, ADDRESS, JAVA_LONG, JAVA_LONG));
    private static final MethodHandle CLOSE = function("close", FunctionDescriptor.of(JAVA_INT, JAVA_INT));

    private final Path path;
    private final int descriptor;

    DirectFile(Path path) {
        this.path = path;
        try (Arena arena = Arena.ofConfined()) {
            descriptor = (int) call(OPEN, arena.allocateFrom(path.toString()), O_DIRECT | O_CLOEXEC);
        }
        if (descriptor < 0) {
            throw new StepFailedException("Cannot open " + path + " for direct reads");
        }
    }

    /** Fills the buffer from an offset on. */
    void read(MemorySegment buffer, long offset) {
        long result = call(READ, descriptor, buffer, buffer.byteSize(), offset);
        if (result != buffer.byteSize()) {
            throw new StepFailedException(
                    "A read of %d bytes of %s returned %d".formatted(buffer.byteSize(), path, result));
        }
    }

    @Override
    public void close() {
        var _ = call(CLOSE, descriptor);
    }

    private static long call(MethodHandle function, Object... arguments) {
        try {
            return ((Number) function.invokeWithArguments(arguments)).longValue();
        } catch (Throwable e) {
            throw new IllegalStateException(e);
        }
    }

    @SuppressWarnings("restricted")
    private static MethodHandle function(String name, FunctionDescriptor signature) {
        Linker linker = Linker.nativeLinker();
        return linker.downcallHandle(linker.defaultLookup().findOrThrow(name), signature);
    }
}
