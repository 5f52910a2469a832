package dev.stowage.operator;

import dev.stowage.crds.SourceNames;
import dev.stowage.crds.VolumeSource;
import dev.stowage.crds.VolumeSourceSpec;
import dev.stowage.crds.VolumeSourceSpec.ServiceType;
import io.fabric8.kubernetes.api.model.ContainerBuilder;
import io.fabric8.kubernetes.api.model.EnvVar;
import io.fabric8.kubernetes.api.model.IntOrString;
import io.fabric8.kubernetes.api.model.KeyToPath;
import io.fabric8.kubernetes.api.model.PodSpec;
import io.fabric8.kubernetes.api.model.PodSpecBuilder;
import io.fabric8.kubernetes.api.model.Quantity;
import io.fabric8.kubernetes.api.model.Service;
import io.fabric8.kubernetes.api.model.ServiceSpecBuilder;
import io.fabric8.kubernetes.api.model.VolumeMount;
import io.fabric8.kubernetes.api.model.VolumeMountBuilder;
import io.fabric8.kubernetes.api.model.VolumeProjection;
import io.fabric8.kubernetes.api.model.VolumeProjectionBuilder;
import io.fabric8.kubernetes.api.model.apps.Deployment;
import io.fabric8.kubernetes.client.KubernetesClient;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;

/** The Deployment and the Service of a VolumeSource, in its namespace. */
record SourceWorker(VolumeSource source, Workload workload) {
    SourceWorker(KubernetesClient client, WorkloadSettings settings, VolumeSource source) {
        this(
                source,
                new Workload(
                        client,
                        settings,
                        source,
                        "source",
                        source.getMetadata().getNamespace(),
                        SourceNames.worker(source.getMetadata().getName())));
    }

    Service expose() {
        ServiceType type = Optional.ofNullable(source.getSpec().devices())
                .map(VolumeSourceSpec.Devices::serviceType)
                .orElse(ServiceType.CLUSTER_IP);
        return workload.expose(new ServiceSpecBuilder()
                .withType(
                        switch (type) {
                            case CLUSTER_IP -> "ClusterIP";
                            case NODE_PORT -> "NodePort";
                            case LOAD_BALANCER -> "LoadBalancer";
                        })
                .addNewPort()
                .withName("https")
                .withProtocol("TCP")
                .withPort(SourceNames.PORT)
                .endPort()
                .build());
    }

    /** Where the operator and the agents reach the worker. */
    static String addressInCluster(Service service) {
        String ip = Objects.requireNonNullElse(service.getSpec().getClusterIP(), "");
        if (!ip.matches("[0-9a-f.:]+")) {
            throw new Blocked(
                    Reason.NAME_TAKEN,
                    "The Service %s has no cluster address. Delete it, and it is made again."
                            .formatted(service.getMetadata().getName()));
        }
        return hostAndPort(ip, SourceNames.PORT);
    }

    /** Where devices reach it. Empty while there is no such address. */
    Optional<String> addressForDevices(Service service) {
        if (!"NodePort".equals(service.getSpec().getType())) {
            return Workload.address(service).map(host -> hostAndPort(host, SourceNames.PORT));
        }
        int port = service.getSpec().getPorts().getFirst().getNodePort();
        return workload.pods().stream()
                .flatMap(pod -> Stream.ofNullable(pod.getStatus().getHostIP()))
                .findFirst()
                .map(host -> hostAndPort(host, port));
    }

    private static String hostAndPort(String host, int port) {
        return (host.contains(":") ? "[" + host + "]" : host) + ":" + port;
    }

    Deployment deploy(SourceSecrets.Issued secrets, String volumeHandle) {
        return workload.deploy(pod(secrets, volumeHandle));
    }

    /** Returns whether its pod has gone. */
    boolean stop() {
        var named = workload.client()
                .apps()
                .deployments()
                .inNamespace(workload.namespace())
                .withName(workload.name());
        Deployment present = named.get();
        if (present != null
                && source.getMetadata()
                        .getUid()
                        .equals(present.getMetadata().getLabels().get(Workload.OWNER_LABEL))) {
            named.delete();
        }
        return workload.pods().isEmpty();
    }

    private PodSpec pod(SourceSecrets.Issued secrets, String volumeHandle) {
        VolumeSourceSpec.RunAs runAs = source.getSpec().runAsOrDefault();
        boolean root = runAs.userOrDefault() == 0;
        return new PodSpecBuilder()
                .withTerminationGracePeriodSeconds(10L)
                .withNewSecurityContext()
                .withRunAsNonRoot(!root)
                .withRunAsUser(runAs.userOrDefault())
                .withRunAsGroup(runAs.groupOrDefault())
                .withFsGroup(root ? null : runAs.groupOrDefault())
                .withNewSeccompProfile(null, "RuntimeDefault")
                .endSecurityContext()
                .withContainers(container(root, volumeHandle).build())
                .addNewVolume()
                .withName("data")
                .withNewPersistentVolumeClaim(source.getSpec().claimName(), false)
                .endVolume()
                .addNewVolume()
                .withName("secrets")
                .withNewProjected()
                .withSources(secretFiles(secrets))
                .endProjected()
                .endVolume()
                .addNewVolume()
                .withName("tmp")
                .withNewEmptyDir()
                .endEmptyDir()
                .endVolume()
                .build();
    }

    private ContainerBuilder container(boolean root, String volumeHandle) {
        // In Base64, since the kubelet expands $(NAME) and $$ in a variable's value.
        String spec = Base64.getEncoder()
                .encodeToString(workload.client()
                        .getKubernetesSerialization()
                        .asJson(source.getSpec().withoutRequest())
                        .getBytes(StandardCharsets.UTF_8));
        return workload.container()
                .addToEnv(new EnvVar(SourceNames.SPEC_VARIABLE, spec, null))
                .addToEnv(new EnvVar(SourceNames.ID_VARIABLE, SourceSecrets.idOf(source), null))
                .addToEnv(new EnvVar(SourceNames.VOLUME_VARIABLE, volumeHandle, null))
                .addNewPort()
                .withName("https")
                .withProtocol("TCP")
                .withContainerPort(SourceNames.PORT)
                .endPort()
                .withNewStartupProbe()
                .withNewTcpSocket()
                .withPort(new IntOrString(SourceNames.PORT))
                .endTcpSocket()
                .withPeriodSeconds(1)
                .withFailureThreshold(300)
                .endStartupProbe()
                .withNewResources()
                .addToRequests("cpu", new Quantity("20m"))
                .addToRequests("memory", new Quantity("128Mi"))
                .addToLimits("memory", new Quantity("1Gi"))
                .endResources()
                .withNewSecurityContext()
                .withAllowPrivilegeEscalation(false)
                .withReadOnlyRootFilesystem(true)
                .withNewCapabilities()
                .withDrop("ALL")
                .withAdd(root ? List.of("DAC_OVERRIDE", "FOWNER") : List.of())
                .endCapabilities()
                .endSecurityContext()
                .addToVolumeMounts(
                        mount("data", SourceNames.VOLUME_FOLDER),
                        mount("secrets", SourceNames.SECRETS_FOLDER),
                        mount("tmp", "/tmp"));
    }

    private static VolumeMount mount(String name, String path) {
        return new VolumeMountBuilder().withName(name).withMountPath(path).build();
    }

    private List<VolumeProjection> secretFiles(SourceSecrets.Issued secrets) {
        List<VolumeProjection> files = new ArrayList<>();
        files.add(entries(
                secrets.workerSecret(),
                "worker",
                false,
                SourceNames.CERTIFICATE,
                SourceNames.KEY,
                SourceNames.CREDENTIAL));
        VolumeSourceSpec.Bucket bucket = source.getSpec().s3();
        if (bucket == null) {
            // Optional, so that the kubelet takes the file away when the Secret is deleted.
            files.add(entries(secrets.deviceSecret(), "devices", true, SourceNames.CREDENTIAL));
        } else {
            files.add(entries(
                    bucket.secretName(), "s3", false, SourceNames.ACCESS_KEY_ID, SourceNames.SECRET_ACCESS_KEY));
            files.add(entries(bucket.secretName(), "s3", true, SourceNames.SESSION_TOKEN, SourceNames.AUTHORITIES));
        }
        return files;
    }

    private static VolumeProjection entries(String secret, String folder, boolean optional, String... keys) {
        return new VolumeProjectionBuilder()
                .withNewSecret()
                .withName(secret)
                .withOptional(optional)
                .withItems(Stream.of(keys)
                        .map(key -> new KeyToPath(key, null, folder + "/" + key))
                        .toList())
                .endSecret()
                .build();
    }
}
