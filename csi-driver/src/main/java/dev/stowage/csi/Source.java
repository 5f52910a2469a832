package dev.stowage.csi;

import dev.stowage.csi.v1.VolumeContentSource;
import dev.stowage.volume.catalog.StoreRecord;
import dev.stowage.volume.catalog.VolumeHandle;
import dev.stowage.volume.catalog.VolumeRecord;
import io.grpc.Status;

/** The snapshot or volume that a new volume starts from. */
record Source(VolumeHandle handle, boolean snapshot) {
    static Source of(VolumeContentSource source) {
        if (source.hasVolume()) {
            return new Source(VolumeId.of(source.getVolume().getVolumeId()).owned("cloned"), false);
        }
        String id = source.getSnapshot().getSnapshotId();
        if (id.isEmpty()) {
            throw Calls.refusal(
                    Status.INVALID_ARGUMENT, "volume_content_source names nothing. Check the claim's dataSource.");
        }
        return new Source(VolumeId.owning(id).orElseThrow(() -> noSnapshot(id)), true);
    }

    /** Refuses a source that is missing, or is not the claim's to copy. */
    VolumeRecord find(StoreRecord store, Claim claim) {
        if (!handle.store().equals(store.id())) {
            throw Calls.refusal(
                    Status.INVALID_ARGUMENT,
                    "The claim's dataSource belongs to another StorageSLA. Use the StorageClass of the source, or copy the files.");
        }
        VolumeRecord source = snapshot
                ? store.volume(handle.volume())
                        .filter(Snapshots::isUsable)
                        .orElseThrow(() -> noSnapshot(handle.toString()))
                : Tenants.volume(store, handle);
        Tenants.requireOwner(source, claim.namespace());
        return source;
    }

    private static RuntimeException noSnapshot(String id) {
        return Calls.refusal(Status.NOT_FOUND, "There is no snapshot " + id + ". Check the claim's dataSource.");
    }
}
