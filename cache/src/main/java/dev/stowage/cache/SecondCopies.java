package dev.stowage.cache;

/**
 * Decides which of the pages that peers send are also written to this node's disk. Such a copy saves no traffic with
 * Ceph, and costs about half as much processor time as the transfer. Safe for any number of threads.
 */
final class SecondCopies {
    /** A faster stream is left with its peer, but for this much of each pass. A second's worth may come at once. */
    static final long BYTES_PER_SECOND = 64L << 20;

    private static final long SECOND_NANOS = 1_000_000_000;

    private final Lately<PageKey> lately = new Lately<>();
    private long paidUntilNanos;

    SecondCopies(long nowNanos) {
        paidUntilNanos = nowNanos - SECOND_NANOS;
    }

    /**
     * On a full disk a second copy costs a write, a deletion and three messages, and is the next page to leave, so it pays
     * only for a page that this node reads again and again.
     *
     * @param unusedRoom whether the page would displace nothing that is in use
     */
    synchronized boolean admit(PageKey key, int length, boolean unusedRoom, long nowNanos) {
        boolean again = lately.again(key);
        long creditNanos = Math.min(SECOND_NANOS, nowNanos - paidUntilNanos);
        if (unusedRoom && creditNanos > 0) {
            paidUntilNanos = nowNanos - creditNanos + length * SECOND_NANOS / BYTES_PER_SECOND;
            return true;
        }
        return again;
    }
}
