package dev.stowage.cache;

import dev.stowage.cache.churn.RepairSettings;
import dev.stowage.cache.policy.Eviction;
import java.nio.file.Path;
import java.time.Duration;

/**
 * The limits and policies of one node's cache.
 *
 * @param folder used by one cache at a time
 * @param memoryBytes the memory tier's size on the heap; 0 turns it off
 * @param diskBytes the disk tier's size, counting each page in whole blocks of 4 KiB; 0 turns it off
 * @param freeSpaceFloorBytes the room that the disk tier leaves free on its file system
 * @param peerTimeout how long a peer may take over one answer before it is skipped
 * @param reservableBytes the part of the disk tier that stores' own partitions and pins may take
 */
public record CacheSettings(
        Path folder,
        long memoryBytes,
        long diskBytes,
        long freeSpaceFloorBytes,
        Duration peerTimeout,
        long reservableBytes,
        Eviction eviction,
        PlacementPolicy placement,
        RepairSettings repair) {
    public CacheSettings {
        if (memoryBytes < 0 || diskBytes < 0 || freeSpaceFloorBytes < 0) {
            throw new IllegalArgumentException("Cache sizes must not be negative, got memory %d, disk %d and floor %d"
                    .formatted(memoryBytes, diskBytes, freeSpaceFloorBytes));
        }
        if (!peerTimeout.isPositive()) {
            throw new IllegalArgumentException("peerTimeout must be positive, got " + peerTimeout);
        }
        if (reservableBytes < 0 || reservableBytes > diskBytes) {
            throw new IllegalArgumentException("reservableBytes must be from 0 to the disk tier's %d, got %d"
                    .formatted(diskBytes, reservableBytes));
        }
    }

    /** With the default policies, and all of the disk tier open to reservation. */
    public CacheSettings(
            Path folder, long memoryBytes, long diskBytes, long freeSpaceFloorBytes, Duration peerTimeout) {
        this(
                folder,
                memoryBytes,
                diskBytes,
                freeSpaceFloorBytes,
                peerTimeout,
                diskBytes,
                Eviction.DEFAULT,
                Placement.DEFAULT,
                RepairSettings.DEFAULT);
    }

    public CacheSettings withReservableBytes(long bytes) {
        return with(bytes, eviction, placement, repair);
    }

    public CacheSettings withEviction(Eviction policy) {
        return with(reservableBytes, policy, placement, repair);
    }

    public CacheSettings withPlacement(PlacementPolicy policy) {
        return with(reservableBytes, eviction, policy, repair);
    }

    public CacheSettings withRepair(RepairSettings settings) {
        return with(reservableBytes, eviction, placement, settings);
    }

    private CacheSettings with(long reservable, Eviction evicting, PlacementPolicy placing, RepairSettings repairing) {
        return new CacheSettings(
                folder,
                memoryBytes,
                diskBytes,
                freeSpaceFloorBytes,
                peerTimeout,
                reservable,
                evicting,
                placing,
                repairing);
    }
}
