package dev.stowage.operator;

import dev.stowage.admission.Admission;
import dev.stowage.admission.Decision;
import dev.stowage.admission.Explanation;
import dev.stowage.admission.Grant;
import dev.stowage.admission.Overbooking;
import dev.stowage.admission.Reservation;
import dev.stowage.admission.Statuses;
import dev.stowage.admission.Violation;
import dev.stowage.ceph.admin.CephAdmin;
import dev.stowage.crds.StorageNetwork;
import dev.stowage.crds.StorageNetworkStatus;
import dev.stowage.crds.StorageSLA;
import io.fabric8.kubernetes.api.model.Condition;
import io.fabric8.kubernetes.client.KubernetesClient;
import io.javaoperatorsdk.operator.api.reconciler.Cleaner;
import io.javaoperatorsdk.operator.api.reconciler.Context;
import io.javaoperatorsdk.operator.api.reconciler.DeleteControl;
import io.javaoperatorsdk.operator.api.reconciler.EventSourceContext;
import io.javaoperatorsdk.operator.api.reconciler.Reconciler;
import io.javaoperatorsdk.operator.api.reconciler.UpdateControl;
import io.javaoperatorsdk.operator.processing.event.source.EventSource;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;

/** Watches over a network's Ceph, keeps its catalog pool, sums its reservations, and holds it while SLAs use it. */
final class NetworkReconciler implements Reconciler<StorageNetwork>, Cleaner<StorageNetwork> {
    private static final Duration POLL = Duration.ofSeconds(4);

    private final KubernetesClient client;
    private final Backends backends;
    private final Ledger ledger;
    private final PoolSweeper sweeper;
    private final CephHealth health;
    private final OperatorMetrics metrics;
    private final Settler settler = new Settler();

    NetworkReconciler(
            KubernetesClient client,
            Backends backends,
            Ledger ledger,
            PoolSweeper sweeper,
            CephHealth health,
            OperatorMetrics metrics) {
        this.client = client;
        this.backends = backends;
        this.ledger = ledger;
        this.sweeper = sweeper;
        this.health = health;
        this.metrics = metrics;
    }

    @Override
    public List<EventSource<?, StorageNetwork>> prepareEventSources(EventSourceContext<StorageNetwork> context) {
        return List.of(Watches.of(StorageSLA.class, context, NetworkReconciler::isOn));
    }

    private static boolean isOn(StorageSLA sla, StorageNetwork network) {
        return sla.getSpec().network().equals(network.getMetadata().getName());
    }

    @Override
    public UpdateControl<StorageNetwork> reconcile(StorageNetwork cached, Context<StorageNetwork> context) {
        Network.find(client, cached.getMetadata().getName())
                .ifPresent(network -> observe(network, network.conditions(), context));
        return UpdateControl.<StorageNetwork>noUpdate().rescheduleAfter(POLL);
    }

    /** The network serves its SLAs until the last is gone. The catalog pool stays in Ceph. */
    @Override
    public DeleteControl cleanup(StorageNetwork cached, Context<StorageNetwork> context) {
        String name = cached.getMetadata().getName();
        List<String> tenants = ledger.locked(
                name,
                () -> Sla.allOn(client, name).stream()
                        .filter(sla -> Statuses.grant(sla.getStatus()).isPresent())
                        .map(sla -> sla.getMetadata().getNamespace() + "/"
                                + sla.getMetadata().getName())
                        .toList());
        if (tenants.isEmpty()) {
            backends.forget(name);
            sweeper.forget(name);
            settler.forget(name);
            health.forget(name);
            metrics.reserved(name, List.of());
            return DeleteControl.defaultDelete();
        }
        Network.find(client, name).ifPresent(network -> {
            Conditions conditions = network.conditions();
            conditions.set(
                    Conditions.DELETABLE,
                    false,
                    Reason.IN_USE,
                    "Deletion waits for the network's admitted SLAs (%d): %s. Delete them first."
                            .formatted(
                                    tenants.size(), tenants.stream().limit(10).collect(Collectors.joining(", "))));
            observe(network, conditions, context);
        });
        return DeleteControl.noFinalizerRemoval().rescheduleAfter(POLL.toMillis());
    }

    private void observe(Network network, Conditions conditions, Context<StorageNetwork> context) {
        List<Violation> faults = Admission.check(network.spec());
        StorageNetworkStatus status = network.status();
        if (faults.isEmpty()) {
            List<StorageSLA> slas = Watches.cached(context, StorageSLA.class).stream()
                    .filter(sla -> isOn(sla, network.resource()))
                    .toList();
            List<Grant> grants = slas.stream()
                    .flatMap(sla -> Statuses.grant(sla.getStatus()).stream())
                    .toList();
            status = Statuses.usage(status, network.spec(), grants);
            Reservation held = grants.stream().map(Grant::reservation).reduce(Reservation.NONE, Reservation::plus);
            if (!held.max(network.reserved()).equals(held)) {
                // A move has ended, perhaps, and left its pools behind.
                sweeper.forget(network.name());
            }
            checkCeph(network, conditions);
            reportCover(new Overbooking(network.spec(), grants), slas, conditions);
            metrics.reserved(network.name(), slas);
        } else {
            conditions.set(
                    Conditions.READY, false, Reason.INVALID_SPEC, Explanation.message(new Decision.Invalid(faults)));
        }
        List<Condition> before = network.status().conditions();
        status = status.withConditions(network.generation(), conditions.list());
        if (!status.equals(network.status())) {
            network.resource().setStatus(status);
            client.resource(network.resource()).updateStatus();
            new Events(client).ofChanges(network.resource(), before, status.conditions());
        }
    }

    private static void reportCover(Overbooking overbooking, List<StorageSLA> slas, Conditions conditions) {
        List<String> uncovered = slas.stream()
                .filter(sla -> Statuses.grant(sla.getStatus())
                        .filter(grant -> !overbooking.under(grant).isEmpty())
                        .isPresent())
                .map(sla -> sla.getMetadata().getNamespace() + "/"
                        + sla.getMetadata().getName())
                .sorted()
                .toList();
        if (uncovered.isEmpty()) {
            conditions.set(Conditions.COVERED, true, Reason.AS_PROMISED, "The network carries every grant.");
        } else {
            conditions.set(
                    Conditions.COVERED,
                    false,
                    Reason.NETWORK_OVERBOOKED,
                    "The network no longer covers " + String.join(", ", uncovered) + ".");
        }
    }

    private void checkCeph(Network network, Conditions conditions) {
        try {
            Backend backend = backends.of(network);
            List<String> buckets = List.copyOf(network.buckets().values());
            CephAdmin.Absent absent = backend.admin().checkBuckets(buckets, network.drainedBuckets());
            List<String> down = absent.down();
            Set<String> lost = health.saw(network.name(), absent).lost();
            Map<String, String> staying = network.buckets();
            staying.keySet().removeAll(network.retiring(lost));
            backend.admin()
                    .ensureCatalogPool((staying.isEmpty() ? buckets : staying.values())
                            .stream()
                                    .filter(bucket -> !absent.vacant().contains(bucket))
                                    .toList());
            conditions.set(Conditions.READY, true, Reason.READY, "The spec is valid, and Ceph answers.");
            if (down.isEmpty()) {
                conditions.set(Conditions.DEGRADED, false, Reason.ALL_NODES_UP, "Every storage node has an OSD up.");
            } else {
                String replaced = lost.isEmpty() ? "" : " Data is moved off " + String.join(", ", lost) + ".";
                conditions.set(
                        Conditions.DEGRADED,
                        true,
                        Reason.STORAGE_NODE_DOWN,
                        "No OSD is up in " + String.join(", ", down) + "." + replaced);
            }
            settler.settleIfPeered(network.name(), backend);
            sweeper.sweepIfDue(network, backend)
                    .ifPresentOrElse(
                            left -> conditions.set(Conditions.RECLAIMED, false, left),
                            () -> conditions.set(
                                    Conditions.RECLAIMED, true, Reason.NOTHING_LEFT, "No unused pool is left."));
        } catch (RuntimeException e) {
            Blocked cause = Blocked.by(e);
            health.sawFailure(network.name(), cause);
            conditions.set(Conditions.READY, false, cause);
        }
    }
}
