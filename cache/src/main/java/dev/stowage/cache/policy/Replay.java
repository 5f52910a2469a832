package dev.stowage.cache.policy;

import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.NavigableSet;
import java.util.SequencedMap;
import java.util.TreeSet;
import java.util.function.IntPredicate;

/** Replays a trace through each policy, a rival and the optimum. The first tenth of the reads only warms the cache. */
public final class Replay {
    public static final String OPTIMUM = "optimum";
    public static final String RIVAL = "w-tinylfu";

    private Replay() {}

    /** The hit ratio by the policy's name, the optimum's last. */
    public static SequencedMap<String, Double> hitRatios(int[] reads, int cachePages) {
        SequencedMap<String, Double> ratios = new LinkedHashMap<>();
        for (Eviction eviction : Eviction.values()) {
            ratios.put(eviction.toString(), hitRatio(reads, cachePages, eviction.create()));
        }
        ratios.put(RIVAL, hitRatio(reads, cachePages, new TinyLfu<>(cachePages)));
        ratios.put(OPTIMUM, optimum(reads, cachePages));
        return ratios;
    }

    public static double hitRatio(int[] reads, int cachePages, EvictionPolicy<Integer> policy) {
        ModelCache cache = new ModelCache(policy, cachePages, pages(reads));
        return measure(reads, i -> cache.read(reads[i], 1));
    }

    /** Belady's rule: drop the page that is needed last, which may be the one just read. */
    static double optimum(int[] reads, int cachePages) {
        int[] nextRead = new int[reads.length];
        int[] upcoming = new int[pages(reads)];
        for (int i = reads.length - 1; i >= 0; i--) {
            nextRead[i] = upcoming[reads[i]];
            upcoming[reads[i]] = i;
        }
        // Each cached page, as the time of its next read.
        NavigableSet<Integer> cached = new TreeSet<>();
        return measure(reads, i -> {
            boolean hit = cached.remove(i);
            if (nextRead[i] > 0 && cached.add(nextRead[i]) && cached.size() > cachePages) {
                cached.removeLast();
            }
            return hit;
        });
    }

    private static double measure(int[] reads, IntPredicate hitsAt) {
        int warmUp = reads.length / 10;
        int hits = 0;
        for (int i = 0; i < reads.length; i++) {
            hits += hitsAt.test(i) && i >= warmUp ? 1 : 0;
        }
        return (double) hits / (reads.length - warmUp);
    }

    private static int pages(int[] reads) {
        return Arrays.stream(reads).max().orElse(0) + 1;
    }
}
