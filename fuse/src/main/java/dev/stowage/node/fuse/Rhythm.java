package dev.stowage.node.fuse;

/** What recent requests say of the next. Threads race on the figures, which can only spoil a guess. */
final class Rhythm {
    /** About twice what a sleep and a wake-up cost. */
    static final long SPIN_NANOS = 100_000;

    private static final long QUICK_NANOS = 100_000;
    private static final int OPCODES = 64;
    private static final int MOST_CREDIT = 4;
    private static final boolean SPARE_PROCESSOR = Runtime.getRuntime().availableProcessors() > 1;

    private final long[] usualNanos = new long[OPCODES];
    private int credit;

    boolean isQuick(int opcode) {
        return usualNanos[opcode % OPCODES] < QUICK_NANOS;
    }

    /** One slow request among quick ones, such as one that met a collection, does not change the guess. */
    void served(int opcode, long nanos) {
        usualNanos[opcode % OPCODES] += (Math.min(nanos, 3 * QUICK_NANOS) - usualNanos[opcode % OPCODES]) / 4;
    }

    /** Whether requests follow each other so closely that asking again and again beats sleeping. */
    boolean isWorthSpinning() {
        return SPARE_PROCESSOR && credit > 0;
    }

    void waited(long nanos) {
        credit = nanos < 2 * SPIN_NANOS ? MOST_CREDIT : Math.max(0, credit - 1);
    }
}
