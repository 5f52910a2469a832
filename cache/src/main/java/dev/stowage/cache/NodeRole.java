package dev.stowage.cache;

/** How long a node is expected to stay in its sites. The names go over the wire. */
public enum NodeRole {
    ORDINARY,
    /** Takes copies of other nodes' endangered pages. */
    STABLE,
    /** Takes no pages from others, and hands its sole copies over. */
    LEAVING
}
