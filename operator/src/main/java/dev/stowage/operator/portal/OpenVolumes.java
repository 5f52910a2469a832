package dev.stowage.operator.portal;

import static java.net.HttpURLConnection.HTTP_FORBIDDEN;
import static java.net.HttpURLConnection.HTTP_NOT_FOUND;
import static java.net.HttpURLConnection.HTTP_UNAVAILABLE;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stowage.admission.portal.Refusal;
import dev.stowage.cache.PageCache;
import dev.stowage.cache.SitePacer;
import dev.stowage.ceph.Credentials;
import dev.stowage.ceph.ObjectStore;
import dev.stowage.ceph.ObjectStoreException;
import dev.stowage.crds.Names;
import dev.stowage.volume.Browser;
import dev.stowage.volume.Host;
import dev.stowage.volume.Inspection;
import dev.stowage.volume.VolumeException;
import dev.stowage.volume.Volumes;
import dev.stowage.volume.catalog.Ids;
import dev.stowage.volume.catalog.StoreRecord;
import dev.stowage.volume.catalog.VolumeHandle;
import dev.stowage.volume.codec.CorruptDataException;
import dev.stowage.volume.platform.LocalFiles;
import dev.stowage.volume.session.UnavailableException;
import io.fabric8.kubernetes.api.model.Secret;
import io.fabric8.kubernetes.client.KubernetesClient;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Base64;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Objects;
import java.util.SequencedMap;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * Keeps the metadata of the few volumes that are being browsed. It opens no session, so it takes no privilege from a mount
 * and holds up no writer. All its work is on one thread of its own.
 */
final class OpenVolumes implements AutoCloseable {
    private static final int MOST_OPEN = 2;
    private static final Duration IDLE = Duration.ofMinutes(1);
    private static final Duration PATIENCE = Duration.ofSeconds(30);

    private static final class Open {
        final ObjectStore objects;
        final Volumes volumes;
        final Path folder;

        @Nullable
        Inspection inspection;

        long usedAt;

        Open(ObjectStore objects, Volumes volumes, Path folder) {
            this.objects = objects;
            this.volumes = volumes;
            this.folder = folder;
        }
    }

    private final KubernetesClient client;
    private final Portal.Options options;
    private final SitePacer pacer = SitePacer.alone();
    private final ScheduledExecutorService thread = Executors.newSingleThreadScheduledExecutor(
            Thread.ofPlatform().daemon().name("portal-files").factory());

    /** The least recently used first. */
    private final SequencedMap<VolumeHandle, Open> open = new LinkedHashMap<>();

    OpenVolumes(KubernetesClient client, Portal.Options options) {
        this.client = client;
        this.options = options;
        LocalFiles.list(options.scratch()).forEach(LocalFiles::deleteTree);
        var _ = thread.scheduleWithFixedDelay(
                () -> closeIf(volume -> System.nanoTime() - volume.usedAt > IDLE.toNanos()), 10, 10, TimeUnit.SECONDS);
    }

    /** Refuses a volume that Ceph does not record as the namespace's own, since anyone can write a handle into a PersistentVolume. */
    <T> T browse(VolumeHandle handle, String namespace, Function<Browser, T> work) {
        Future<T> result = thread.submit(() -> work.apply(browser(handle, namespace)));
        try {
            return result.get(PATIENCE.toSeconds(), TimeUnit.SECONDS);
        } catch (ExecutionException e) {
            Throwable cause = Objects.requireNonNullElse(e.getCause(), e);
            throw switch (cause) {
                case VolumeException _, ObjectStoreException _, UnavailableException _, CorruptDataException _ ->
                    new Refusal(HTTP_UNAVAILABLE, "The volume cannot be read: " + cause.getMessage(), e);
                case RuntimeException other -> other;
                default -> new IllegalStateException(e);
            };
        } catch (TimeoutException | InterruptedException e) {
            result.cancel(false);
            throw new Refusal(
                    HTTP_UNAVAILABLE,
                    "A volume's metadata is still being loaded, or Ceph does not answer. Try again in a while.",
                    e);
        }
    }

    @Override
    public void close() {
        thread.execute(() -> closeIf(_ -> true));
        thread.shutdown();
    }

    private Browser browser(VolumeHandle handle, String namespace) {
        Open volume = open.containsKey(handle) ? open.get(handle) : connect(handle);
        open.putLast(handle, volume);
        try {
            StoreRecord store = volume.volumes.store();
            if (!store.tenancy().admits(namespace)
                    || store.volume(handle.volume())
                            .filter(record -> record.owner().equals(namespace))
                            .isEmpty()) {
                throw new Refusal(
                        HTTP_FORBIDDEN,
                        "The claim's volume does not belong to the namespace " + namespace
                                + ", or its SLA no longer allows that namespace.");
            }
            if (volume.inspection == null) {
                volume.inspection = volume.volumes.inspect(handle.volume(), host(volume.folder));
            }
            return volume.inspection.browser();
        } catch (RuntimeException e) {
            close(handle);
            throw e;
        } finally {
            volume.usedAt = System.nanoTime();
        }
    }

    private Host host(Path folder) {
        Host plain = Host.of("the portal", folder, PageCache.none());
        return new Host(
                plain.name(),
                folder,
                plain.cache(),
                pacer,
                plain.window(),
                plain.platform(),
                plain.tuning(),
                replica -> new BoundedReplica(replica, options.mostMetadataBytes()));
    }

    private Open connect(VolumeHandle handle) {
        Secret secret = client.secrets()
                .inNamespace(options.namespace())
                .withName(Names.storeSecret(handle.store()))
                .get();
        if (secret == null) {
            throw new Refusal(HTTP_NOT_FOUND, "The volume's store has no key. Check the conditions of its SLA.");
        }
        if (open.size() >= MOST_OPEN) {
            close(open.sequencedKeySet().getFirst());
        }
        Function<String, byte[]> bytes =
                key -> Base64.getDecoder().decode(secret.getData().getOrDefault(key, ""));
        UnaryOperator<String> text = key -> new String(bytes.apply(key), UTF_8);
        ObjectStore objects = options.ceph().apply(Credentials.fromSecret(text), handle.store());
        Volumes volumes = new Volumes(objects, text.apply(Names.SECRET_CATALOG_POOL))
                .withKey(
                        secret.getData().containsKey(Names.SECRET_WRAPPING_KEY)
                                ? bytes.apply(Names.SECRET_WRAPPING_KEY)
                                : null);
        return new Open(objects, volumes, options.scratch().resolve(Ids.random()));
    }

    private void closeIf(Predicate<Open> condition) {
        Map.copyOf(open).forEach((handle, volume) -> {
            if (condition.test(volume)) {
                close(handle);
            }
        });
    }

    private void close(VolumeHandle handle) {
        Open volume = Objects.requireNonNull(open.remove(handle));
        try (ObjectStore _ = volume.objects) {
            if (volume.inspection != null) {
                volume.inspection.close();
            }
            LocalFiles.deleteTree(volume.folder);
        } catch (RuntimeException e) {
            System.getLogger(OpenVolumes.class.getName())
                    .log(System.Logger.Level.WARNING, "The portal could not let go of volume " + handle, e);
        }
    }
}
