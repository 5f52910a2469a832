package dev.stowage.node.linux;

import static java.lang.foreign.ValueLayout.ADDRESS;
import static java.lang.foreign.ValueLayout.JAVA_INT;

import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.lang.invoke.MethodHandle;
import java.util.HexFormat;

/**
 * A write that a child process makes. If it waits in the kernel and cannot be killed, this process can still die, and
 * let go of its locks and ports.
 */
public final class DetachedWrite {
    private static final String PROGRAM = "/usr/bin/printf";

    /** More than any C library's {@code posix_spawn_file_actions_t}. */
    private static final int ACTIONS_BYTES = 256;

    private static final MethodHandle INIT = Native.bind("posix_spawn_file_actions_init", JAVA_INT, ADDRESS);
    private static final MethodHandle DESTROY = Native.bind("posix_spawn_file_actions_destroy", JAVA_INT, ADDRESS);
    private static final MethodHandle DUP =
            Native.bind("posix_spawn_file_actions_adddup2", JAVA_INT, ADDRESS, JAVA_INT, JAVA_INT);
    private static final MethodHandle CLOSE_FROM =
            Native.bind("posix_spawn_file_actions_addclosefrom_np", JAVA_INT, ADDRESS, JAVA_INT);
    private static final MethodHandle SPAWN =
            Native.bind("posix_spawn", JAVA_INT, ADDRESS, ADDRESS, ADDRESS, ADDRESS, ADDRESS, ADDRESS);
    private static final MethodHandle WAIT = Native.bind("waitpid", JAVA_INT, JAVA_INT, ADDRESS, JAVA_INT);

    private DetachedWrite() {}

    /** Writes a short message, which must not be secret, in one call. Gives whether the descriptor took it. */
    public static boolean write(int descriptor, byte[] message) {
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment actions = arena.allocate(ACTIONS_BYTES, 8);
            MemorySegment child = arena.allocate(JAVA_INT);
            MemorySegment program = arena.allocateFrom(PROGRAM);
            MemorySegment arguments = arena.allocate(ADDRESS, 3);
            arguments.setAtIndex(ADDRESS, 0, program);
            arguments.setAtIndex(
                    ADDRESS,
                    1,
                    arena.allocateFrom(HexFormat.of().withPrefix("\\x").formatHex(message)));
            MemorySegment noEnvironment = arena.allocate(ADDRESS);
            if (Native.call(state -> (int) INIT.invokeExact(state, actions)) != 0) {
                return false;
            }
            boolean started = Native.call(state -> (int) DUP.invokeExact(state, actions, descriptor, 1)) == 0
                    && Native.call(state -> (int) CLOSE_FROM.invokeExact(state, actions, 2)) == 0
                    && Native.call(state -> (int) SPAWN.invokeExact(
                                    state, child, program, actions, MemorySegment.NULL, arguments, noEnvironment))
                            == 0;
            Native.call(state -> (int) DESTROY.invokeExact(state, actions));
            return started && succeeds(child.get(JAVA_INT, 0), arena.allocate(JAVA_INT));
        }
    }

    private static boolean succeeds(int child, MemorySegment status) {
        long result;
        do {
            result = Native.call(state -> (int) WAIT.invokeExact(state, child, status, 0));
        } while (result == -Errno.EINTR);
        return result == child && status.get(JAVA_INT, 0) == 0;
    }
}
