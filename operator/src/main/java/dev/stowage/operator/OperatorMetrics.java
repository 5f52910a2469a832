package dev.stowage.operator;

import dev.stowage.crds.Names;
import dev.stowage.crds.StorageNetwork;
import dev.stowage.crds.StorageSLA;
import dev.stowage.volume.catalog.StoreRecord;
import io.fabric8.kubernetes.api.model.HasMetadata;
import io.javaoperatorsdk.operator.api.monitoring.Metrics;
import io.javaoperatorsdk.operator.api.reconciler.Constants;
import io.javaoperatorsdk.operator.processing.GroupVersionKind;
import io.javaoperatorsdk.operator.processing.event.ResourceID;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Timer;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;

/** The time and outcome of reconciliations, and what they saw. */
final class OperatorMetrics implements Metrics {
    private final MeterRegistry registry;
    private final ResourceGauges gauges;
    private final Map<String, StorageNetwork> networks = new HashMap<>();
    private final Map<String, List<StorageSLA>> byNetwork = new HashMap<>();
    private final Map<String, StoreRecord> stores = new HashMap<>();

    OperatorMetrics(MeterRegistry registry) {
        this.registry = registry;
        this.gauges = new ResourceGauges(registry);
    }

    @Override
    public <T> T timeControllerExecution(ControllerExecution<T> execution) throws Exception {
        Timer.Sample sample = Timer.start(registry);
        String outcome = "failure";
        try {
            T result = execution.execute();
            outcome = "success";
            return result;
        } finally {
            sample.stop(registry.timer(
                    "stowage.operator.reconcile", "controller", execution.controllerName(), "outcome", outcome));
        }
    }

    /** A network is reconciled every few seconds, also while it is invalid, so the gauges are renewed here too. */
    @Override
    public void reconciliationStarted(HasMetadata resource, Map<String, Object> metadata) {
        if (resource instanceof StorageNetwork network) {
            synchronized (this) {
                networks.put(network.getMetadata().getName(), network);
                show();
            }
        }
    }

    @Override
    public synchronized void cleanupDone(ResourceID gone, Map<String, Object> metadata) {
        if (metadata.get(Constants.RESOURCE_GVK_KEY) instanceof GroupVersionKind type
                && type.getKind().equals(HasMetadata.getKind(StorageNetwork.class))) {
            networks.remove(gone.getName());
            byNetwork.remove(gone.getName());
            show();
        }
    }

    synchronized void reserved(String network, List<StorageSLA> slas) {
        Set<String> classes = slas.stream()
                .map(sla -> Names.storageClass(
                        sla.getMetadata().getNamespace(), sla.getMetadata().getName()))
                .collect(Collectors.toSet());
        stores.values()
                .removeIf(store -> store.tenancy().network().equals(network)
                        && !classes.contains(Names.storageClass(
                                store.tenancy().namespace(), store.tenancy().name())));
        byNetwork.put(network, slas);
        show();
    }

    /** Shows with the next look at the store's network. */
    synchronized void stored(StoreRecord store) {
        stores.put(store.id(), store);
    }

    private void show() {
        gauges.show(networks.values(), byNetwork, stores);
    }
}
