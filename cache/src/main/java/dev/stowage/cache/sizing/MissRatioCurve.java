package dev.stowage.cache.sizing;

import java.util.List;
import java.util.OptionalLong;

/**
 * The part of the bytes read that would miss, for each size of cache. It is straight between its points, and level
 * after the last, where only the first read of each page misses.
 *
 * @param points by rising size, with a miss ratio that never rises; a cache of no size always misses
 */
public record MissRatioCurve(List<Point> points) {
    private static final Point NO_CACHE = new Point(0, 1);

    public record Point(long sizeBytes, double missRatio) {}

    public MissRatioCurve {
        points = List.copyOf(points);
        Point before = NO_CACHE;
        for (Point point : points) {
            if (point.sizeBytes <= before.sizeBytes || !(point.missRatio >= 0 && point.missRatio <= before.missRatio)) {
                throw new IllegalArgumentException(
                        "Sizes must rise and miss ratios fall from 1 to 0, but " + point + " follows " + before);
            }
            before = point;
        }
    }

    public double hitRatio(long sizeBytes) {
        Point before = NO_CACHE;
        for (Point point : points) {
            if (sizeBytes < point.sizeBytes) {
                double part = (double) Math.max(0, sizeBytes - before.sizeBytes) / (point.sizeBytes - before.sizeBytes);
                return 1 - before.missRatio + part * (before.missRatio - point.missRatio);
            }
            before = point;
        }
        return 1 - before.missRatio;
    }

    /** What a cache of any size reaches at most. */
    public double bestHitRatio() {
        return hitRatio(Long.MAX_VALUE);
    }

    /** The least size in bytes that reaches a hit ratio. Empty if too many pages are read only once. */
    public OptionalLong sizeFor(double target) {
        HitRatioModel.checkTarget(target);
        if (target == 0) {
            return OptionalLong.of(0);
        }
        Point before = NO_CACHE;
        for (Point point : points) {
            if (point.missRatio <= 1 - target && point.missRatio < before.missRatio) {
                double part = (before.missRatio - (1 - target)) / (before.missRatio - point.missRatio);
                return OptionalLong.of(
                        before.sizeBytes + (long) Math.ceil(part * (point.sizeBytes - before.sizeBytes)));
            }
            before = point;
        }
        return OptionalLong.empty();
    }
}
