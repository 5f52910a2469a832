package dev.stowage.cache;

/**
 * One pass of a leaving node over its disk.
 *
 * @param copiedPages sole copies that a peer took
 * @param leftPages sole copies for which no peer had room
 */
public record Handover(long copiedPages, long leftPages) {
    static final Handover NOTHING = new Handover(0, 0);

    Handover plus(Handover other) {
        return new Handover(copiedPages + other.copiedPages, leftPages + other.leftPages);
    }
}
