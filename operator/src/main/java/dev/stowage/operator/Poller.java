package dev.stowage.operator;

import io.fabric8.kubernetes.api.model.HasMetadata;
import io.fabric8.kubernetes.client.KubernetesClient;
import io.fabric8.kubernetes.client.KubernetesClientException;
import io.fabric8.kubernetes.client.informers.ResourceEventHandler;
import io.fabric8.kubernetes.client.informers.SharedIndexInformer;
import io.fabric8.kubernetes.client.informers.cache.Cache;
import java.lang.System.Logger.Level;
import java.net.HttpURLConnection;
import java.time.Duration;
import java.util.HashMap;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;

/**
 * Reconciles the resources of one kind on one thread: when a spec changes or a deletion begins, and after the pause that
 * the reconciler asks for. Unlike a controller of the SDK it starts while the kind's definition is missing, as it is
 * after a plain {@code helm upgrade}.
 */
final class Poller<R extends HasMetadata> implements AutoCloseable {
    private static final System.Logger LOG = System.getLogger(Poller.class.getName());
    private static final Duration RETRY = Duration.ofSeconds(2);

    private final KubernetesClient client;
    private final Function<R, Duration> reconciler;
    private final SharedIndexInformer<R> informer;
    private final ScheduledExecutorService thread;
    /** By namespace and name. Only the thread uses it. */
    private final Map<String, Future<?>> due = new HashMap<>();

    /** @param reconciler gets the resource as the API server has it now, and gives the pause until its next turn */
    Poller(KubernetesClient client, Class<R> type, Function<R, Duration> reconciler) {
        this.client = client;
        this.reconciler = reconciler;
        informer = client.resources(type).inAnyNamespace().runnableInformer(0);
        thread = new ScheduledThreadPoolExecutor(
                1,
                Thread.ofPlatform()
                        .daemon()
                        .name(type.getSimpleName().toLowerCase(Locale.ROOT))
                        .factory(),
                new ThreadPoolExecutor.DiscardPolicy());
    }

    void start() {
        informer.addEventHandler(new ResourceEventHandler<R>() {
            @Override
            public void onAdd(R resource) {
                thread.execute(() -> reconcile(Cache.metaNamespaceKeyFunc(resource)));
            }

            @Override
            public void onUpdate(R before, R now) {
                if (!Objects.equals(
                                before.getMetadata().getGeneration(),
                                now.getMetadata().getGeneration())
                        || !before.getMetadata()
                                .getAnnotations()
                                .equals(now.getMetadata().getAnnotations())) {
                    onAdd(now);
                }
            }

            @Override
            public void onDelete(R resource, boolean finalStateUnknown) {}
        });
        informer.exceptionHandler((_, _) -> true);
        informer.start();
    }

    /** Runs a chore on the reconciler's thread, now and after each pause. */
    void every(Duration pause, Runnable chore) {
        var _ = thread.scheduleWithFixedDelay(
                () -> {
                    try {
                        chore.run();
                    } catch (RuntimeException e) {
                        report("A chore", e);
                    }
                },
                0,
                pause.toMillis(),
                TimeUnit.MILLISECONDS);
    }

    private void reconcile(String key) {
        Future<?> planned = due.remove(key);
        if (planned != null) {
            planned.cancel(false);
        }
        R cached = informer.getStore().getByKey(key);
        if (cached == null) {
            return;
        }
        Duration pause = RETRY;
        try {
            R fresh = client.resource(cached).get();
            if (fresh != null) {
                pause = reconciler.apply(fresh);
            }
        } catch (RuntimeException e) {
            report(cached.getKind() + " " + key, e);
        }
        due.put(key, thread.schedule(() -> reconcile(key), pause.toMillis(), TimeUnit.MILLISECONDS));
    }

    private void report(String subject, RuntimeException failure) {
        boolean passing = thread.isShutdown()
                || (failure instanceof KubernetesClientException refusal
                        && (refusal.getCode() == HttpURLConnection.HTTP_CONFLICT
                                || refusal.getCode() == HttpURLConnection.HTTP_NOT_FOUND));
        LOG.log(passing ? Level.DEBUG : Level.WARNING, "{0} will be tried again: {1}", subject, failure.toString());
    }

    @Override
    public void close() {
        informer.stop();
        thread.shutdownNow();
    }
}
