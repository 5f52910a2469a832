package dev.stowage.cache;

import java.util.List;

/**
 * A request that a member keep a page on its disk.
 *
 * @param pins with any, the page displaces others; without, it is taken only where there is room
 */
record Delivery(PageKey key, Purpose purpose, List<Pin> pins) {
    /** The names go over the wire. */
    enum Purpose {
        /** Answered before the page is written, so that no node's writer waits for another's. */
        SPILL,
        /** A second copy that is meant to stay one, and so is not the first to be evicted. */
        GUARD,
        PLACE
    }

    /** The names go over the wire. */
    enum Outcome {
        KEPT,
        REFUSED,
        /** Worth asking again. */
        BUSY
    }
}
