package dev.stowage.operator;

import dev.stowage.crds.Names;
import dev.stowage.crds.VolumeExport;
import io.fabric8.kubernetes.api.model.EnvVar;
import io.fabric8.kubernetes.api.model.ObjectMeta;
import io.fabric8.kubernetes.api.model.ObjectMetaBuilder;
import io.fabric8.kubernetes.api.model.PersistentVolume;
import io.fabric8.kubernetes.api.model.PersistentVolumeBuilder;
import io.fabric8.kubernetes.api.model.PersistentVolumeClaim;
import io.fabric8.kubernetes.api.model.PersistentVolumeClaimBuilder;
import io.fabric8.kubernetes.api.model.Pod;
import io.fabric8.kubernetes.api.model.PodSpec;
import io.fabric8.kubernetes.api.model.PodSpecBuilder;
import io.fabric8.kubernetes.api.model.Quantity;
import io.fabric8.kubernetes.api.model.Service;
import io.fabric8.kubernetes.api.model.ServiceSpecBuilder;
import io.fabric8.kubernetes.client.KubernetesClient;
import io.fabric8.kubernetes.client.dsl.Resource;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The objects that serve one VolumeExport.
 *
 * <p>Ganesha opens files by their handles, and the capability for that also opens the node's files. So its pod runs in
 * Stowage's namespace, where no tenant can enter it, on a PersistentVolume of its own. That has a guest's handle, which
 * the driver never deletes, and names the export's namespace, which the driver checks at each mount as it would a
 * pod's. The Service is made first and deleted last, so the Services list all gateways.
 */
record Gateway(Workload workload) {
    static final String COMPONENT = "nfs";
    static final String NAMESPACE_LABEL = Names.GROUP + "/export-namespace";
    static final String NAME_ANNOTATION = Names.GROUP + "/export-name";
    static final String CLAIM_ANNOTATION = Names.GROUP + "/export-claim";

    private static final String SITE_LABEL = Names.GROUP + "/site";
    private static final List<Map.Entry<String, Integer>> PORTS =
            List.of(Map.entry("nfs", 2049), Map.entry("mountd", 20048), Map.entry("portmapper", 111));
    /** The gateway's exit code when its mount has died, which only a new pod mends. */
    private static final int DEAD_MOUNT = 107;
    /** Only the claim's own volume has a size that counts. */
    private static final Map<String, Quantity> TOKEN_SIZE = Map.of("storage", new Quantity("1Mi"));

    Gateway(KubernetesClient client, Settings settings, VolumeExport export) {
        this(new Workload(
                client,
                settings.workloads(),
                export,
                COMPONENT,
                settings.namespace(),
                "nfs-" + export.getMetadata().getUid()));
    }

    /** Gives the address, once there is one. */
    Optional<String> expose(ExportPlan plan) {
        WorkloadSettings.Nfs settings = workload.settings().nfs();
        ServiceSpecBuilder spec = new ServiceSpecBuilder().withType(settings.serviceType());
        PORTS.forEach(port -> spec.addNewPort()
                .withName(port.getKey())
                .withProtocol("TCP")
                .withPort(port.getValue())
                .endPort());
        if (settings.serviceType().equals("LoadBalancer")) {
            // With any other policy Ganesha would see a node's address in place of the client's.
            spec.withExternalTrafficPolicy("Local")
                    .withLoadBalancerSourceRanges(
                            plan.networks().stream().map(Cidr::toString).toList())
                    .withLoadBalancerClass(
                            settings.loadBalancerClass().isEmpty() ? null : settings.loadBalancerClass());
        }
        ObjectMeta metadata = new ObjectMetaBuilder(workload.metadata())
                .addToLabels(NAMESPACE_LABEL, export().getNamespace())
                .addToLabels(SITE_LABEL, plan.spec().site())
                .addToAnnotations(settings.serviceAnnotations())
                .addToAnnotations(NAME_ANNOTATION, export().getName())
                .addToAnnotations(CLAIM_ANNOTATION, plan.spec().claimName())
                .build();
        return Workload.address(workload.expose(metadata, spec.build()));
    }

    boolean isExposed() {
        return service().get() != null;
    }

    /** Brings the pod in line with the plan, and gives why it is not ready yet. */
    Optional<String> run(ExportPlan plan) {
        PersistentVolume wanted = volumeFor(plan);
        PersistentVolume volume = volume().get();
        PersistentVolumeClaim claim = claim().get();
        if (volume == null ? claim != null : !canServe(volume, claim, wanted)) {
            stop();
            return Optional.of("Its earlier pod is stopping.");
        }
        if (volume == null) {
            client().resource(wanted).create();
        }
        if (claim == null) {
            client().resource(claimFor(plan)).create();
        }
        Optional<String> cause = workload.whyNotReady(workload.deploy(podFor(plan)));
        if (cause.isPresent()) {
            workload.pods().stream()
                    .filter(Gateway::lostItsMount)
                    .forEach(pod -> client().resource(pod).delete());
        }
        return cause;
    }

    /** A volume's source cannot be changed, and one that has lost its claim takes no other. */
    private static boolean canServe(
            PersistentVolume volume, @Nullable PersistentVolumeClaim claim, PersistentVolume wanted) {
        String boundTo = volume.getSpec().getClaimRef() == null
                ? ""
                : volume.getSpec().getClaimRef().getUid();
        return !volume.isMarkedForDeletion()
                && volume.getSpec().getCsi().equals(wanted.getSpec().getCsi())
                && volume.getSpec().getAccessModes().equals(wanted.getSpec().getAccessModes())
                && (claim == null || !claim.isMarkedForDeletion())
                && (boundTo == null
                        || (claim != null && boundTo.equals(claim.getMetadata().getUid())));
    }

    private static boolean lostItsMount(Pod pod) {
        return pod.getStatus().getContainerStatuses().stream()
                .flatMap(container -> Stream.of(container.getState(), container.getLastState()))
                .anyMatch(state -> state != null
                        && state.getTerminated() != null
                        && state.getTerminated().getExitCode() == DEAD_MOUNT);
    }

    void stopPod() {
        client().apps()
                .deployments()
                .inNamespace(workload.namespace())
                .withName(workload.name())
                .delete();
    }

    /** Keeps the address. Kubernetes holds the claim and the volume until the pod has gone. */
    void stop() {
        stopPod();
        claim().delete();
        volume().delete();
    }

    /** After {@link #stop}. */
    void withdraw() {
        service().delete();
    }

    private PersistentVolume volumeFor(ExportPlan plan) {
        String tag = export().getUid().replace("-", "").substring(0, 16);
        return new PersistentVolumeBuilder()
                .withNewMetadataLike(workload.metadata())
                .withNamespace(null)
                .withOwnerReferences(List.of())
                .endMetadata()
                .withNewSpec()
                .withCapacity(TOKEN_SIZE)
                .withAccessModes(plan.accessMode())
                .withPersistentVolumeReclaimPolicy("Retain")
                .withNewClaimRef()
                .withNamespace(workload.namespace())
                .withName(workload.name())
                .endClaimRef()
                .withNewCsi()
                .withDriver(Names.CSI_DRIVER)
                .withVolumeHandle(Names.guestHandle(tag, plan.handle().toString()))
                .addToVolumeAttributes(VolumeExport.NAMESPACE_ATTRIBUTE, export().getNamespace())
                .endCsi()
                .endSpec()
                .build();
    }

    private PersistentVolumeClaim claimFor(ExportPlan plan) {
        return new PersistentVolumeClaimBuilder()
                .withMetadata(workload.metadata())
                .withNewSpec()
                .withStorageClassName("")
                .withVolumeName(workload.name())
                .withAccessModes(plan.accessMode())
                .withNewResources()
                .withRequests(TOKEN_SIZE)
                .endResources()
                .endSpec()
                .build();
    }

    private PodSpec podFor(ExportPlan plan) {
        WorkloadSettings.Nfs settings = workload.settings().nfs();
        return new PodSpecBuilder()
                .withNodeSelector(plan.nodeSelector())
                .withTolerations(settings.tolerations())
                .withTerminationGracePeriodSeconds(15L)
                .withContainers(workload.container()
                        .withEnv(environment(plan))
                        .withResources(settings.resources())
                        .withNewStartupProbe()
                        .withNewExec()
                        .withCommand("test", "-e", "/run/ganesha/ready")
                        .endExec()
                        .withPeriodSeconds(1)
                        .withTimeoutSeconds(10)
                        .withFailureThreshold(600)
                        .endStartupProbe()
                        .withNewSecurityContext()
                        .withRunAsUser(0L)
                        .withAllowPrivilegeEscalation(false)
                        .withReadOnlyRootFilesystem(true)
                        .withSeccompProfile(settings.seccompProfile())
                        .withNewCapabilities()
                        .withDrop("ALL")
                        // To open handles, to act as each client's user, and to run the portmapper.
                        .withAdd("DAC_READ_SEARCH", "DAC_OVERRIDE", "CHOWN", "FOWNER", "FSETID", "SETUID", "SETGID")
                        .addToAdd("NET_BIND_SERVICE", "KILL")
                        .endCapabilities()
                        .endSecurityContext()
                        .addNewVolumeMount()
                        .withName("export")
                        .withMountPath("/export")
                        .endVolumeMount()
                        .addNewVolumeMount()
                        .withName("run")
                        .withMountPath("/run")
                        .endVolumeMount()
                        // Ganesha tries locks here, and without them takes all clients for one owner.
                        .addNewVolumeMount()
                        .withName("run")
                        .withMountPath("/tmp")
                        .endVolumeMount()
                        .build())
                .addNewVolume()
                .withName("export")
                .withNewPersistentVolumeClaim(workload.name(), plan.readOnly())
                .endVolume()
                .addNewVolume()
                .withName("run")
                .withNewEmptyDir()
                .withMedium("Memory")
                .endEmptyDir()
                .endVolume()
                .build();
    }

    /** What {@code container/nfs-gateway} writes into Ganesha's configuration. */
    private List<EnvVar> environment(ExportPlan plan) {
        String squash = switch (plan.spec().squashOrDefault()) {
            case NONE -> "No_Root_Squash";
            case ROOT -> "Root_Squash";
            case ALL -> "All_Squash";
        };
        // Each file handle holds this id, so those of a claim's earlier volume go stale. String's hash never changes.
        int exportId = 1 + Math.floorMod(plan.handle().toString().hashCode(), 65534);
        return List.of(
                new EnvVar("NFS_SERVER", workload.name(), null),
                new EnvVar("NFS_EXPORT_ID", Integer.toString(exportId), null),
                new EnvVar("NFS_PATH", plan.path(), null),
                new EnvVar(
                        "NFS_CLIENTS",
                        plan.networks().stream().flatMap(Cidr::forGanesha).collect(Collectors.joining(", ")),
                        null),
                new EnvVar("NFS_ACCESS", plan.readOnly() ? "RO" : "RW", null),
                new EnvVar("NFS_SQUASH", squash, null));
    }

    private Resource<Service> service() {
        return client().services().inNamespace(workload.namespace()).withName(workload.name());
    }

    private Resource<PersistentVolumeClaim> claim() {
        return client().persistentVolumeClaims()
                .inNamespace(workload.namespace())
                .withName(workload.name());
    }

    private Resource<PersistentVolume> volume() {
        return client().persistentVolumes().withName(workload.name());
    }

    private ObjectMeta export() {
        return workload.owner().getMetadata();
    }

    private KubernetesClient client() {
        return workload.client();
    }
}
