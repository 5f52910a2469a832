package dev.stowage.cache.policy;

/**
 * Roughly how often each key was seen of late, from 0 to 15, in 8 bytes for each key that it is sized for. It is a
 * count-min sketch whose four counters for a key share one word. All counts are halved now and then, so that old
 * popularity fades.
 *
 * <p>Any number of threads may use it without a lock. A race loses a count, and does no other harm.
 */
public final class FrequencySketch {
    public static final int MOST = 15;

    private static final int COUNTERS = 4;
    private static final int MOST_WORDS = 1 << 22;
    private static final int COUNTS_PER_WORD_BEFORE_HALVING = 10;

    private final long[] words;
    private int counted;

    public FrequencySketch(long expectedKeys) {
        words = new long[Integer.highestOneBit(Math.clamp(expectedKeys, 16, MOST_WORDS) - 1) * 2];
    }

    public void add(Object key) {
        long hash = Hashes.mix(key.hashCode());
        int index = (int) hash & (words.length - 1);
        long word = words[index];
        int least = least(word, hash);
        if (least == MOST) {
            return;
        }
        for (int counter = 0; counter < COUNTERS; counter++) {
            int shift = shift(hash, counter);
            if (((word >>> shift) & MOST) == least) {
                word += 1L << shift;
            }
        }
        words[index] = word;
        if (++counted >= COUNTS_PER_WORD_BEFORE_HALVING * words.length) {
            counted = 0;
            for (int i = 0; i < words.length; i++) {
                words[i] = (words[i] >>> 1) & 0x7777777777777777L;
            }
        }
    }

    public int count(Object key) {
        long hash = Hashes.mix(key.hashCode());
        return least(words[(int) hash & (words.length - 1)], hash);
    }

    private static int least(long word, long hash) {
        int least = MOST;
        for (int counter = 0; counter < COUNTERS; counter++) {
            least = Math.min(least, (int) (word >>> shift(hash, counter)) & MOST);
        }
        return least;
    }

    /** Each of a key's counters is one of the four in its own quarter of the word. */
    private static int shift(long hash, int counter) {
        return 16 * counter + 4 * ((int) (hash >>> (32 + 2 * counter)) & 3);
    }
}
