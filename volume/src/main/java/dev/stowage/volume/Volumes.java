package dev.stowage.volume;

import dev.stowage.ceph.ObjectId;
import dev.stowage.ceph.ObjectStore;
import dev.stowage.volume.catalog.Catalog;
import dev.stowage.volume.catalog.Ids;
import dev.stowage.volume.catalog.StoreRecord;
import dev.stowage.volume.catalog.VolumeHandle;
import dev.stowage.volume.catalog.VolumeRecord;
import dev.stowage.volume.codec.StoredObjects;
import dev.stowage.volume.kv.RocksStore;
import dev.stowage.volume.log.Log;
import dev.stowage.volume.log.LogDeletedException;
import dev.stowage.volume.log.ObjectNames;
import dev.stowage.volume.meta.Tree;
import dev.stowage.volume.platform.LocalFiles;
import dev.stowage.volume.platform.Platform;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * The volumes of one store. Calls block, and fail with {@link VolumeException} if the store refuses them or with {@link
 * ObjectStoreException} if Ceph does. Each is safe to repeat after any failure.
 */
public final class Volumes {
    public static final int MOST_VOLUMES = 4096;

    /** A volume with its snapshots and clones. Each mount holds the metadata of them all. */
    public static final int MOST_IN_FAMILY = 256;

    private final ObjectStore objects;
    private final Catalog catalog;
    private final Keyring keys;

    /** Takes an object store opened on the store's namespace, which the caller closes after the last mount. */
    public Volumes(ObjectStore objects, String catalogPool) {
        this(objects, new Catalog(objects, catalogPool), Keyring.EMPTY);
    }

    private Volumes(ObjectStore objects, Catalog catalog, Keyring keys) {
        this.objects = objects;
        this.catalog = catalog;
        this.keys = keys;
    }

    /** The same store, with the bytes of the Secret that wraps its data keys, or with none. Deleting and expanding need none. */
    public Volumes withKey(byte @Nullable [] wrappingKey) {
        return new Volumes(objects, catalog, new Keyring(wrappingKey));
    }

    /** Whether the volume needs no wrapping key, or the one that was given is its own. */
    public boolean opens(VolumeRecord volume) {
        try {
            var _ = keys.open(volume);
            return true;
        } catch (VolumeException e) {
            return false;
        }
    }

    /** Starts to load, side by side and in the background, what a process's first mount would otherwise wait for in turn. */
    public static void warmUp() {
        var _ = Platform.system().spawn(RocksStore::load);
        var _ = Platform.system().spawn(Catalog::warmUp);
    }

    public StoreRecord store() {
        return catalog.read().orElseThrow(Volumes::noStore);
    }

    /** Makes an empty volume, or gives the one that an earlier call with the same arguments made. */
    public VolumeRecord create(String name, String owner, long capacityBytes) {
        return create(name, owner, "", capacityBytes);
    }

    public VolumeRecord create(String name, String owner, String claim, long capacityBytes) {
        if (capacityBytes <= 0) {
            throw new IllegalArgumentException("A volume's size must be positive, not " + capacityBytes + " bytes.");
        }
        String family = Ids.random();
        VolumeRecord wanted = new VolumeRecord(
                Ids.random(),
                name,
                owner,
                claim,
                family,
                Tree.FIRST.number(),
                capacityBytes,
                VolumeRecord.State.CREATING,
                0,
                0,
                null,
                keys.newDataKey(store(), family));
        StoreRecord store = update(present -> Claims.with(present, wanted));
        VolumeRecord volume = Claims.earlier(store, wanted).orElseThrow();
        if (volume.state() == VolumeRecord.State.CREATING) {
            log(volume).create(store.logPools().getLast());
            return finish(volume, capacityBytes);
        }
        return volume;
    }

    /**
     * Takes a snapshot, or finishes or gives the one of that name. It holds all that was synced or closed before the call,
     * unless the volume's only mount is dead and has kept some of it.
     *
     * @param host lends a folder, which holds the family's metadata until the call returns
     */
    public VolumeRecord snapshot(String name, String sourceId, Host host) {
        return snapshot(name, "", sourceId, host);
    }

    /** As the other, with the name of the VolumeSnapshot, for people who look for it in Ceph. */
    public VolumeRecord snapshot(String name, String claim, String sourceId, Host host) {
        return copy(new CopyRequest(name, true, "", claim, 0, sourceId), host);
    }

    /** Makes a volume with the files of a snapshot, or of a volume as {@link #snapshot} would hold them. It copies no data. */
    public VolumeRecord clone(String name, String owner, String claim, long capacityBytes, String sourceId, Host host) {
        return copy(new CopyRequest(name, false, owner, claim, capacityBytes, sourceId), host);
    }

    private VolumeRecord copy(CopyRequest request, Host host) {
        StoreRecord store = store();
        Optional<VolumeRecord> earlier = request.earlier(store);
        if (earlier.isPresent() && earlier.get().state() == VolumeRecord.State.READY) {
            return earlier.get();
        }
        VolumeRecord wanted = earlier.isPresent() ? earlier.get() : request.record(store, host.platform());
        // Refuses what it can before the metadata is loaded.
        var _ = Claims.with(store, wanted);
        try (Copier copier = Copier.open(log(wanted, host.platform()), host)) {
            copier.requireNoOldMount();
            VolumeRecord sized = wanted.isSnapshot()
                    ? wanted.withCapacity(copier.usedBytes(CopyRequest.sourceTree(wanted)))
                    : wanted;
            VolumeRecord copy = earlier.isPresent()
                    ? wanted
                    : Claims.earlier(update(present -> Claims.with(present, sized)), sized)
                            .orElseThrow();
            try {
                if (!copier.copy(CopyRequest.sourceTree(copy), new Tree(copy.tree()))) {
                    throw deletedMeanwhile(request);
                }
                return finish(copy, copy.isSnapshot() ? copier.usedBytes(new Tree(copy.tree())) : copy.capacityBytes());
            } catch (VolumeException e) {
                delete(copy.id(), now -> now.state() == VolumeRecord.State.CREATING);
                throw e;
            }
        } catch (LogDeletedException e) {
            throw deletedMeanwhile(request);
        }
    }

    private VolumeRecord finish(VolumeRecord volume, long capacityBytes) {
        return Claims.ready(
                update(store -> store.volume(volume.id())
                        .filter(now -> now.state() == VolumeRecord.State.CREATING)
                        .map(now -> Claims.resized(store, now, capacityBytes)
                                .withVolume(now.id(), sized -> sized.withState(VolumeRecord.State.READY)))
                        .orElse(store)),
                volume.id());
    }

    /** Raises a volume's size to at least this. Its mounts learn of it within five seconds, or when they run out of space. */
    public VolumeRecord expand(String volumeId, long capacityBytes) {
        return Claims.ready(
                update(store -> {
                    VolumeRecord volume = Claims.ready(store, volumeId);
                    if (volume.isSnapshot()) {
                        throw new VolumeException(
                                VolumeException.Reason.NO_VOLUME,
                                volume.name() + " is a snapshot. Restore it to a larger volume.");
                    }
                    return Claims.resized(store, volume, Math.max(capacityBytes, volume.capacityBytes()));
                }),
                volumeId);
    }

    /**
     * Deletes a volume or a snapshot. The last of a family takes all objects with it; what only another held is left to the
     * family's clean-up. One that does not exist counts as deleted.
     */
    public void delete(String volumeId) {
        delete(volumeId, _ -> true);
    }

    private void delete(String volumeId, Predicate<VolumeRecord> condition) {
        Optional<StoreRecord> store = catalog.update(present -> present.volume(volumeId)
                .filter(condition)
                .map(found -> Claims.without(present, found))
                .orElse(present));
        Optional<VolumeRecord> volume = store.flatMap(found -> found.volume(volumeId))
                .filter(found -> found.state() == VolumeRecord.State.DELETING);
        if (store.isEmpty() || volume.isEmpty()) {
            return;
        }
        Log log = new Log(objects, catalog.pool(), volume.get().family(), Platform.system());
        StoredObjects.removeAll(objects, List.of(log.headId()));
        // Segments go first: without them, a mount that was left behind can commit nothing more.
        removeObjects(
                log.names(),
                store.get().logPools(),
                name -> log.names().segmentOf(name).isPresent());
        removeObjects(log.names(), store.get().pools(), _ -> true);
        catalog.update(present -> Claims.withoutFamily(present, volume.get().family()));
    }

    /**
     * Opens a session on a volume, or takes up the one that this node's last process left. If another node had the volume
     * to itself and has gone silent, this waits until that node is fenced.
     *
     * @param site names the replicas to read from; for a site that the plan does not have, the primaries serve
     */
    public Mount mount(String volumeId, Host host, String site, MountListener listener) {
        return open(volumeId, host, site, listener).mount();
    }

    /** Reads a volume's metadata into the host's folder. It opens no session, so mounts do not notice it. */
    public Inspection inspect(String volumeId, Host host) {
        return inspect(volumeId, host, "");
    }

    /** As the other, with data read from a site's replicas. */
    public Inspection inspect(String volumeId, Host host, String site) {
        return open(volumeId, host, site, _ -> {});
    }

    private Inspection open(String volumeId, Host host, String site, MountListener listener) {
        StoreRecord store = store();
        VolumeRecord volume = Claims.ready(store, volumeId);
        Log log = log(volume, host.platform());
        Path folder = host.folder().resolve(new VolumeHandle(store.id(), volumeId).toString());
        Runnable unlock = FolderLock.tryLock(folder)
                .orElseThrow(() -> new VolumeException(
                        VolumeException.Reason.IN_USE,
                        "Another mount is using " + folder + ". Wait for it to stop, or choose another state folder."));
        try {
            return new Inspection(new Mount(
                    new Mount.Source(objects, catalog, store, volume, log, site), host, folder, unlock, listener));
        } catch (RuntimeException e) {
            unlock.run();
            throw e;
        }
    }

    /** Removes what a node keeps for this store's deleted volumes. */
    public void pruneLocalState(Host host) {
        List<Path> folders = LocalFiles.list(host.folder());
        StoreRecord store = store();
        for (Path folder : folders) {
            String name = LocalFiles.name(folder);
            String volume = name.substring(name.indexOf('-') + 1);
            if (name.startsWith(store.id() + "-")
                    && Ids.isValid(volume)
                    && store.volume(volume).isEmpty()) {
                FolderLock.tryLock(folder).ifPresent(unlock -> {
                    try {
                        LocalFiles.deleteTree(folder);
                    } finally {
                        unlock.run();
                    }
                });
            }
        }
    }

    private StoreRecord update(UnaryOperator<StoreRecord> change) {
        return catalog.update(change).orElseThrow(Volumes::noStore);
    }

    private void removeObjects(ObjectNames names, Collection<String> pools, Predicate<String> chosen) {
        List<ObjectId> batch = new ArrayList<>();
        names.list(objects, pools, object -> {
            if (chosen.test(object.name()) && batch.add(object) && batch.size() >= 1024) {
                StoredObjects.removeAll(objects, batch);
                batch.clear();
            }
        });
        StoredObjects.removeAll(objects, batch);
    }

    Log log(VolumeRecord volume) {
        return log(volume, Platform.system());
    }

    private Log log(VolumeRecord volume, Platform platform) {
        return new Log(objects, catalog.pool(), volume.family(), platform, keys.open(volume));
    }

    private static VolumeException deletedMeanwhile(CopyRequest request) {
        return new VolumeException(
                VolumeException.Reason.NO_VOLUME,
                request.name() + " was deleted while it was being made. Ask for it again.");
    }

    private static VolumeException noStore() {
        return new VolumeException(
                VolumeException.Reason.NO_STORE,
                "Ceph has no record of the store. Its StorageSLA was deleted, or is not ready yet.");
    }
}
