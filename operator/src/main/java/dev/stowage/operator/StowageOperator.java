package dev.stowage.operator;

import dev.stowage.crds.Names;
import dev.stowage.crds.VolumeSource;
import io.fabric8.kubernetes.client.KubernetesClient;
import io.javaoperatorsdk.operator.Operator;
import io.javaoperatorsdk.operator.processing.retry.GenericRetry;
import io.micrometer.core.instrument.MeterRegistry;
import java.time.Duration;
import java.util.Map;

/** The reconcilers, running. Only one of these may run in a cluster: see {@link Leadership}. */
final class StowageOperator implements AutoCloseable {
    static final String FINALIZER = Names.GROUP + "/release";

    private final CephHealth health;
    private final Janitors janitors;
    private final Backends backends;
    private final CacheChores chores;
    private final ExportReconciler exports;
    private final Poller<VolumeSource> sources;
    private final Operator operator;

    StowageOperator(KubernetesClient client, Settings settings, MeterRegistry registry) {
        String namespace = settings.namespace();
        health = new CephHealth(settings.replaceAfter(), System::nanoTime);
        janitors = new Janitors(settings);
        chores = new CacheChores(client, settings);
        exports = new ExportReconciler(client, settings);
        sources = new Poller<>(client, VolumeSource.class, new SourceReconciler(client, settings)::reconcile);
        OperatorMetrics metrics = new OperatorMetrics(registry);
        Ledger ledger = new Ledger(client);
        PoolSweeper sweeper = new PoolSweeper(client);
        Stores stores = new Stores(new StoreResources(client, namespace), sweeper, new Pacing());
        backends = new Backends(client, namespace);
        operator = new Operator(sdk -> sdk.withKubernetesClient(client)
                .withCloseClientOnStop(false)
                .withUseSSAToPatchPrimaryResource(false)
                .withReconciliationTerminationTimeout(Duration.ofSeconds(10))
                .withMetrics(metrics));
        GenericRetry retry =
                new GenericRetry().setInitialInterval(200).setMaxInterval(5000).withoutMaxAttempts();
        operator.register(
                new NetworkReconciler(client, backends, ledger, sweeper, health, metrics),
                controller -> controller
                        .withName("storagenetwork")
                        .withFinalizer(FINALIZER)
                        .withRetry(retry));
        operator.register(
                new SlaReconciler(
                        namespace, backends, new Admissions(client, ledger), stores, health, janitors, metrics),
                controller -> controller
                        .withName("storagesla")
                        .withFinalizer(FINALIZER)
                        .withRetry(retry));
        operator.register(
                new NodeReconciler(),
                controller -> controller
                        .withName("node")
                        .withGenerationAware(false)
                        .withOnUpdateFilter(NodeReconciler::relabelled)
                        .withRetry(retry));
        operator.register(
                new RolloutReconciler(),
                controller -> controller
                        .withName("rollout")
                        .withGenerationAware(false)
                        .settingNamespace(namespace)
                        .withLabelSelector(RolloutReconciler.SELECTOR)
                        .withRetry(retry));
    }

    /** Returns when the informers have their first lists. */
    void start() {
        operator.start();
        janitors.start();
        chores.start();
        exports.start();
        sources.start();
    }

    boolean informersHealthy() {
        return operator.getRuntimeInfo().isStarted()
                && operator.getRuntimeInfo().allEventSourcesAreHealthy();
    }

    Map<String, Boolean> cephReachable() {
        return health.reachable();
    }

    @Override
    public void close() {
        operator.stop();
        exports.close();
        sources.close();
        chores.close();
        janitors.close();
        backends.close();
    }
}
