package dev.stowage.cli;

import dev.stowage.admission.InputException;
import dev.stowage.ceph.Credentials;
import dev.stowage.ceph.ObjectStore;
import dev.stowage.ceph.ObjectStoreException;
import dev.stowage.ceph.rados.Monitors;
import dev.stowage.ceph.rados.RadosObjectStore;
import dev.stowage.volume.Volumes;
import dev.stowage.volume.catalog.Catalog;
import dev.stowage.volume.catalog.Ids;
import dev.stowage.volume.catalog.StoreIndex;
import dev.stowage.volume.catalog.StoreRecord;
import dev.stowage.volume.catalog.VolumeHandle;
import dev.stowage.volume.catalog.VolumeRecord;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;

/** The volumes that a Ceph key reaches, found through the catalog pools alone. */
final class CephVolumes implements AutoCloseable {
    private static final Duration TIMEOUT = Duration.ofSeconds(30);
    private static final String STORE_USER = "stowage.";

    private final Credentials credentials;
    private final RadosObjectStore index;

    record Found(Volumes volumes, StoreRecord store, VolumeRecord volume) {
        String handle() {
            return new VolumeHandle(store.id(), volume.id()).toString();
        }

        String claim() {
            return volume.owner() + "/" + (volume.claim().isEmpty() ? volume.name() : volume.claim());
        }
    }

    CephVolumes(Credentials credentials) {
        this.credentials = credentials;
        this.index = RadosObjectStore.connect(credentials, StoreIndex.NAMESPACE, TIMEOUT);
    }

    List<Found> list() {
        List<Found> found = new ArrayList<>();
        for (String pool : catalogPools()) {
            for (String id : stores(pool)) {
                ObjectStore objects = index.inNamespace(id);
                read(new Catalog(objects, pool))
                        .ifPresent(store -> store.volumes()
                                .forEach(volume -> found.add(new Found(new Volumes(objects, pool), store, volume))));
            }
        }
        return found;
    }

    /** Finds a volume, or else a snapshot, by its handle, its name, or its claim as NAMESPACE/NAME. */
    Found find(String name) {
        List<Found> matches = list().stream()
                .filter(one ->
                        List.of(one.handle(), one.volume().name(), one.claim()).contains(name))
                .toList();
        if (matches.stream().anyMatch(one -> !one.volume().isSnapshot())) {
            matches = matches.stream().filter(one -> !one.volume().isSnapshot()).toList();
        }
        if (matches.size() != 1) {
            throw new InputException(
                    matches.isEmpty()
                            ? "No volume has the handle, name or claim \"" + name
                                    + "\". `stowage volume list` shows those that this key reaches."
                            : "\"" + name + "\" fits several volumes. Give one of their handles: "
                                    + matches.stream().map(Found::handle).collect(Collectors.joining(", ")));
        }
        return matches.getFirst();
    }

    @Override
    public void close() {
        index.close();
    }

    private List<String> catalogPools() {
        try (Monitors monitors = new Monitors(credentials, TIMEOUT)) {
            return monitors.send("osd lspools", Map.of()).json().findValuesAsText("poolname").stream()
                    .filter(pool -> pool.startsWith("stowage.") && pool.endsWith(".catalog"))
                    .toList();
        }
    }

    private List<String> stores(String pool) {
        return isStoreUser()
                ? List.of(credentials.userId().substring(STORE_USER.length()))
                : new StoreIndex(index, pool)
                        .list().stream().map(StoreIndex.Entry::store).toList();
    }

    private Optional<StoreRecord> read(Catalog catalog) {
        try {
            return catalog.read();
        } catch (ObjectStoreException e) {
            // A store's key reaches the catalog of its own network only.
            if (e.kind() == ObjectStoreException.Kind.DENIED && isStoreUser()) {
                return Optional.empty();
            }
            throw e;
        }
    }

    private boolean isStoreUser() {
        return credentials.userId().startsWith(STORE_USER)
                && Ids.isValid(credentials.userId().substring(STORE_USER.length()));
    }
}
