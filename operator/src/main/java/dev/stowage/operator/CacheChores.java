package dev.stowage.operator;

import dev.stowage.crds.CacheWarmup;
import dev.stowage.crds.StorageSLA;
import io.fabric8.kubernetes.client.KubernetesClient;
import io.fabric8.kubernetes.client.KubernetesClientException;
import io.fabric8.kubernetes.client.informers.SharedIndexInformer;
import java.lang.System.Logger.Level;
import java.net.HttpURLConnection;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;

/**
 * The operator's work for the agents' caches, on a thread of its own. It is no controller of the SDK, which would
 * refuse to start without the CacheWarmup resource, and {@code helm upgrade} installs no new resource definitions.
 */
final class CacheChores implements AutoCloseable {
    private static final System.Logger LOG = System.getLogger(CacheChores.class.getName());

    private final ScheduledExecutorService thread = Executors.newSingleThreadScheduledExecutor(
            Thread.ofPlatform().daemon().name("cache-chores").factory());
    private final PeerIssuer issuer;
    private final WarmupReconciler reconciler;
    private final SharedIndexInformer<CacheWarmup> warmups;
    private final SharedIndexInformer<StorageSLA> slas;

    CacheChores(KubernetesClient client, Settings settings) {
        issuer = new PeerIssuer(client, settings.namespace(), settings.certificateRotation());
        reconciler = new WarmupReconciler(client);
        warmups = client.resources(CacheWarmup.class).inAnyNamespace().runnableInformer(0);
        slas = client.resources(StorageSLA.class).inAnyNamespace().runnableInformer(0);
    }

    void start() {
        for (SharedIndexInformer<?> informer : List.of(warmups, slas)) {
            informer.exceptionHandler((_, _) -> true);
            informer.start();
        }
        every(Duration.ofSeconds(10), () -> issuer.renew(Instant.now()));
        every(Duration.ofSeconds(1), this::reconcileWarmups);
    }

    private void reconcileWarmups() {
        if (slas.hasSynced()) {
            List<CacheWarmup> all = warmups.getStore().list();
            reconciler.forgetAllBut(all);
            all.forEach(warmup ->
                    attempt(() -> reconciler.reconcile(warmup, slas.getStore().list())));
        }
    }

    private void every(Duration pause, Runnable chore) {
        var _ = thread.scheduleWithFixedDelay(() -> attempt(chore), 0, pause.toMillis(), TimeUnit.MILLISECONDS);
    }

    private void attempt(Runnable chore) {
        try {
            chore.run();
        } catch (RuntimeException e) {
            boolean passing = thread.isShutdown()
                    || (e instanceof KubernetesClientException refusal
                            && (refusal.getCode() == HttpURLConnection.HTTP_CONFLICT
                                    || refusal.getCode() == HttpURLConnection.HTTP_NOT_FOUND));
            LOG.log(
                    passing ? Level.DEBUG : Level.WARNING,
                    "A chore for the caches will be tried again: {0}",
                    e.toString());
        }
    }

    @Override
    public void close() {
        thread.shutdownNow();
        warmups.stop();
        slas.stop();
    }
}
