package dev.stowage.cache.sizing;

/**
 * The hit ratios of Sithole et al. (2013). Sizes are in items. {@link HitRatioModel} is closer to a real cache where
 * private and shared items share one partition.
 */
public final class PublishedModel {
    private PublishedModel() {}

    /** Private items in a partition of L1, and shared ones in a partition of L2. */
    public static double separate(Workload workload, long privateSize, long sharedSize) {
        return workload.privateShare() * uniform(privateSize, workload.users())
                + workload.sharedShare() * uniform(sharedSize, workload.sharedItems());
    }

    /** All items in one partition of L. */
    public static double together(Workload workload, long size) {
        double p1 = workload.privateShare();
        double p2 = workload.sharedShare();
        if (workload.users() <= size) {
            return p1 + p2 * Math.min(1, (size - p1 * workload.users()) / Math.max(1, workload.sharedItems()));
        }
        // The paper leaves L/S unbounded, which would give hit ratios above 1.
        return p1 * p1 * uniform(size, workload.users()) + p2 * p2 * uniform(size, workload.sharedItems());
    }

    private static double uniform(long size, long items) {
        return size >= items ? 1 : (double) size / items;
    }
}
