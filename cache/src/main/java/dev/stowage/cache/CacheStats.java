package dev.stowage.cache;

import java.util.Map;

/**
 * One store on one node. Counts begin when the cache starts.
 *
 * @param served for each tier, what it served to this node's readers
 * @param warmedBytes what this node's warm-ups fetched from Ceph
 * @param sizeBytes the size of the store's own partition, or else of the shared one
 * @param usedBytes the room that the store's pages take on the disk
 * @param pinnedBytes the part of that under lasting pins
 * @param spilledPages sent to peers for lack of room
 * @param repairedPages copied to stable nodes as endangered
 * @param handedOverPages sent to peers because this node is leaving
 */
public record CacheStats(
        Map<Tier, Served> served,
        long warmedBytes,
        boolean ownPartition,
        long sizeBytes,
        long usedBytes,
        long pinnedBytes,
        long spilledPages,
        long repairedPages,
        long handedOverPages) {

    /** Reads of a page, or of part of one. */
    public record Served(long reads, long bytes) {}

    public CacheStats {
        served = Map.copyOf(served);
    }

    public Served from(Tier tier) {
        return served.getOrDefault(tier, new Served(0, 0));
    }
}
