package dev.stowage.cache;

import java.util.List;
import java.util.concurrent.CompletableFuture;

/** Keeps the traffic between a site and Ceph within a store's rates, over all the site's nodes and volumes together. */
public interface Pacer {
    /** Each kind has its own rate. */
    enum Traffic {
        DOWNLOAD,
        UPLOAD,
        /** Moving and compacting data, in either direction. */
        BACKGROUND
    }

    /**
     * Completes, with true, when so many bytes may be sent. Callers of one kind are served in order. It never fails or
     * blocks, and what is chained to it must not block.
     *
     * @param bitsPerSecond the rate of the whole site; positive
     */
    CompletableFuture<Boolean> acquire(String store, Traffic traffic, long bitsPerSecond, int bytes);

    /**
     * The bytes of a request that take one path.
     *
     * @param path tells the path from the store's others
     * @param share the part of the site's rate that is reserved on it; above 0 and at most 1
     */
    record Part(String path, double share, int bytes) {
        public Part {
            if (!(share > 0 && share <= 1) || bytes < 0) {
                throw new IllegalArgumentException("Cannot pace " + bytes + " bytes on a share of " + share);
            }
        }
    }

    /** The same, and also keeps each path within its share of the rate. */
    default CompletableFuture<Boolean> acquire(String store, Traffic traffic, long bitsPerSecond, List<Part> parts) {
        return acquire(
                store,
                traffic,
                bitsPerSecond,
                parts.stream().mapToInt(Part::bytes).sum());
    }

    /** Lets everything through at once. */
    static Pacer none() {
        return (_, _, _, _) -> CompletableFuture.completedFuture(true);
    }
}
