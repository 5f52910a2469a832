package dev.stowage.e2e.bench;

import dev.stowage.ceph.Credentials;
import dev.stowage.ceph.ObjectStore;
import dev.stowage.ceph.rados.RadosObjectStore;
import dev.stowage.localceph.Folders;
import dev.stowage.localceph.Host;
import dev.stowage.localceph.LocalCeph;
import dev.stowage.volume.Volumes;
import dev.stowage.volume.catalog.Catalog;
import dev.stowage.volume.catalog.Ids;
import dev.stowage.volume.catalog.Layout;
import dev.stowage.volume.catalog.StoreRecord;
import dev.stowage.volume.catalog.Tenancy;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;

/** A Ceph cluster of one OSD at the far end of a {@link ShapedLink}, with a pool. */
final class RemoteStore implements AutoCloseable {
    static final String POOL = "bench";

    private static final String HOST = "a";
    private static final int MONITOR_PORT = 3300;

    private final LocalCeph ceph;

    /** What a process in the site needs to reach a store. It holds a key, so it never goes on a command line. */
    record Access(String monitors, String key, String store) {
        ObjectStore connect() {
            return RadosObjectStore.connect(new Credentials(monitors, "admin", key), store);
        }

        /** Gives the id of a volume, and makes it and the store if they are not there. */
        String volume(ObjectStore objects, String name) {
            new Catalog(objects, POOL)
                    .createIfAbsent(StoreRecord.of(
                            store,
                            new Tenancy("bench", "bench", "bench", List.of(), 1L << 50),
                            List.of(new Layout.Group(POOL, 1, List.of(HOST), Map.of()))));
            return new Volumes(objects, POOL).create(name, "bench", 1L << 40).id();
        }

        @Override
        public String toString() {
            return "store " + store + " at " + monitors;
        }
    }

    RemoteStore(Path folder, ShapedLink link) {
        Host host = new Host(HOST, ShapedLink.STORE_ADDRESS, link.store().enter());
        ceph = LocalCeph.start(Folders.create(folder), host, MONITOR_PORT, List.of(host));
        ceph.createPool(POOL);
    }

    Access newStore() {
        return new Access(ceph.monitors(), ceph.adminKey(), Ids.random());
    }

    @Override
    public void close() {
        ceph.close();
    }
}
