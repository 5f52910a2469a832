package dev.stowage.csi;

import dev.stowage.cache.PageCache;
import dev.stowage.volume.Host;
import dev.stowage.volume.Volumes;
import dev.stowage.volume.catalog.Catalog;
import dev.stowage.volume.catalog.StoreRecord;
import dev.stowage.volume.catalog.VolumeHandle;
import java.nio.file.Path;
import java.util.Optional;
import java.util.function.Function;

/** The controller's way to the stores in Ceph. */
final class Backend {
    private final Stores stores = new Stores();
    private final Function<String, StoreAccess> access;
    private final Host host;

    /** @param scratch holds a volume's metadata while it is being snapshotted or cloned */
    Backend(Function<String, StoreAccess> access, Path scratch) {
        this.access = access;
        this.host = Host.of("controller", scratch, PageCache.none());
    }

    Host host() {
        return host;
    }

    <T> T in(String store, Function<Volumes, T> work) {
        StoreAccess key = access.apply(store);
        try (Stores.Lease lease = stores.lease(key)) {
            return work.apply(key.volumes(lease.objects()));
        }
    }

    Optional<StoreRecord> read(String store) {
        StoreAccess key = access.apply(store);
        try (Stores.Lease lease = stores.lease(key)) {
            return new Catalog(lease.objects(), key.catalogPool()).read();
        }
    }

    /** Deletes a volume or a snapshot, but never one in place of the other. */
    void delete(VolumeHandle handle, boolean snapshot) {
        var _ = in(handle.store(), volumes -> {
            if (read(handle.store())
                    .flatMap(store -> store.volume(handle.volume()))
                    .filter(record -> record.isSnapshot() == snapshot)
                    .isPresent()) {
                volumes.delete(handle.volume());
            }
            return handle;
        });
    }
}
