package dev.stowage.volume;

import dev.stowage.volume.catalog.StoreRecord;
import dev.stowage.volume.catalog.VolumeRecord;
import dev.stowage.volume.session.UnavailableException;
import java.util.Optional;
import java.util.stream.Stream;

/** Decides what a store's record becomes when a volume or snapshot is added, grows or goes. It does no I/O. */
final class Claims {
    private Claims() {}

    /** The record that an earlier request for the same name made. Throws if that request differed. */
    static Optional<VolumeRecord> earlier(StoreRecord store, VolumeRecord wanted) {
        Optional<VolumeRecord> found =
                wanted.isSnapshot() ? store.snapshotNamed(wanted.name()) : store.volumeNamed(wanted.name());
        found.ifPresent(volume -> requireLike(volume, wanted.owner(), wanted.capacityBytes(), sourceOf(wanted)));
        return found;
    }

    /** A snapshot's owner and size follow from its source. */
    static void requireLike(VolumeRecord volume, String owner, long capacityBytes, String source) {
        if (volume.state() == VolumeRecord.State.DELETING
                || !sourceOf(volume).equals(source)
                || (!volume.isSnapshot()
                        && (volume.capacityBytes() != capacityBytes
                                || !volume.owner().equals(owner)))) {
            throw new VolumeException(
                    VolumeException.Reason.EXISTS,
                    (volume.isSnapshot() ? "Snapshot " : "Volume ") + volume.name() + " exists with "
                            + volume.sizeBytes() + " bytes for namespace " + volume.owner()
                            + (volume.origin() == null ? "" : ", made from " + sourceOf(volume)) + ", in state "
                            + volume.state() + ". Choose another name.");
        }
    }

    /** Adds a record, unless an earlier request has. */
    static StoreRecord with(StoreRecord store, VolumeRecord wanted) {
        if (earlier(store, wanted).isPresent()) {
            return store;
        }
        if (store.closed()) {
            throw new VolumeException(
                    VolumeException.Reason.NO_STORE, sla(store) + " is being deleted, and takes no new volume.");
        }
        if (store.volumes().size() >= Volumes.MOST_VOLUMES) {
            throw new VolumeException(
                    VolumeException.Reason.FULL,
                    sla(store) + " has its " + Volumes.MOST_VOLUMES
                            + " volumes and snapshots. Delete one, or use another SLA.");
        }
        if (store.family(wanted.family()).size() >= Volumes.MOST_IN_FAMILY) {
            throw new VolumeException(
                    VolumeException.Reason.FULL,
                    "The source's family has its " + Volumes.MOST_IN_FAMILY
                            + " volumes and snapshots. Delete one, or copy the files into a new volume.");
        }
        if (store.usesTree(wanted.family(), wanted.tree())) {
            throw new UnavailableException("Another copy drew the same tree number at the same time. Try again.");
        }
        requireRoom(store, wanted, wanted.capacityBytes());
        int oldestLayout = wanted.origin() == null
                ? store.layouts().getLast().id()
                : ready(store, sourceOf(wanted)).oldestLayout();
        return store.withVolumes(
                Stream.concat(store.volumes().stream(), Stream.of(wanted.withProgress(oldestLayout, 0)))
                        .toList());
    }

    static StoreRecord resized(StoreRecord store, VolumeRecord volume, long capacityBytes) {
        requireRoom(store, volume, capacityBytes - volume.capacityBytes());
        return store.withVolume(volume.id(), present -> present.withCapacity(capacityBytes));
    }

    /** A family's last member stays listed until its objects are gone. Any other leaves its tree to clean-up. */
    static StoreRecord without(StoreRecord store, VolumeRecord volume) {
        if (store.family(volume.family()).size() == 1) {
            return store.withVolume(volume.id(), present -> present.withState(VolumeRecord.State.DELETING));
        }
        return store.withVolumes(store.volumes().stream()
                        .filter(other -> !other.id().equals(volume.id()))
                        .toList())
                .withDiscarded(Stream.concat(
                                store.discarded().stream(),
                                Stream.of(new StoreRecord.Discarded(volume.family(), volume.tree())))
                        .toList());
    }

    static StoreRecord withoutFamily(StoreRecord store, String family) {
        return store.withVolumes(store.volumes().stream()
                        .filter(other -> !other.family().equals(family))
                        .toList())
                .withDiscarded(store.discarded().stream()
                        .filter(other -> !other.family().equals(family))
                        .toList());
    }

    static VolumeRecord ready(StoreRecord store, String volumeId) {
        return store.volume(volumeId)
                .filter(volume -> volume.state() == VolumeRecord.State.READY)
                .orElseThrow(() -> new VolumeException(
                        VolumeException.Reason.NO_VOLUME,
                        "Store " + store.id() + " has no volume " + volumeId
                                + " that is ready. It was deleted, or the handle is wrong."));
    }

    static String sla(StoreRecord store) {
        return "StorageSLA " + store.tenancy().namespace() + "/"
                + store.tenancy().name();
    }

    private static void requireRoom(StoreRecord store, VolumeRecord volume, long moreBytes) {
        if (moreBytes > store.unclaimedBytes()) {
            throw new VolumeException(
                    VolumeException.Reason.FULL,
                    (volume.isSnapshot() ? "The snapshot's files need " : "The claim asks for ") + moreBytes
                            + (store.volume(volume.id()).isPresent() ? " more" : "") + " bytes, but " + sla(store)
                            + " has "
                            + store.unclaimedBytes() + " left of its "
                            + store.tenancy().capacityBytes()
                            + (volume.isSnapshot() ? ". Delete a snapshot" : ". Ask for less")
                            + ", or raise the SLA's spec.capacity.");
        }
    }

    private static String sourceOf(VolumeRecord volume) {
        return volume.origin() == null ? "" : volume.origin().source();
    }
}
