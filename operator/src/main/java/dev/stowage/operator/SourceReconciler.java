package dev.stowage.operator;

import dev.stowage.crds.SourceNames;
import dev.stowage.crds.VolumeSource;
import dev.stowage.crds.VolumeSourceSpec;
import dev.stowage.crds.VolumeSourceStatus;
import dev.stowage.crds.VolumeSourceStatus.Phase;
import dev.stowage.crds.VolumeSourceStatus.Report;
import io.fabric8.kubernetes.api.model.Service;
import io.fabric8.kubernetes.client.KubernetesClient;
import io.fabric8.kubernetes.client.dsl.base.PatchContext;
import io.fabric8.kubernetes.client.dsl.base.PatchType;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Gives each VolumeSource its worker, and copies the worker's reports into the status. For one thread.
 *
 * <p>A source holds its folder from when its status names the volume until its worker has gone. That is written before
 * the worker is made, so no two workers get overlapping folders, whenever the operator stops.
 */
final class SourceReconciler {
    private static final Duration BUSY = Duration.ofSeconds(1);
    private static final Duration QUIET = Duration.ofSeconds(3);
    private static final Duration REPAIR = Duration.ofSeconds(30);
    private static final Duration TOLERATED_SILENCE = Duration.ofSeconds(20);

    private final KubernetesClient client;
    private final WorkloadSettings settings;
    private final SourceSecrets secrets;

    /** By the source's uid. */
    private final Map<String, Provided> provided = new HashMap<>();

    /** @param podTrouble why the pod is not ready, or null if it is */
    private record Provided(
            long generation,
            long atNanos,
            WorkerReports reports,
            @Nullable String podTrouble,
            @Nullable String deviceAddress,
            @Nullable String deviceSecret) {

        boolean holdsFor(VolumeSource source) {
            boolean settled = podTrouble == null
                    && reports.failure().isEmpty()
                    && (deviceSecret == null || deviceAddress != null);
            return generation == source.getMetadata().getGeneration()
                    && System.nanoTime() - atNanos < (settled ? REPAIR : BUSY).toNanos();
        }
    }

    SourceReconciler(KubernetesClient client, Settings settings) {
        this.client = client;
        this.settings = settings.workloads();
        this.secrets = new SourceSecrets(client, settings.namespace());
    }

    /** Gives the pause until the source's next turn. */
    Duration reconcile(VolumeSource source) {
        if (source.isMarkedForDeletion()) {
            release(source);
            return BUSY;
        }
        if (source.addFinalizer(StowageOperator.FINALIZER)) {
            writeFinalizers(source);
            return Duration.ZERO;
        }
        VolumeSourceStatus status;
        try {
            status = serve(source);
        } catch (RuntimeException failure) {
            write(source, notReady(source, Blocked.by(failure)));
            return QUIET;
        }
        write(source, status);
        return status.phase() == Phase.IDLE
                        && SourceStatuses.openRequest(source).isEmpty()
                ? QUIET
                : BUSY;
    }

    private VolumeSourceStatus serve(VolumeSource source) {
        Provided worker = provided.get(source.getMetadata().getUid());
        if (worker == null || !worker.holdsFor(source)) {
            String handle = volumeOf(source);
            if (!handle.equals(SourceStatuses.of(source).volumeHandle())) {
                refuseOverlap(source, handle);
                return SourceStatuses.notReady(source, starting("Its pod is starting."), handle);
            }
            worker = provide(source, handle, worker);
            provided.put(source.getMetadata().getUid(), worker);
        }
        String podTrouble = worker.podTrouble();
        if (podTrouble != null) {
            worker.reports().excuse();
            return notReady(source, starting(podTrouble));
        }
        Optional<Report> report = worker.reports()
                .poll(SourceStatuses.openRequest(source))
                .filter(told -> source.getSpec().withoutRequest().equals(told.spec()));
        if (report.isEmpty()) {
            return unheard(source, worker);
        }
        String obstacle = report.get().obstacle();
        if (obstacle != null) {
            return notReady(source, new Blocked(Reason.WORKER_BLOCKED, obstacle));
        }
        if (report.get().phase() == Phase.PENDING) {
            return notReady(source, starting("It is taking its folder."));
        }
        if (worker.deviceSecret() != null && worker.deviceAddress() == null) {
            return notReady(
                    source,
                    new Blocked(
                            Reason.AWAITING_ADDRESS,
                            "The Service has no address yet. Without a load balancer, choose another"
                                    + " spec.devices.serviceType."));
        }
        return SourceStatuses.ready(source, report.get(), worker.deviceAddress(), worker.deviceSecret());
    }

    /** A status stands through a short silence, such as that before a new operator's first answer. */
    private static VolumeSourceStatus unheard(VolumeSource source, Provided worker) {
        if (worker.reports().silence().compareTo(TOLERATED_SILENCE) > 0) {
            return notReady(
                    source,
                    new Blocked(
                            Reason.WORKER_UNREACHABLE,
                            "The worker's pod is ready, but gives no report: %s. Let Stowage's namespace reach its port %s."
                                    .formatted(worker.reports().failure(), SourceNames.PORT)));
        }
        VolumeSourceStatus before = SourceStatuses.of(source);
        return source.getMetadata().getGeneration().equals(before.observedGeneration())
                ? before
                : notReady(source, starting("Its pod is starting."));
    }

    private String volumeOf(VolumeSource source) {
        String name = source.getSpec().claimName();
        BoundClaim bound = BoundClaim.require(client, source.getMetadata().getNamespace(), name);
        if (!bound.volume().getSpec().getAccessModes().contains("ReadWriteMany")) {
            throw BoundClaim.unusable(name, "is not ReadWriteMany, so the worker would keep other pods from it.");
        }
        return bound.ownHandle()
                .orElseThrow(
                        () -> BoundClaim.unusable(name, "is a guest's. Only the volume's owner can bind a source."))
                .toString();
    }

    private void refuseOverlap(VolumeSource source, String handle) {
        for (VolumeSource other : client.resources(VolumeSource.class)
                .inNamespace(source.getMetadata().getNamespace())
                .list()
                .getItems()) {
            if (handle.equals(SourceStatuses.of(other).volumeHandle()) && overlap(source.getSpec(), other.getSpec())) {
                new SourceWorker(client, settings, source).stop();
                throw new Blocked(
                        Reason.FOLDER_OVERLAPS,
                        "spec.folder: the VolumeSource %s has bound %s of this volume. Delete that, or bind a folder beside it."
                                .formatted(
                                        other.getMetadata().getName(),
                                        other.getSpec().folder()));
            }
        }
    }

    private static boolean overlap(VolumeSourceSpec one, VolumeSourceSpec other) {
        List<String> ones = one.folderNames();
        List<String> others = other.folderNames();
        int shared = Math.min(ones.size(), others.size());
        return ones.subList(0, shared).equals(others.subList(0, shared));
    }

    private Provided provide(VolumeSource source, String handle, @Nullable Provided earlier) {
        var worker = new SourceWorker(client, settings, source);
        Service service = worker.expose();
        String address = SourceWorker.addressInCluster(service);
        SourceSecrets.Issued issued = secrets.ensure(worker, address, handle);
        Optional<String> podTrouble = worker.workload().whyNotReady(worker.deploy(issued, handle));
        boolean devices = source.getSpec().devices() != null;
        return new Provided(
                source.getMetadata().getGeneration(),
                System.nanoTime(),
                earlier != null && earlier.reports().isFor(address, issued.credential())
                        ? earlier.reports()
                        : new WorkerReports(address, issued.credential()),
                podTrouble.orElse(null),
                devices ? worker.addressForDevices(service).orElse(null) : null,
                devices ? issued.deviceSecret() : null);
    }

    /** Touches no file and no key. */
    private void release(VolumeSource source) {
        provided.remove(source.getMetadata().getUid());
        if (!source.hasFinalizer(StowageOperator.FINALIZER)) {
            return;
        }
        if (!new SourceWorker(client, settings, source).stop()) {
            write(source, notReady(source, new Blocked(Reason.DELETING, "Waiting for the worker's pod to end.")));
            return;
        }
        secrets.remove(source);
        if (source.getSpec().lazyOrDefault() && SourceStatuses.of(source).lastRun() != null) {
            new Events(client)
                    .emit(
                            source,
                            false,
                            Reason.UNFETCHED_FILES.word(),
                            "Files below %s that were never read keep their names, but cannot be read until a VolumeSource %s binds the same bucket and prefix again."
                                    .formatted(
                                            source.getSpec().folder(),
                                            source.getMetadata().getName()));
        }
        source.removeFinalizer(StowageOperator.FINALIZER);
        writeFinalizers(source);
    }

    /** An update would also write the spec in its normal form, and the operator may not change a spec. */
    private void writeFinalizers(VolumeSource source) {
        var metadata = Map.of(
                "resourceVersion", source.getMetadata().getResourceVersion(),
                "finalizers", source.getMetadata().getFinalizers());
        client.resource(source)
                .patch(
                        PatchContext.of(PatchType.JSON_MERGE),
                        client.getKubernetesSerialization().asJson(Map.of("metadata", metadata)));
    }

    private static Blocked starting(String detail) {
        return new Blocked(Reason.WORKER_STARTING, "The worker does not serve this spec yet. " + detail);
    }

    private static VolumeSourceStatus notReady(VolumeSource source, Blocked cause) {
        return SourceStatuses.notReady(source, cause, SourceStatuses.of(source).volumeHandle());
    }

    private void write(VolumeSource source, VolumeSourceStatus status) {
        VolumeSourceStatus before = SourceStatuses.of(source);
        if (!status.equals(before)) {
            source.setStatus(status);
            client.resource(source).updateStatus();
            new Events(client).ofChanges(source, before.conditions(), status.conditions());
        }
    }
}
