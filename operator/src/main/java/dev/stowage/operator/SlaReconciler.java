package dev.stowage.operator;

import dev.stowage.admission.Admission;
import dev.stowage.admission.Decision;
import dev.stowage.admission.Violation;
import dev.stowage.ceph.ObjectStoreException;
import dev.stowage.crds.Names;
import dev.stowage.crds.StorageNetwork;
import dev.stowage.crds.StorageSLA;
import dev.stowage.crds.StorageSLAStatus;
import dev.stowage.volume.catalog.StoreRecord;
import io.fabric8.kubernetes.api.model.Condition;
import io.fabric8.kubernetes.api.model.ConfigMap;
import io.fabric8.kubernetes.api.model.HasMetadata;
import io.fabric8.kubernetes.api.model.Secret;
import io.fabric8.kubernetes.api.model.storage.StorageClass;
import io.javaoperatorsdk.operator.api.reconciler.Cleaner;
import io.javaoperatorsdk.operator.api.reconciler.Context;
import io.javaoperatorsdk.operator.api.reconciler.DeleteControl;
import io.javaoperatorsdk.operator.api.reconciler.EventSourceContext;
import io.javaoperatorsdk.operator.api.reconciler.Reconciler;
import io.javaoperatorsdk.operator.api.reconciler.UpdateControl;
import io.javaoperatorsdk.operator.processing.event.source.EventSource;
import java.lang.System.Logger.Level;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Admits an SLA, keeps its store, and frees both when it is deleted. */
final class SlaReconciler implements Reconciler<StorageSLA>, Cleaner<StorageSLA> {
    private static final System.Logger LOG = System.getLogger(SlaReconciler.class.getName());
    private static final Duration RESYNC = Duration.ofSeconds(15);
    private static final Duration RETRY = Duration.ofSeconds(2);

    private final String namespace;
    private final Backends backends;
    private final Admissions admissions;
    private final Stores stores;
    private final CephHealth health;
    private final Janitors janitors;
    private final OperatorMetrics metrics;
    private final CacheReports reports = new CacheReports();

    SlaReconciler(
            String namespace,
            Backends backends,
            Admissions admissions,
            Stores stores,
            CephHealth health,
            Janitors janitors,
            OperatorMetrics metrics) {
        this.metrics = metrics;
        this.janitors = janitors;
        this.namespace = namespace;
        this.backends = backends;
        this.admissions = admissions;
        this.stores = stores;
        this.health = health;
    }

    /** A network's status changes with every reservation and with Ceph's health, which wakes the SLAs that wait. */
    @Override
    public List<EventSource<?, StorageSLA>> prepareEventSources(EventSourceContext<StorageSLA> context) {
        return List.of(
                Watches.of(
                        StorageNetwork.class,
                        context,
                        (network, sla) -> sla.getSpec()
                                .network()
                                .equals(network.getMetadata().getName())),
                Watches.of(
                        StorageClass.class,
                        context,
                        SlaReconciler::belongsTo,
                        scope -> scope.withLabelSelector(Names.STORE_LABEL)),
                Watches.of(
                        Secret.class,
                        context,
                        SlaReconciler::belongsTo,
                        scope -> scope.withLabelSelector(Names.STORE_LABEL).withNamespaces(namespace)),
                // Reports change all the time, and wait for the next regular run.
                Watches.of(
                        ConfigMap.class,
                        context,
                        (_, _) -> false,
                        scope -> scope.withLabelSelector(Names.CACHE_REPORT_LABEL)
                                .withNamespaces(namespace)));
    }

    private static boolean belongsTo(HasMetadata part, StorageSLA sla) {
        String store = Sla.statusOf(sla).storeId();
        return store != null && store.equals(part.getMetadata().getLabels().get(Names.STORE_LABEL));
    }

    @Override
    public UpdateControl<StorageSLA> reconcile(StorageSLA cached, Context<StorageSLA> context) {
        // Without the finalizer, which someone may have just removed, nothing would free what is made here.
        Optional<Sla> found = Sla.fetch(context.getClient(), cached)
                .filter(sla -> sla.meta().getDeletionTimestamp() == null
                        && sla.meta().getFinalizers().contains(StowageOperator.FINALIZER));
        boolean done = false;
        if (found.isPresent()) {
            Sla sla = found.get();
            try {
                done = converge(
                        sla,
                        Network.require(context.getClient(), sla.spec().network()),
                        context.getPrimaryCache().list().toList());
            } catch (RuntimeException e) {
                Blocked cause = Blocked.by(e);
                report(sla, cause);
                applyNamespacesDespite(cause, sla, context);
            }
            assessCache(sla, context);
            sla.publish();
        }
        return UpdateControl.<StorageSLA>noUpdate().rescheduleAfter(done ? RESYNC : RETRY);
    }

    private void assessCache(Sla sla, Context<StorageSLA> context) {
        CacheAssessment.of(
                        sla.spec().cache(),
                        Objects.requireNonNullElse(sla.status().storeId(), ""),
                        sla.status().sites().stream()
                                .map(StorageSLAStatus.SiteRates::name)
                                .toList(),
                        reports.current(Watches.cached(context, ConfigMap.class), Instant.now()))
                .applyTo(sla);
    }

    /** Gives false if another run is due soon. */
    private boolean converge(Sla sla, Network network, List<StorageSLA> allSlas) {
        boolean granted = sla.grant().isPresent();
        if (!granted && Admission.check(network.spec()).isEmpty()) {
            List<Violation> faults = Admission.check(network.spec().draining(Set.of()), sla.spec());
            if (!faults.isEmpty()) {
                Admissions.record(sla, new Decision.Invalid(faults), Optional.empty());
                return true;
            }
        }
        if (!granted && network.resource().isMarkedForDeletion()) {
            throw new Blocked(
                    Reason.NETWORK_DELETING,
                    "StorageNetwork %s is being deleted, and admits no more SLAs.".formatted(network.name()));
        }
        Optional<Condition> ready = network.conditions().current(Conditions.READY);
        if (ready.isPresent() && !Conditions.isTrue(ready.get())) {
            throw new Blocked(
                    ready.get().getReason(),
                    "StorageNetwork " + network.name() + ": " + ready.get().getMessage());
        }
        Optional<CephHealth.Outage> outage = health.outage(network.name());
        if (ready.isEmpty() || outage.isEmpty()) {
            return false;
        }
        Backend backend = backends.of(network);
        if (!admissions.admit(
                sla, network, backend, network.retiring(outage.get().lost()))) {
            return false;
        }
        if (sla.grant().isPresent()) {
            StoreRecord store = stores.provision(sla, network, backend, outage.get(), allSlas);
            metrics.stored(store);
            janitors.tend(sla.uid(), store, backend, stores.wrappingKey(store));
            sla.conditions()
                    .set(
                            Conditions.READY,
                            true,
                            Reason.READY,
                            "Claim volumes from the StorageClass " + sla.storageClassName() + ".");
            List<Blocked> risks = Risks.of(sla, store, network, outage.get(), allSlas);
            if (risks.isEmpty()) {
                sla.conditions().set(Conditions.DEGRADED, false, Reason.AS_PROMISED, "No promise is at risk.");
            } else {
                sla.conditions()
                        .set(
                                Conditions.DEGRADED,
                                true,
                                risks.getFirst().reason(),
                                risks.stream().map(Blocked::message).collect(Collectors.joining(" ")));
            }
            // A move is followed closely, to show its progress and to give the earlier reservation back.
            return !admissions.holdsEarlierPlan(sla);
        }
        return true;
    }

    /** A namespace loses its access whenever Ceph answers, whatever else is wrong. */
    private void applyNamespacesDespite(Blocked cause, Sla sla, Context<StorageSLA> context) {
        if (sla.grant().isEmpty() || cause.is(Reason.CEPH_UNAVAILABLE)) {
            return;
        }
        try {
            Stores.applyNamespaces(
                    sla,
                    backends.of(Network.require(context.getClient(), sla.spec().network())));
        } catch (Blocked | ObjectStoreException e) {
            LOG.log(Level.DEBUG, "Cannot apply allowedNamespaces yet", e);
        }
    }

    /** A store that works goes on working while only the operator is held up, so the SLA then stays ready. */
    private static void report(Sla sla, Blocked cause) {
        if (sla.grant().isEmpty()) {
            sla.status(StorageSLAStatus.empty());
            sla.conditions().set(Conditions.ADMITTED, false, cause);
            sla.conditions().set(Conditions.READY, false, cause);
            return;
        }
        boolean stopsClaims = Stream.of(
                        Reason.CEPH_UNAVAILABLE,
                        Reason.STORE_MISSING,
                        Reason.STORAGE_CLASS_TAKEN,
                        Reason.KEY_UNAVAILABLE)
                .anyMatch(cause::is);
        if (stopsClaims || !sla.conditions().holds(Conditions.READY)) {
            sla.conditions().set(Conditions.READY, false, cause);
        }
        sla.conditions().set(Conditions.DEGRADED, true, cause);
    }

    @Override
    public DeleteControl cleanup(StorageSLA cached, Context<StorageSLA> context) {
        janitors.dismiss(cached.getMetadata().getUid());
        // Nothing is made in Ceph before the grant is written.
        Optional<Sla> granted =
                Sla.fetch(context.getClient(), cached).filter(sla -> sla.grant().isPresent());
        if (granted.isPresent()) {
            Sla sla = granted.get();
            try {
                Network network =
                        Network.require(context.getClient(), sla.spec().network());
                stores.remove(sla, network, backends.of(network));
            } catch (RuntimeException e) {
                Blocked cause = Blocked.by(e);
                sla.conditions().set(Conditions.READY, false, cause);
                applyNamespacesDespite(cause, sla, context);
                sla.publish();
                return DeleteControl.noFinalizerRemoval().rescheduleAfter(RETRY.toMillis());
            }
        }
        admissions.forget(cached.getMetadata().getUid());
        return DeleteControl.defaultDelete();
    }
}
