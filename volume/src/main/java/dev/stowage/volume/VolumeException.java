package dev.stowage.volume;

/** A request about a volume that its store refuses. The message names the cause and the remedy. */
public final class VolumeException extends RuntimeException {
    public enum Reason {
        /** The store does not exist, or is closed. */
        NO_STORE,
        /** The volume does not exist, or is not ready. */
        NO_VOLUME,
        /** A volume of that name exists with another size, owner or source, or is being deleted. */
        EXISTS,
        /** The SLA's capacity, or its number of volumes, is used up. */
        FULL,
        /** Another process on this node has the volume mounted. */
        IN_USE,
        /** Acknowledged changes are not in Ceph yet. They are safe in the journal, and the mount still works on them. */
        UNSYNCED,
        /** The volume is encrypted, or is to be, and the wrapping key is missing or wrong. */
        KEY,
        /** Another node holds a single-node volume. */
        ELSEWHERE,
        /** A clone would be smaller than its source. */
        TOO_SMALL,
        /** A node that has the volume mounted runs a release that knows no snapshots or clones. */
        OLD_AGENT
    }

    private final Reason reason;

    VolumeException(Reason reason, String message) {
        super(message);
        this.reason = reason;
    }

    public Reason reason() {
        return reason;
    }
}
