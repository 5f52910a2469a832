package dev.stowage.csi;

import dev.stowage.crds.Names;
import dev.stowage.csi.v1.Topology;
import dev.stowage.csi.v1.Volume;
import dev.stowage.volume.Volumes;
import dev.stowage.volume.catalog.StoreRecord;
import dev.stowage.volume.catalog.VolumeHandle;
import dev.stowage.volume.catalog.VolumeRecord;
import io.grpc.Status;
import java.util.Optional;

/** Creates and expands volumes in Ceph. Each call finishes what an earlier one left half done. */
record Provisioner(Backend backend, Sharing sharing) {
    private static final long DEFAULT_BYTES = 1L << 30;

    Volume.Builder create(Claim claim) {
        return backend.in(claim.store(), volumes -> {
            StoreRecord store = volumes.store();
            Tenants.requireAdmitted(store, claim.namespace());
            if (claim.encrypted() && !store.tenancy().encrypted()) {
                throw Calls.refusal(
                        Status.FAILED_PRECONDITION,
                        "The StorageClass promises encryption, but its StorageSLA does not encrypt. Check the SLA's spec.encryption.");
            }
            Optional<VolumeRecord> earlier = store.volumeNamed(claim.name());
            if (earlier.isEmpty()) {
                Optional<Sharing.Offer> offer = sharing.offerFor(claim);
                if (offer.isPresent()) {
                    return borrow(claim, offer.get(), store);
                }
            }
            VolumeRecord volume =
                    earlier.isPresent() ? finish(claim, earlier.get(), volumes) : begin(claim, store, volumes);
            return describe(new VolumeId(new VolumeHandle(store.id(), volume.id()), ""), volume);
        });
    }

    private VolumeRecord begin(Claim claim, StoreRecord store, Volumes volumes) {
        long usualBytes = claim.source()
                .map(source -> source.find(store, claim).sizeBytes())
                .orElse(DEFAULT_BYTES);
        return make(claim, claim.size().choose(usualBytes), volumes);
    }

    /** The source was checked by the call that began the volume, and may be gone by now. */
    private VolumeRecord finish(Claim claim, VolumeRecord earlier, Volumes volumes) {
        Optional<String> source = claim.source().map(named -> named.handle().volume());
        if (!earlier.owner().equals(claim.namespace())
                || !claim.size().accepts(earlier.capacityBytes())
                || !Optional.ofNullable(earlier.origin())
                        .map(VolumeRecord.Origin::source)
                        .equals(source)) {
            throw Calls.refusal(
                    Status.ALREADY_EXISTS,
                    "Volume %s exists with %d bytes, for the namespace %s, %s."
                            .formatted(
                                    claim.name(),
                                    earlier.capacityBytes(),
                                    earlier.owner(),
                                    earlier.origin() == null ? "without a source" : "from a source"));
        }
        return make(claim, earlier.capacityBytes(), volumes);
    }

    private VolumeRecord make(Claim claim, long bytes, Volumes volumes) {
        if (claim.source().isEmpty()) {
            return volumes.create(claim.name(), claim.namespace(), claim.claimName(), bytes);
        }
        String source = claim.source().get().handle().volume();
        return volumes.clone(claim.name(), claim.namespace(), claim.claimName(), bytes, source, backend.host());
    }

    /** A guest's volume is only a name: it stores nothing, and takes none of the SLA's capacity. */
    private static Volume.Builder borrow(Claim claim, Sharing.Offer offer, StoreRecord store) {
        String shared = "The claim " + offer.namespace() + "/" + offer.claim();
        Claim.check(claim.source().isEmpty(), "A claim takes either " + Sharing.SHARE_FROM + " or a dataSource.");
        Claim.check(
                offer.handle().store().equals(store.id()),
                shared + " belongs to another StorageSLA. Use the same StorageClass as it does.");
        Claim.check(offer.block() == claim.block(), shared + " has another volumeMode. Use the same as it does.");
        Claim.check(
                claim.capabilities().stream().noneMatch(Capabilities::isSingleNode),
                "A guest's claim must be ReadWriteMany or ReadOnlyMany.");
        VolumeRecord volume = Tenants.volume(store, offer.handle());
        Tenants.requireOwner(volume, offer.namespace());
        if (!claim.size().accepts(volume.capacityBytes())) {
            throw Calls.refusal(
                    Status.OUT_OF_RANGE, "%s has %d bytes. Ask for no more.".formatted(shared, volume.capacityBytes()));
        }
        return describe(VolumeId.ofGuest(offer.handle(), claim.name()), volume)
                .putVolumeContext(Sharing.CLAIM_ATTRIBUTE, offer.claim());
    }

    private static Volume.Builder describe(VolumeId id, VolumeRecord volume) {
        return Volume.newBuilder()
                .setVolumeId(id.toString())
                .setCapacityBytes(volume.capacityBytes())
                .addAccessibleTopology(Topology.newBuilder()
                        .putSegments(Names.storeNodeLabel(id.handle().store()), Names.STORE_NODE_LABEL_VALUE));
    }

    /** Gives the volume's size, which never shrinks. */
    long expand(VolumeHandle handle, Size size) {
        return backend.in(handle.store(), volumes -> {
            long present = Tenants.volume(volumes.store(), handle).capacityBytes();
            if (present > size.limitBytes()) {
                throw Calls.refusal(
                        Status.OUT_OF_RANGE, "Volume %s has %d bytes, and cannot shrink.".formatted(handle, present));
            }
            return volumes.expand(handle.volume(), Math.max(present, size.choose(present)))
                    .capacityBytes();
        });
    }

    /** The largest volume that the store would take now. */
    long roomIn(String store) {
        return backend.read(store)
                .filter(record -> !record.closed() && record.volumes().size() < Volumes.MOST_VOLUMES)
                .map(StoreRecord::unclaimedBytes)
                .orElse(0L);
    }
}
