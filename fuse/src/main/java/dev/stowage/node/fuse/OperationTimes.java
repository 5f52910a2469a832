package dev.stowage.node.fuse;

import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.LongAdder;
import java.util.stream.Stream;

/** How long this process took over the requests on one store's volumes. Recording takes no lock. */
public final class OperationTimes {
    /** The upper bounds of the histograms' buckets. One more bucket takes the rest. */
    public static final List<Long> BOUNDS_NANOS = Stream.of(
                    25L,
                    100L,
                    250L,
                    1000L,
                    2500L,
                    10_000L,
                    25_000L,
                    100_000L,
                    250_000L,
                    1_000_000L,
                    5_000_000L,
                    30_000_000L)
            .map(micros -> micros * 1000)
            .toList();

    private static final long[] BOUNDS =
            BOUNDS_NANOS.stream().mapToLong(Long::longValue).toArray();
    private static final Map<String, OperationTimes> BY_STORE = new ConcurrentHashMap<>();

    /** Requests that cost alike. */
    public enum Kind {
        READ,
        WRITE,
        /** Also the flush that {@code close} causes. */
        SYNC,
        OPEN,
        /** Reading names, attributes and links. */
        LOOKUP,
        LIST,
        /** Changing names and attributes. */
        CHANGE
    }

    private final LongAdder[][] counts =
            Stream.of(Kind.values()).map(_ -> adders(BOUNDS.length + 1)).toArray(LongAdder[][]::new);
    private final LongAdder[] nanos = adders(Kind.values().length);
    private final LongAdder failures = new LongAdder();

    private OperationTimes() {}

    /** The counters outlive a mount, so that they never go back. */
    public static OperationTimes of(String store) {
        return BY_STORE.computeIfAbsent(store, _ -> new OperationTimes());
    }

    /** Waiting for a lock is not timed, nor are the requests that no caller waits for. */
    void record(int opcode, long elapsedNanos, boolean failed) {
        if (failed) {
            failures.increment();
        }
        switch (opcode) {
            case Opcode.READ -> add(Kind.READ, elapsedNanos);
            case Opcode.WRITE, Opcode.FALLOCATE -> add(Kind.WRITE, elapsedNanos);
            case Opcode.FSYNC, Opcode.FSYNCDIR, Opcode.FLUSH -> add(Kind.SYNC, elapsedNanos);
            case Opcode.OPEN, Opcode.OPENDIR -> add(Kind.OPEN, elapsedNanos);
            case Opcode.LOOKUP, Opcode.GETATTR, Opcode.READLINK, Opcode.GETXATTR, Opcode.LISTXATTR ->
                add(Kind.LOOKUP, elapsedNanos);
            case Opcode.READDIR, Opcode.READDIRPLUS -> add(Kind.LIST, elapsedNanos);
            case Opcode.CREATE,
                    Opcode.MKNOD,
                    Opcode.MKDIR,
                    Opcode.SYMLINK,
                    Opcode.LINK,
                    Opcode.UNLINK,
                    Opcode.RMDIR,
                    Opcode.RENAME,
                    Opcode.RENAME2,
                    Opcode.SETATTR,
                    Opcode.SETXATTR,
                    Opcode.REMOVEXATTR -> add(Kind.CHANGE, elapsedNanos);
            default -> {}
        }
    }

    @SuppressWarnings("EnumOrdinal") // An index within this class.
    private void add(Kind kind, long elapsedNanos) {
        int bucket = 0;
        while (bucket < BOUNDS.length && elapsedNanos > BOUNDS[bucket]) {
            bucket++;
        }
        counts[kind.ordinal()][bucket].increment();
        nanos[kind.ordinal()].add(elapsedNanos);
    }

    /** For each bound, the requests that took at most so long; and last, all requests. */
    @SuppressWarnings("EnumOrdinal")
    public long[] cumulativeCounts(Kind kind) {
        long[] sums =
                Stream.of(counts[kind.ordinal()]).mapToLong(LongAdder::sum).toArray();
        Arrays.parallelPrefix(sums, Long::sum);
        return sums;
    }

    @SuppressWarnings("EnumOrdinal")
    public long totalNanos(Kind kind) {
        return nanos[kind.ordinal()].sum();
    }

    /** The requests that were answered with EIO. */
    public long failures() {
        return failures.sum();
    }

    private static LongAdder[] adders(int count) {
        return Stream.generate(LongAdder::new).limit(count).toArray(LongAdder[]::new);
    }
}
