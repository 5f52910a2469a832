package dev.stowage.cli;

import dev.stowage.admission.InputException;
import dev.stowage.ceph.admin.CephAdmin;
import dev.stowage.crds.StorageSLA;
import dev.stowage.volume.Volumes;
import dev.stowage.volume.catalog.StoreIndex;
import dev.stowage.volume.catalog.StoreRecord;
import dev.stowage.volume.catalog.Tenancy;
import dev.stowage.volume.catalog.VolumeRecord;
import dev.stowage.volume.session.RollCall;
import java.util.List;
import java.util.stream.Stream;

/**
 * The steps in Ceph that pass a store to the SLA of another cluster.
 *
 * @param inUse whether its mounts are this cluster's own, and must go on
 */
record Handover(CephAdmin admin, StoreIndex index, StoreRecord store, boolean inUse) {
    /** Throws {@link InputException} unless the SLA can take the store. Changes nothing. */
    void check(StorageSLA sla) {
        Tenancy earlier = store.tenancy();
        if (sla.isMarkedForDeletion()) {
            throw new InputException("The SLA is being deleted. Apply it again once it has gone.");
        }
        if (!sla.getSpec().network().equals(earlier.network())) {
            throw new InputException("spec.network must be " + earlier.network()
                    + ", where its volumes are. Delete the SLA, and apply it with that.");
        }
        if ((sla.getSpec().encryption() != null) != earlier.encrypted()) {
            throw new InputException("spec.encryption must be " + (earlier.encrypted() ? "set" : "absent")
                    + ", as it was. Delete the SLA, and apply it so.");
        }
        if (index.list().stream()
                .anyMatch(entry -> entry.slaUid().equals(sla.getMetadata().getUid()))) {
            throw new InputException("The SLA has another store than " + store.id()
                    + ", and can have only one. Copy the data over with `stowage volume mount`.");
        }
        if (!inUse
                && store.volumes().stream()
                        .map(VolumeRecord::family)
                        .distinct()
                        .anyMatch(family ->
                                RollCall.isAnswered(admin.objects(store.id()), admin.catalogPool(), family))) {
            throw new InputException(
                    "A volume of the store " + store.id()
                            + " is mounted. If another cluster still uses it, stop that one's pods, or give this cluster's network another name. If the mounts are this cluster's own, add --in-use.");
        }
    }

    /** A line for each step but the handover itself. */
    List<String> report() {
        return Stream.concat(
                        unfinished()
                                .map(volume -> volume.name() + ": removed, since it was left "
                                        + (volume.state() == VolumeRecord.State.DELETING
                                                ? "half deleted"
                                                : "half made")),
                        Stream.of(inUse ? "key: kept" : "key: revoked"))
                .toList();
    }

    void run(StorageSLA sla) {
        revokeKey();
        Volumes volumes = new Volumes(admin.objects(store.id()), admin.catalogPool());
        unfinished().forEach(volume -> volumes.delete(volume.id()));
        if (!index.reassign(store.id(), sla.getMetadata().getUid())) {
            throw new InputException("The SLA got another store meanwhile. Run the command again.");
        }
        // Until now, an earlier operator that still runs could make the key again.
        revokeKey();
    }

    /** With its key, the earlier cluster would delete the data when someone clears out its claims. */
    private void revokeKey() {
        if (!inUse) {
            admin.removeKey(store.id());
        }
    }

    /** Only the cluster that began these calls would repeat them. No pod has used a volume that is half made. */
    private Stream<VolumeRecord> unfinished() {
        return store.volumes().stream().filter(volume -> !inUse && volume.state() != VolumeRecord.State.READY);
    }
}
