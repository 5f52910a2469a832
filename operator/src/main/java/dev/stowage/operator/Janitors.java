package dev.stowage.operator;

import dev.stowage.cache.PageCache;
import dev.stowage.cache.SitePacer;
import dev.stowage.ceph.Credentials;
import dev.stowage.ceph.ObjectStore;
import dev.stowage.ceph.rados.RadosObjectStore;
import dev.stowage.volume.Host;
import dev.stowage.volume.Janitor;
import dev.stowage.volume.Volumes;
import dev.stowage.volume.catalog.StoreRecord;
import java.lang.System.Logger.Level;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** Cleans and moves the volumes that nobody mounts, one store at a time, on a thread of its own. */
final class Janitors implements AutoCloseable {
    private static final System.Logger LOG = System.getLogger(Janitors.class.getName());

    /** The same in every operator, and no node's, since a node's name has no space. */
    private static final String NAME = "the operator";

    @SuppressWarnings("ArrayRecordComponent") // Never compared.
    private record Post(Credentials key, byte @Nullable [] wrappingKey, ObjectStore objects, Janitor janitor) {}

    private final Map<String, Post> bySla = new ConcurrentHashMap<>();
    private final ScheduledExecutorService thread = Executors.newSingleThreadScheduledExecutor(
            Thread.ofPlatform().daemon().name("janitor").factory());
    private final Settings settings;
    private final Host host;

    Janitors(Settings settings) {
        this.settings = settings;
        this.host = Host.of(NAME, settings.scratch(), PageCache.none()).with(SitePacer.alone());
    }

    void start() {
        long pause = settings.janitorPause().toMillis();
        var _ = thread.scheduleWithFixedDelay(this::round, pause, pause, TimeUnit.MILLISECONDS);
    }

    /**
     * Adds a store to the rounds. It is reached with its own key, and with the patience that data needs. Without the wrapping
     * key, its encrypted volumes are left as they are.
     */
    void tend(String slaUid, StoreRecord store, Backend backend, byte @Nullable [] wrappingKey) {
        if (store.volumes().isEmpty()) {
            dismiss(slaUid);
            return;
        }
        Credentials key = backend.admin().ensureKey(store.id());
        Post known = bySla.get(slaUid);
        if (known == null || !known.key().equals(key) || !Arrays.equals(known.wrappingKey(), wrappingKey)) {
            dismiss(slaUid);
            ObjectStore objects = RadosObjectStore.connect(key, store.id());
            bySla.put(
                    slaUid,
                    new Post(
                            key,
                            wrappingKey,
                            objects,
                            new Janitor(
                                    new Volumes(objects, backend.admin().catalogPool()).withKey(wrappingKey), host)));
        }
    }

    /** A round that is under way fails at its next call to Ceph, as after a crash. */
    void dismiss(String slaUid) {
        Post post = bySla.remove(slaUid);
        if (post != null) {
            post.objects().close();
        }
    }

    private void round() {
        bySla.forEach((_, post) -> {
            try {
                post.janitor().round();
            } catch (RuntimeException | LinkageError e) {
                LOG.log(Level.WARNING, "The volumes of " + post.key().userId() + " were not cleaned", e);
            }
        });
    }

    @Override
    public void close() {
        thread.shutdownNow();
        List.copyOf(bySla.keySet()).forEach(this::dismiss);
    }
}
