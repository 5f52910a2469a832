package dev.stowage.volume.catalog;

import com.fasterxml.jackson.annotation.JsonIgnore;
import com.fasterxml.jackson.annotation.JsonInclude;
import org.jspecify.annotations.Nullable;

/**
 * One volume or snapshot of a store.
 *
 * @param name the name that CSI asked for, unique among the store's volumes or among its snapshots
 * @param owner the Kubernetes namespace of the claim
 * @param claim the claim's name, or empty if there was none; it is for people who look for a volume in Ceph
 * @param family names the log and the block table, which a volume shares with its snapshots and clones
 * @param tree the volume's number within the family's metadata
 * @param capacityBytes what it claims of the SLA's capacity: a volume's size, or the bytes in a snapshot's files
 * @param oldestLayout nothing of the family lies under an earlier layout, or ever will again
 * @param bytesToMove what the family's blocks under earlier layouts than the newest held, when that was last counted;
 *     only the family's first record has it
 * @param origin null for a volume that began empty
 * @param wrappedKey the family's data key, or null if the family is not encrypted
 */
public record VolumeRecord(
        String id,
        String name,
        String owner,
        String claim,
        String family,
        int tree,
        long capacityBytes,
        State state,
        int oldestLayout,
        long bytesToMove,
        @JsonInclude(JsonInclude.Include.NON_NULL) @Nullable Origin origin,
        @JsonInclude(JsonInclude.Include.NON_NULL) @Nullable String wrappedKey) {
    public enum State {
        CREATING,
        READY,
        DELETING
    }

    /**
     * What a snapshot or a clone was made from.
     *
     * @param source the id of a volume or snapshot, which may be gone
     * @param tree the source's tree
     * @param snapshot whether the copy is a snapshot, and not a volume
     * @param takenMillis when the copy was first asked for, since 1970
     * @param sizeBytes the source's size at that time
     */
    public record Origin(String source, int tree, boolean snapshot, long takenMillis, long sizeBytes) {}

    public VolumeRecord(
            String id,
            String name,
            String owner,
            String claim,
            String family,
            int tree,
            long capacityBytes,
            State state,
            int oldestLayout,
            long bytesToMove) {
        this(id, name, owner, claim, family, tree, capacityBytes, state, oldestLayout, bytesToMove, null, null);
    }

    @JsonIgnore
    public boolean isSnapshot() {
        return origin != null && origin.snapshot();
    }

    public boolean encrypted() {
        return wrappedKey != null;
    }

    /** The size that {@code df} shows, and the least that a clone can have. */
    public long sizeBytes() {
        return origin != null && origin.snapshot() ? origin.sizeBytes() : capacityBytes;
    }

    public VolumeRecord withState(State newState) {
        return new VolumeRecord(
                id,
                name,
                owner,
                claim,
                family,
                tree,
                capacityBytes,
                newState,
                oldestLayout,
                bytesToMove,
                origin,
                wrappedKey);
    }

    public VolumeRecord withCapacity(long bytes) {
        return new VolumeRecord(
                id, name, owner, claim, family, tree, bytes, state, oldestLayout, bytesToMove, origin, wrappedKey);
    }

    public VolumeRecord withProgress(int oldest, long bytesLeft) {
        return new VolumeRecord(
                id,
                name,
                owner,
                claim,
                family,
                tree,
                capacityBytes,
                state,
                Math.max(oldest, oldestLayout),
                bytesLeft,
                origin,
                wrappedKey);
    }
}
