package dev.stowage.csi;

import dev.stowage.volume.catalog.StoreRecord;
import dev.stowage.volume.catalog.Tenancy;
import dev.stowage.volume.catalog.VolumeHandle;
import dev.stowage.volume.catalog.VolumeRecord;
import io.grpc.Status;
import java.util.Optional;

/** The checks against a store's record in Ceph, which provisioning and publishing share. */
public final class Tenants {
    /** The kubelet names a pod's namespace under this key of a volume's context, whatever the PersistentVolume has there. */
    public static final String POD_NAMESPACE = "csi.storage.k8s.io/pod.namespace";

    private Tenants() {}

    public static void requireAdmitted(StoreRecord store, String namespace) {
        Tenancy tenancy = store.tenancy();
        if (!tenancy.admits(namespace)) {
            throw Calls.refusal(
                    Status.PERMISSION_DENIED,
                    "The namespace %s may not use the StorageSLA %s/%s. Its owner can add the namespace to spec.allowedNamespaces."
                            .formatted(namespace, tenancy.namespace(), tenancy.name()));
        }
    }

    /** Gives the store if it has this volume, ready for use. */
    public static StoreRecord requireVolume(Optional<StoreRecord> store, VolumeHandle handle) {
        StoreRecord record = store.orElseThrow(() -> noVolume(handle));
        var _ = volume(record, handle);
        return record;
    }

    /** Refuses a volume that is not ready, and a snapshot. */
    public static VolumeRecord volume(StoreRecord store, VolumeHandle handle) {
        return store.volume(handle.volume())
                .filter(volume -> volume.state() == VolumeRecord.State.READY && !volume.isSnapshot())
                .orElseThrow(() -> noVolume(handle));
    }

    static void requireOwner(VolumeRecord source, String namespace) {
        if (!source.owner().equals(namespace)) {
            throw Calls.refusal(
                    Status.PERMISSION_DENIED,
                    "The %s does not belong to the namespace %s. Only its owner can copy or share it."
                            .formatted(source.isSnapshot() ? "snapshot" : "volume", namespace));
        }
    }

    private static RuntimeException noVolume(VolumeHandle handle) {
        return Calls.refusal(
                Status.NOT_FOUND,
                "Store %s has no volume %s. Check spec.csi.volumeHandle of the PersistentVolume."
                        .formatted(handle.store(), handle.volume()));
    }
}
