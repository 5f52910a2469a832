package dev.stowage.cache;

import dev.stowage.cache.DiskIndex.Hold;

/** What the {@link DiskIndex} knows of one page. Its lock guards the fields. */
final class DiskEntry {
    final int length;
    long usedAtNanos;
    Hold hold = Hold.NONE;
    boolean spare;
    boolean guard;
    boolean idle;

    DiskEntry(int length, long usedAtNanos) {
        this.length = length;
        this.usedAtNanos = usedAtNanos;
    }
}
