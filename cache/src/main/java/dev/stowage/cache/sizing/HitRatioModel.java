package dev.stowage.cache.sizing;

import dev.stowage.cache.policy.Eviction;

/**
 * The hit ratio of a {@link Workload} in one partition, under each policy. Sizes are in items.
 *
 * <p>It is the characteristic-time approximation (Che, Tung and Wang). An item that gets the part λ of all reads is in
 * the cache with a chance h(λT), where T is the one time for which these chances add up to the cache's size. Each policy
 * has its own h. For reads that are all private or all shared, it gives the published min(1, L/N) and min(1, L/S).
 */
public final class HitRatioModel {
    private static final int BISECTIONS = 100;
    private static final double ROUNDING = 1e-12;

    /** A partition of L1 for the private items, and one of L2 for the shared ones. */
    public record Split(long privateSize, long sharedSize) {}

    private HitRatioModel() {}

    public static double hitRatio(Workload workload, long size, Eviction eviction) {
        if (size <= 0) {
            return 0;
        }
        if (size >= workload.items()) {
            return 1;
        }
        double privateRate = rate(workload.privateShare(), workload.users());
        double sharedRate = rate(workload.sharedShare(), workload.sharedItems());
        // The logarithm of T.
        double low = -50;
        double high = 100;
        for (int i = 0; i < BISECTIONS; i++) {
            double middle = (low + high) / 2;
            double time = Math.exp(middle);
            double held = workload.users() * held(privateRate * time, eviction)
                    + workload.sharedItems() * held(sharedRate * time, eviction);
            if (held < size) {
                low = middle;
            } else {
                high = middle;
            }
        }
        double time = Math.exp(high);
        return workload.privateShare() * held(privateRate * time, eviction)
                + workload.sharedShare() * held(sharedRate * time, eviction);
    }

    /** The least size that reaches a hit ratio. */
    public static long sizeFor(Workload workload, double target, Eviction eviction) {
        checkTarget(target);
        long tooSmall = -1;
        long enough = workload.items();
        while (enough - tooSmall > 1) {
            long middle = (tooSmall + enough) / 2;
            if (hitRatio(workload, middle, eviction) >= target - ROUNDING) {
                enough = middle;
            } else {
                tooSmall = middle;
            }
        }
        return enough;
    }

    /** The two partitions of least total size that reach a hit ratio, under any policy. The hotter items come first. */
    public static Split splitFor(Workload workload, double target) {
        checkTarget(target);
        double privateRate = rate(workload.privateShare(), workload.users());
        double sharedRate = rate(workload.sharedShare(), workload.sharedItems());
        if (privateRate >= sharedRate) {
            long first = itemsFor(target, privateRate, workload.users());
            return new Split(first, itemsFor(target - first * privateRate, sharedRate, workload.sharedItems()));
        }
        long first = itemsFor(target, sharedRate, workload.sharedItems());
        return new Split(itemsFor(target - first * sharedRate, privateRate, workload.users()), first);
    }

    private static long itemsFor(double hits, double rate, long items) {
        return rate == 0 ? 0 : Math.clamp((long) Math.ceil((hits - ROUNDING) / rate), 0, items);
    }

    private static double rate(double share, long items) {
        return share == 0 ? 0 : share / items;
    }

    /** The chance that an item is in the cache, if it is read this often in the characteristic time. */
    private static double held(double reads, Eviction eviction) {
        double readLately = -Math.expm1(-reads);
        return switch (eviction) {
            case LRU -> readLately;
            case RANDOM -> reads / (1 + reads);
            // Both the time since its last read and the gap before that are short.
            case SCAN_RESISTANT -> readLately * readLately;
            // The first items to be read a few times stay for good. Three times fits what is measured.
            case LFU -> Math.max(0, readLately - Math.exp(-reads) * (reads + reads * reads / 2));
        };
    }

    static void checkTarget(double target) {
        if (!(target >= 0 && target <= 1)) {
            throw new IllegalArgumentException("A hit-ratio target must be from 0 to 1, got " + target);
        }
    }
}
