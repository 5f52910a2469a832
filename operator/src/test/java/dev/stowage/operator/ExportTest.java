package dev.stowage.operator;

import static dev.stowage.operator.Cluster.KUBE;
import static dev.stowage.operator.Cluster.NAMESPACE;
import static dev.stowage.operator.Cluster.TENANT;
import static dev.stowage.operator.Cluster.eventually;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stowage.crds.Names;
import dev.stowage.crds.VolumeExport;
import dev.stowage.localceph.Command;
import io.fabric8.kubernetes.api.model.HasMetadata;
import io.fabric8.kubernetes.api.model.PersistentVolume;
import io.fabric8.kubernetes.api.model.PersistentVolumeSpec;
import io.fabric8.kubernetes.api.model.Pod;
import io.fabric8.kubernetes.api.model.PodBuilder;
import io.fabric8.kubernetes.api.model.PodSpec;
import io.fabric8.kubernetes.api.model.Service;
import io.fabric8.kubernetes.api.model.ServiceSpec;
import io.fabric8.kubernetes.api.model.StatusBuilder;
import io.fabric8.kubernetes.api.model.apps.Deployment;
import io.fabric8.kubernetes.client.KubernetesClient;
import io.fabric8.kubernetes.client.KubernetesClientException;
import io.fabric8.kubernetes.client.dsl.Resource;
import io.fabric8.kubernetes.client.dsl.base.PatchContext;
import io.fabric8.kubernetes.client.dsl.base.PatchType;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

/** On a real API server with the chart's roles and values. The test plays the SLA's reconciler and Kubernetes' own. */
class ExportTest {
    private static final String STORE = "00000000000000e1";
    private static final String HANDLE = STORE + "-00000000000000a1";
    private static final PatchContext MERGE = PatchContext.of(PatchType.JSON_MERGE);

    private final AtomicBoolean refusing = new AtomicBoolean();
    private final KubernetesClient client = Cluster.operatorClient(request -> {
        if (refusing.get()
                && request.method().equals("PATCH")
                && request.uri().getPath().contains("/deployments/")) {
            throw new KubernetesClientException(new StatusBuilder()
                    .withCode(500)
                    .withMessage("a broken webhook")
                    .build());
        }
    });
    private final List<HasMetadata> made = new ArrayList<>();
    private final List<ExportReconciler> running = new ArrayList<>();

    ExportTest() {
        create("""
                apiVersion: stowage.dev/v1alpha1
                kind: StorageNetwork
                metadata: {name: exports}
                spec:
                  storageNodes: [{name: a, location: a}]
                  edgeSites: [{name: east, location: east, nodeSelector: {region: east}}, {name: west, location: west}]
                  links: [{from: a, to: east, capacity: 1Gbps}, {from: a, to: west, capacity: 1Gbps}]""");
        HasMetadata sla = create("""
                apiVersion: stowage.dev/v1alpha1
                kind: StorageSLA
                metadata: {name: exports, namespace: acme}
                spec: {network: exports, capacity: 1Gi, sites: [{name: east, downloadRate: 1Mbps}]}""");
        setStatus(KUBE.resource(sla), "{storeId: '%s', sites: [{name: east, downloadRate: 1Mbps}]}".formatted(STORE));
    }

    @AfterEach
    void deleteEverything() {
        running.forEach(ExportReconciler::close);
        client.close();
        Stream.of(
                        KUBE.services().inNamespace(NAMESPACE),
                        KUBE.apps().deployments().inNamespace(NAMESPACE),
                        KUBE.persistentVolumeClaims().inNamespace(NAMESPACE),
                        KUBE.persistentVolumes())
                .forEach(kind -> made.addAll(kind.withLabel(Workload.COMPONENT_LABEL, Gateway.COMPONENT)
                        .list()
                        .getItems()));
        made.forEach(resource -> purge(KUBE.resource(resource)));
    }

    @Test
    void aGatewayFollowsItsExportAndItsClaim() {
        start();
        String name = export("office", "footage", "east", "192.0.2.9/24");
        expect("office", "False/ClaimNotBound", "does not exist");
        HasMetadata claim = claim("footage", HANDLE, "ReadWriteOnce, ReadWriteMany", "Filesystem");
        expect("office", "False/GatewayStarting");

        PersistentVolumeSpec volume = volume(name).get().getSpec();
        assertThat(volume.getPersistentVolumeReclaimPolicy()).isEqualTo("Retain");
        assertThat(volume.getAccessModes()).containsExactly("ReadWriteMany");
        assertThat(volume.getCsi().getVolumeHandle()).matches("guest-[0-9a-f]{16}-" + HANDLE);
        assertThat(volume.getCsi().getVolumeAttributes()).isEqualTo(Map.of("exportedBy", TENANT));
        assertThat(pod(name).getNodeSelector())
                .isEqualTo(Map.of("region", "east", Names.storeNodeLabel(STORE), "true"));
        assertThat(pod(name).getAutomountServiceAccountToken()).isFalse();
        assertThat(environment(name)).contains("NFS_CLIENTS=192.0.2.0/24", "NFS_ACCESS=RW");

        Resource<Pod> failing = KUBE.resource(new PodBuilder()
                .withNewMetadataLike(
                        deployment(name).get().getSpec().getTemplate().getMetadata())
                .withNamespace(NAMESPACE)
                .withName(name)
                .endMetadata()
                .withNewSpecLike(pod(name))
                .withServiceAccountName("stowage-node")
                .endSpec()
                .build());
        made.add(failing.create());
        String ended =
                "{containerStatuses: [{name: nfs, lastState: {terminated: {exitCode: %d, message: its last words}}}]}";
        setStatus(failing, ended.formatted(1));
        expect("office", "False/GatewayStarting", "its last words");
        assertThat(failing.get()).isNotNull();
        setStatus(failing, ended.formatted(107));
        eventually(() -> assertThat(failing.get()).isNull());

        becomeReady(name);
        expect("office", "True/Ready");
        String address = service(name).get().getSpec().getClusterIP();
        assertThat(export("office").get().getStatus().address()).isEqualTo(address);
        assertThat(export("office").get().getStatus().path()).isEqualTo("/footage");

        // The old pod is still ready, but it lets in the old networks.
        Scenario.edit(export("office"), "allowedNetworks", "[198.51.100.0/24]");
        Scenario.edit(export("office"), "readOnly", "true");
        expect("office", "False/GatewayStarting");
        assertThat(environment(name)).contains("NFS_CLIENTS=198.51.100.0/24", "NFS_ACCESS=RO");
        assertThatThrownBy(() -> Scenario.edit(export("office"), "claimName", "other"))
                .hasMessageContaining("cannot change");

        KUBE.resource(claim).delete();
        becomeReady(name);
        expect("office", "True/Ready", "The claim was deleted");
        assertThat(holdsOn("footage")).hasSize(1);
        export("late", "footage", "east", "192.0.2.0/24");
        expect("late", "False/ClaimNotBound", "is being deleted");
        export("late").delete();
        eventually(() -> assertThat(export("late").get()).isNull());
        assertThat(holdsOn("footage")).hasSize(1);

        purge(KUBE.resource(claim));
        expect("office", "False/ClaimNotBound", "does not exist");
        assertThat(deployment(name).get()).isNull();

        // A new claim of the old name gets a new volume, once the old one has gone.
        claim("footage", STORE + "-00000000000000a2", "ReadOnlyMany", "Filesystem");
        expect("office", "False/GatewayStarting", "earlier pod");
        purge(KUBE.persistentVolumeClaims().inNamespace(NAMESPACE).withName(name));
        purge(volume(name));
        expect("office", "False/GatewayStarting", "is starting");
        assertThat(volume(name).get().getSpec().getCsi().getVolumeHandle()).endsWith("a2");
        assertThat(export("office").get().getStatus().address()).isEqualTo(address);

        export("office").delete();
        eventually(() -> assertThat(export("office").get()).isNull());
        assertThat(service(name).get()).isNull();
        assertThat(deployment(name).get()).isNull();
        assertThat(volume(name).get().isMarkedForDeletion()).isTrue();
        assertThat(holdsOn("footage")).isEmpty();
    }

    @Test
    void aNarrowerSpecThatKubernetesRefusesStopsTheOldGateway() {
        claim("footage", HANDLE, "ReadWriteMany", "Filesystem");
        start();
        String name = export("office", "footage", "east", "192.0.2.0/24");
        expect("office", "False/GatewayStarting");
        becomeReady(name);
        expect("office", "True/Ready");

        refusing.set(true);
        Scenario.edit(export("office"), "allowedNetworks", "[192.0.2.0/28]");
        expect("office", "False/GatewayRefused", "a broken webhook");
        assertThat(deployment(name).get()).isNull();
    }

    @Test
    void whatMustNotBeServedGetsNoGatewayAndAReason() {
        claim("good", HANDLE, "ReadWriteMany", "Filesystem");
        claim("block", HANDLE, "ReadWriteOnce", "Block");
        claim("guest", Names.guestHandle(STORE, HANDLE), "ReadWriteMany", "Filesystem");
        claim("foreign", "00000000000000e2-00000000000000a1", "ReadWriteMany", "Filesystem");
        String taken = KUBE.persistentVolumeClaims()
                .inNamespace(TENANT)
                .withName("good")
                .get()
                .getSpec()
                .getVolumeName();
        create(claimOf("pretender", taken, "ReadWriteMany", "Filesystem"));
        start();
        Map.of(
                        "block", "block volume",
                        "guest", "Only the owner",
                        "foreign", "no volume of a StorageSLA",
                        "pretender", "not bound")
                .forEach((claim, words) -> {
                    export(claim, claim, "east", "192.0.2.0/24");
                    expect(claim, "False/", "spec.claimName", words);
                });
        export("site", "good", "west", "192.0.2.0/24");
        expect("site", "False/InvalidSpec", "spec.site", "Choose among east");
        export("numbers", "good", "east", "192.0.2.0/33");
        expect("numbers", "False/InvalidSpec", "spec.allowedNetworks");
        export("prefix", "good", "east", "2001:db8::/112");
        expect("prefix", "False/InvalidSpec", "/128");
        assertThatThrownBy(() -> export("text", "good", "east", "*; }")).hasMessageContaining("allowedNetworks");
        assertThat(KUBE.apps().deployments().inNamespace(NAMESPACE).list().getItems())
                .isEmpty();
    }

    @Test
    void aLoadBalancerKeepsAddressesTheLimitHoldsAndAnOrphanGoes() {
        claim("footage", HANDLE, "ReadWriteMany", "Filesystem");
        start("nfs.serviceType=LoadBalancer", "nfs.exportsPerNamespace=1");
        String name = export("office", "footage", "east", "192.0.2.0/24");
        expect("office", "False/GatewayStarting");
        ServiceSpec spec = service(name).get().getSpec();
        assertThat(spec.getExternalTrafficPolicy()).isEqualTo("Local");
        assertThat(spec.getLoadBalancerSourceRanges()).containsExactly("192.0.2.0/24");
        becomeReady(name);
        expect("office", "False/AwaitingAddress");
        setStatus(service(name), "{loadBalancer: {ingress: [{ip: 203.0.113.5}]}}");
        expect("office", "True/Ready", "203.0.113.5:/footage");

        export("second", "footage", "east", "192.0.2.0/24");
        expect("second", "False/TooManyExports");

        running.removeLast().close();
        purge(export("office"));
        start();
        eventually(() -> assertThat(service(name).get()).isNull());
        assertThat(holdsOn("footage")).noneMatch(hold -> hold.endsWith(name.substring("nfs-".length())));
        assertThat(deployment(name).get()).isNull();
    }

    private void start(String... values) {
        Command helm = Command.of(Tools.find("helm"), "template", "stowage", "../charts/stowage")
                .with("--kube-version", "1.33.0", "--show-only", "templates/operator.yaml");
        Stream.of(values).forEach(value -> helm.with("--set", value));
        Deployment operator = (Deployment) KUBE.resourceList(helm.run()).items().getFirst();
        WorkloadSettings workloads =
                operator.getSpec().getTemplate().getSpec().getContainers().getFirst().getEnv().stream()
                        .filter(variable -> variable.getName().equals(WorkloadSettings.VARIABLE))
                        .map(variable -> WorkloadSettings.parse(variable.getValue()))
                        .findFirst()
                        .orElseThrow();
        Duration unused = Duration.ofHours(1);
        running.add(new ExportReconciler(
                client, new Settings(NAMESPACE, unused, unused, Path.of("unused"), unused, workloads)));
        running.getLast().start();
    }

    private HasMetadata create(String yaml) {
        made.add(KUBE.resource(yaml).create());
        return made.getLast();
    }

    private HasMetadata claim(String name, String handle, String modes, String volumeMode) {
        String volume = "pvc-" + UUID.randomUUID();
        HasMetadata claim = create(claimOf(name, volume, modes, volumeMode));
        create("""
                apiVersion: v1
                kind: PersistentVolume
                metadata: {name: %s}
                spec:
                  capacity: {storage: 1Gi}
                  accessModes: [%s]
                  volumeMode: %s
                  claimRef: {namespace: acme, name: %s, uid: "%s"}
                  csi: {driver: csi.stowage.dev, volumeHandle: "%s"}""".formatted(
                        volume, modes, volumeMode, name, claim.getMetadata().getUid(), handle));
        return claim;
    }

    private static String claimOf(String name, String volume, String modes, String volumeMode) {
        return """
                apiVersion: v1
                kind: PersistentVolumeClaim
                metadata: {name: %s, namespace: acme}
                spec: {volumeName: %s, accessModes: [%s], volumeMode: %s, resources: {requests: {storage: 1Gi}}}""".formatted(name, volume, modes, volumeMode);
    }

    /** Gives the name of the gateway's objects. */
    private String export(String name, String claim, String site, String network) {
        return "nfs-"
                + create("""
                apiVersion: stowage.dev/v1alpha1
                kind: VolumeExport
                metadata: {name: %s, namespace: acme}
                spec: {claimName: %s, site: %s, allowedNetworks: ["%s"]}""".formatted(name, claim, site, network))
                        .getMetadata()
                        .getUid();
    }

    private static void expect(String name, String state, String... words) {
        // A changed annotation gets the export its turn at once.
        export(name).patch(MERGE, "{\"metadata\": {\"annotations\": {\"turn\": \"%s\"}}}".formatted(UUID.randomUUID()));
        eventually(() -> {
            VolumeExport now = export(name).get();
            assertThat(now.getStatus()).isNotNull();
            assertThat(now.getStatus().observedGeneration())
                    .isEqualTo(now.getMetadata().getGeneration());
            assertThat(now.getStatus().conditions())
                    .map(each -> "%s/%s: %s".formatted(each.getStatus(), each.getReason(), each.getMessage()))
                    .anyMatch(
                            line -> line.startsWith(state) && Stream.of(words).allMatch(line::contains),
                            state + List.of(words));
        });
    }

    private static void becomeReady(String name) {
        setStatus(
                deployment(name),
                "{observedGeneration: %d, replicas: 1, updatedReplicas: 1, readyReplicas: 1}"
                        .formatted(deployment(name).get().getMetadata().getGeneration()));
    }

    private static void setStatus(Resource<?> resource, String yaml) {
        var json = KUBE.getKubernetesSerialization();
        resource.subresource("status").patch(MERGE, json.asJson(json.unmarshal("status: " + yaml, Map.class)));
    }

    /** Deletes without waiting for the controllers that own the finalizers. */
    private static void purge(Resource<?> resource) {
        resource.delete();
        if (resource.get() != null) {
            resource.patch(MERGE, "{\"metadata\": {\"finalizers\": null}}");
        }
    }

    private static List<String> holdsOn(String claim) {
        return KUBE.persistentVolumeClaims().inNamespace(TENANT).withName(claim).get().getFinalizers().stream()
                .filter(finalizer -> finalizer.startsWith(Names.GROUP))
                .toList();
    }

    private static List<String> environment(String name) {
        return pod(name).getContainers().getFirst().getEnv().stream()
                .map(variable -> variable.getName() + "=" + variable.getValue())
                .toList();
    }

    private static PodSpec pod(String name) {
        return deployment(name).get().getSpec().getTemplate().getSpec();
    }

    private static Resource<VolumeExport> export(String name) {
        return KUBE.resources(VolumeExport.class).inNamespace(TENANT).withName(name);
    }

    private static Resource<Deployment> deployment(String name) {
        return KUBE.apps().deployments().inNamespace(NAMESPACE).withName(name);
    }

    private static Resource<Service> service(String name) {
        return KUBE.services().inNamespace(NAMESPACE).withName(name);
    }

    private static Resource<PersistentVolume> volume(String name) {
        return KUBE.persistentVolumes().withName(name);
    }
}
