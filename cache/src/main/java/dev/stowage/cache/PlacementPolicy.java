package dev.stowage.cache;

import java.util.List;
import java.util.Optional;

/** Chooses the peer that takes a page for which this node has no more room. Any number of threads may call it. */
@FunctionalInterface
public interface PlacementPolicy {
    /**
     * A peer with room, as it last said.
     *
     * @param freeBytes room that holds nothing
     * @param reclaimableBytes room that holds second copies, or pages that nobody has read for long
     */
    record Candidate(String name, long freeBytes, long reclaimableBytes, boolean stable) {}

    /**
     * Gives nothing to let the page leave the site.
     *
     * @param candidates at least one
     */
    Optional<Candidate> choose(PageKey page, List<Candidate> candidates);
}
