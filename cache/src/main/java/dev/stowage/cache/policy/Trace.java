package dev.stowage.cache.policy;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.SplittableRandom;
import java.util.random.RandomGenerator;
import java.util.stream.IntStream;

/** Generated reads of numbered pages, in proportion to the size of the cache that they are meant for. */
public enum Trace {
    /** Zipf 0.9 over ten times the cache. */
    ZIPF("zipf"),
    /** The same, but other pages become the popular ones four times. */
    SHIFTING_ZIPF("shifting zipf"),
    /** Zipf reads, taking turns with scans of twice the cache that are never read again. */
    SCANS("zipf and scans"),
    /** Zipf reads, beside an endless scan that reads each page in eight parts. */
    SCAN_IN_PARTS("zipf and a scan in parts"),
    /** One and a half times the cache, over and over in one order. */
    LOOP("loop"),
    /** The same, but other data takes its place four times. */
    SHIFTING_LOOP("shifting loop"),
    /** One and a half times the cache, in a new order each time, as in training a model. */
    EPOCHS("shuffled epochs"),
    /** A quarter of the reads are of new pages, and the others of pages that came in not long ago. */
    RECENT("recent pages");

    private static final int READS_PER_CACHED_PAGE = 100;
    private static final int PHASES = 5;
    private static final int PARTS = 8;

    private final String label;

    Trace(String label) {
        this.label = label;
    }

    public String label() {
        return label;
    }

    public int[] generate(int cachePages, long seed) {
        RandomGenerator random = new SplittableRandom(seed);
        int[] reads = new int[READS_PER_CACHED_PAGE * cachePages];
        int data = 10 * cachePages;
        int lap = cachePages * 3 / 2;
        int phase = reads.length / PHASES;
        Zipf zipf = new Zipf(data, 0.9);
        List<Integer> order = new ArrayList<>(IntStream.range(0, lap).boxed().toList());
        for (int i = 0; i < reads.length; i++) {
            reads[i] = switch (this) {
                case ZIPF -> zipf.next(random);
                case SHIFTING_ZIPF -> i / phase * data + zipf.next(random);
                case SCANS -> i / (2 * cachePages) % 2 == 0 ? zipf.next(random) : data + i;
                case SCAN_IN_PARTS -> i % 4 == 0 ? zipf.next(random) : data + (i - i / 4 - 1) / PARTS;
                case LOOP -> i % lap;
                case SHIFTING_LOOP -> i / phase * lap + i % lap;
                case EPOCHS -> {
                    if (i % lap == 0) {
                        Collections.shuffle(order, random);
                    }
                    yield order.get(i % lap);
                }
                case RECENT ->
                    i % 4 == 0 ? i / 4 : Math.max(0, i / 4 - (int) (random.nextExponential() * cachePages / 2));
            };
        }
        return reads;
    }
}
