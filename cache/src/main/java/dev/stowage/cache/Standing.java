package dev.stowage.cache;

/**
 * What a member tells the others about itself, for one store.
 *
 * @param reads how many it has served to its own readers; others learn from it that there is something new to sample
 */
record Standing(NodeRole role, Room room, long reads) {
    static final Standing UNKNOWN = new Standing(NodeRole.ORDINARY, Room.NONE, -1);

    /**
     * The room in a store's partition.
     *
     * @param freeBytes holds nothing
     * @param reclaimableBytes holds second copies, or pages that nobody has read for long
     */
    record Room(long sizeBytes, long freeBytes, long reclaimableBytes) {
        static final Room NONE = new Room(0, 0, 0);

        boolean fits(int pageBytes) {
            return freeBytes + reclaimableBytes >= DiskIndex.cost(pageBytes);
        }

        Room less(long bytes) {
            long fromFree = Math.min(freeBytes, bytes);
            return new Room(sizeBytes, freeBytes - fromFree, Math.max(0, reclaimableBytes - (bytes - fromFree)));
        }
    }

    boolean takes(int pageBytes) {
        return role != NodeRole.LEAVING && room.fits(pageBytes);
    }
}
