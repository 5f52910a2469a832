package dev.stowage.cache.policy;

/**
 * A time for each of some pages that have left, in 8 bytes a page and without their keys. It forgets: a page takes the
 * place of the oldest one in its bucket. About once in 16,000 look-ups it mistakes one page for another.
 */
final class Ghosts {
    private static final int WAYS = 4;
    private static final long TIME = (1L << 48) - 1;

    private long[] entries = new long[16];

    /** Makes room for at least this many pages. Growing forgets all. */
    void reserve(int pages) {
        if (pages > entries.length) {
            entries = new long[Integer.highestOneBit(pages - 1) * 2];
        }
    }

    /** @param time positive */
    void put(Object key, long time) {
        long hash = Hashes.mix(key.hashCode());
        int first = bucket(hash);
        int oldest = first;
        for (int way = first + 1; way < first + WAYS; way++) {
            if ((entries[way] & TIME) < (entries[oldest] & TIME)) {
                oldest = way;
            }
        }
        entries[oldest] = (hash & ~TIME) | (time & TIME);
    }

    /** Forgets a page and gives its time, or 0 if it is not known. */
    long take(Object key) {
        long hash = Hashes.mix(key.hashCode());
        int first = bucket(hash);
        for (int way = first; way < first + WAYS; way++) {
            long entry = entries[way];
            if (((entry ^ hash) & ~TIME) == 0) {
                entries[way] = 0;
                return entry & TIME;
            }
        }
        return 0;
    }

    private int bucket(long hash) {
        return (int) hash & (entries.length - WAYS);
    }
}
