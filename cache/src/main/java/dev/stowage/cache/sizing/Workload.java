package dev.stowage.cache.sizing;

/**
 * Reads of equal items. A private read is by a user drawn uniformly, of that user's own item. A shared read is of an
 * item drawn uniformly from those that all users share.
 *
 * @param users N, which is also the number of private items
 * @param sharedItems S
 * @param privateShare P1, the part of all reads that is private
 */
public record Workload(long users, long sharedItems, double privateShare) {
    public static final long MOST_ITEMS = 1_000_000_000_000L;

    public Workload {
        if (users < 0 || sharedItems < 0 || users > MOST_ITEMS || sharedItems > MOST_ITEMS) {
            throw new IllegalArgumentException("users and sharedItems must be from 0 to %d, got %d and %d"
                    .formatted(MOST_ITEMS, users, sharedItems));
        }
        if (!(privateShare >= 0 && privateShare <= 1)) {
            throw new IllegalArgumentException("privateShare must be from 0 to 1, got " + privateShare);
        }
        if (privateShare > 0 && users == 0) {
            throw new IllegalArgumentException("Some reads are private, so users must be at least 1");
        }
        if (privateShare < 1 && sharedItems == 0) {
            throw new IllegalArgumentException("Some reads are shared, so sharedItems must be at least 1");
        }
    }

    /** P2. */
    public double sharedShare() {
        return 1 - privateShare;
    }

    /** The items that are ever read. A cache of this many always hits. */
    public long items() {
        return (privateShare > 0 ? users : 0) + (privateShare < 1 ? sharedItems : 0);
    }
}
