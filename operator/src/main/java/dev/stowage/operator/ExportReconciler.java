package dev.stowage.operator;

import static java.net.HttpURLConnection.HTTP_BAD_REQUEST;
import static java.net.HttpURLConnection.HTTP_CONFLICT;

import dev.stowage.crds.StorageNetwork;
import dev.stowage.crds.StorageSLA;
import dev.stowage.crds.VolumeExport;
import dev.stowage.crds.VolumeExportStatus;
import io.fabric8.kubernetes.api.model.ObjectMeta;
import io.fabric8.kubernetes.api.model.ObjectMetaBuilder;
import io.fabric8.kubernetes.api.model.Service;
import io.fabric8.kubernetes.client.KubernetesClient;
import io.fabric8.kubernetes.client.KubernetesClientException;
import io.fabric8.kubernetes.client.informers.SharedIndexInformer;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.Optional;

/** Runs a {@link Gateway} for each VolumeExport. An export that is not in order is stopped, never left as it was. */
final class ExportReconciler implements AutoCloseable {
    private static final Duration SOON = Duration.ofSeconds(2);
    private static final Duration LATER = Duration.ofSeconds(10);
    private static final int HTTP_UNPROCESSABLE = 422;

    private final KubernetesClient client;
    private final Settings settings;
    private final Poller<VolumeExport> poller;
    private final SharedIndexInformer<StorageSLA> slas;
    private final SharedIndexInformer<StorageNetwork> networks;

    ExportReconciler(KubernetesClient client, Settings settings) {
        this.client = client;
        this.settings = settings;
        poller = new Poller<>(client, VolumeExport.class, this::reconcile);
        slas = client.resources(StorageSLA.class).inAnyNamespace().runnableInformer(0);
        networks = client.resources(StorageNetwork.class).runnableInformer(0);
    }

    void start() {
        for (SharedIndexInformer<?> informer : List.of(slas, networks)) {
            informer.exceptionHandler((_, _) -> true);
            informer.start();
        }
        poller.start();
        poller.every(Duration.ofMinutes(1), this::removeOrphans);
    }

    private Duration reconcile(VolumeExport export) {
        if (export.isMarkedForDeletion()) {
            remove(export, export.getSpec().claimName());
            if (export.removeFinalizer(StowageOperator.FINALIZER)) {
                client.resource(export).update();
            }
            return LATER;
        }
        if (!slas.hasSynced() || !networks.hasSynced()) {
            return Duration.ofMillis(200);
        }
        return serve(
                export.addFinalizer(StowageOperator.FINALIZER)
                        ? client.resource(export).update()
                        : export);
    }

    private void remove(VolumeExport export, String claimName) {
        Gateway gateway = new Gateway(client, settings, export);
        gateway.stop();
        new ClaimHold(client, export).release(claimName);
        gateway.withdraw();
    }

    private Duration serve(VolumeExport export) {
        long generation = export.getMetadata().getGeneration();
        VolumeExportStatus before =
                Objects.requireNonNullElse(export.getStatus(), new VolumeExportStatus(null, List.of(), null, null));
        Conditions conditions = new Conditions(before.conditions(), generation);
        Gateway gateway = new Gateway(client, settings, export);
        String address = before.address();
        String path = before.path();
        Duration pause = SOON;
        try {
            requireRoom(export, gateway);
            BoundClaim claim = BoundClaim.require(
                    client,
                    export.getMetadata().getNamespace(),
                    export.getSpec().claimName());
            ExportPlan plan = ExportPlan.of(
                    export, claim, slas.getStore().list(), networks.getStore().list());
            address = gateway.expose(plan).orElse(null);
            path = plan.path();
            new ClaimHold(client, export).take(claim.claim());
            Optional<String> cause = gateway.run(plan);
            if (cause.isPresent()) {
                conditions.set(
                        Conditions.READY,
                        false,
                        Reason.GATEWAY_STARTING,
                        "Waiting for the gateway in %s. %s"
                                .formatted(plan.spec().site(), cause.get()));
            } else if (address == null) {
                conditions.set(
                        Conditions.READY,
                        false,
                        Reason.AWAITING_ADDRESS,
                        "The load balancer has given the gateway no address yet. Its provider can check the chart's nfs values.");
            } else {
                conditions.set(
                        Conditions.READY,
                        true,
                        Reason.READY,
                        "Serving %s:%s.".formatted(address, path)
                                + (claim.claim().isMarkedForDeletion()
                                        ? " The claim was deleted: its data goes when this export does."
                                        : ""));
                pause = LATER;
            }
        } catch (RuntimeException e) {
            Blocked blocked = blockedBy(
                    e,
                    conditions
                            .current(Conditions.READY)
                            .filter(Conditions::isTrue)
                            .isPresent());
            if (blocked.is(Reason.GATEWAY_REFUSED)) {
                gateway.stopPod();
            } else {
                gateway.stop();
            }
            conditions.set(Conditions.READY, false, blocked);
            pause = blocked.is(Reason.CLAIM_NOT_BOUND) ? SOON : LATER;
        }
        VolumeExportStatus after = new VolumeExportStatus(generation, conditions.list(), address, path);
        if (!after.equals(before)) {
            export.setStatus(after);
            client.resource(export).updateStatus();
            new Events(client).ofChanges(export, before.conditions(), after.conditions());
        }
        return pause;
    }

    /**
     * Rethrows a failure that may pass, if the present spec is being served. One that cannot be applied must stop the
     * pod, because it may have withdrawn someone's access.
     */
    private static Blocked blockedBy(RuntimeException failure, boolean serving) {
        if (failure instanceof KubernetesClientException refusal
                && refusal.getCode() != HTTP_CONFLICT
                && (!serving || refusal.getCode() == HTTP_BAD_REQUEST || refusal.getCode() == HTTP_UNPROCESSABLE)) {
            return new Blocked(
                    Reason.GATEWAY_REFUSED,
                    "Kubernetes did not take the gateway. Its provider can check the chart's nfs values and the cluster's admission policies. "
                            + (refusal.getStatus() == null
                                    ? refusal.getMessage()
                                    : refusal.getStatus().getMessage()));
        }
        return Blocked.by(failure);
    }

    private void requireRoom(VolumeExport export, Gateway gateway) {
        String namespace = export.getMetadata().getNamespace();
        // A gateway's pod counts against no quota of its tenant's.
        int most = settings.workloads().nfs().exportsPerNamespace();
        if (most == 0 || (!gateway.isExposed() && gatewaysOf(namespace) >= most)) {
            throw new Blocked(
                    Reason.TOO_MANY_EXPORTS,
                    "A namespace may have %d VolumeExports. Delete another, or have the chart's nfs.exportsPerNamespace raised."
                            .formatted(most));
        }
    }

    private long gatewaysOf(String namespace) {
        return services().stream()
                .filter(service ->
                        namespace.equals(service.getMetadata().getLabels().get(Gateway.NAMESPACE_LABEL)))
                .count();
    }

    /** An export whose finalizer was taken off by hand must not go on serving. */
    private void removeOrphans() {
        for (Service service : services()) {
            ObjectMeta meta = service.getMetadata();
            VolumeExport owner = new VolumeExport();
            owner.setMetadata(new ObjectMetaBuilder()
                    .withNamespace(meta.getLabels().get(Gateway.NAMESPACE_LABEL))
                    .withName(meta.getAnnotations().get(Gateway.NAME_ANNOTATION))
                    .withUid(meta.getLabels().get(Workload.OWNER_LABEL))
                    .build());
            VolumeExport present = client.resource(owner).get();
            if (present == null
                    || !present.getMetadata()
                            .getUid()
                            .equals(owner.getMetadata().getUid())) {
                remove(owner, Objects.requireNonNull(meta.getAnnotations().get(Gateway.CLAIM_ANNOTATION)));
            }
        }
    }

    private List<Service> services() {
        return client.services()
                .inNamespace(settings.namespace())
                .withLabel(Gateway.NAMESPACE_LABEL)
                .list()
                .getItems();
    }

    @Override
    public void close() {
        poller.close();
        slas.stop();
        networks.stop();
    }
}
