package dev.stowage.operator;

import static dev.stowage.operator.Cluster.KUBE;
import static dev.stowage.operator.Cluster.NAMESPACE;
import static dev.stowage.operator.Cluster.eventually;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stowage.crds.SourceCredential;
import dev.stowage.crds.SourceNames;
import dev.stowage.crds.VolumeSource;
import dev.stowage.localceph.Command;
import io.fabric8.kubernetes.api.model.Condition;
import io.fabric8.kubernetes.api.model.PodBuilder;
import io.fabric8.kubernetes.api.model.PodTemplateSpec;
import io.fabric8.kubernetes.api.model.Secret;
import io.fabric8.kubernetes.api.model.apps.Deployment;
import io.fabric8.kubernetes.client.Config;
import io.fabric8.kubernetes.client.KubernetesClient;
import io.fabric8.kubernetes.client.KubernetesClientBuilder;
import io.fabric8.kubernetes.client.dsl.Resource;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Base64;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Takes the reconciler's turns by hand. No pod runs here; {@code SourceIT} has the workers' reports. */
class SourceTest {
    private static final AtomicInteger COUNT = new AtomicInteger();
    private static final String BUCKET = "s3: {bucket: media, secretName: keys}";
    private static final String DEVICES = "devices: {}";

    private final String tenant = "sources-" + COUNT.incrementAndGet();
    private final String handle = "%016x-%016x".formatted(7, COUNT.get());
    private final KubernetesClient operator = Cluster.operatorClient(_ -> {});

    @BeforeEach
    void createTenant() {
        KUBE.resourceList("""
                apiVersion: v1
                kind: Namespace
                metadata: {name: %1$s, labels: {pod-security.kubernetes.io/enforce: restricted}}
                ---
                apiVersion: v1
                kind: ServiceAccount
                metadata: {name: default, namespace: %1$s}
                """.formatted(tenant))
                .items()
                .forEach(item -> KUBE.resource(item).create());
    }

    /** Other tests' operators must not find these. */
    @AfterEach
    void deleteSources() {
        KUBE.pods().inNamespace(tenant).withGracePeriod(0).delete();
        var sources = KUBE.resources(VolumeSource.class).inNamespace(tenant);
        sources.delete();
        sources.list().getItems().forEach(source -> turn(source.getMetadata().getName()));
        assertThat(sources.list().getItems()).isEmpty();
        operator.close();
    }

    @Test
    void aWorkerPassesTheRestrictedLevelAndOutlastsARequest() {
        claim("data", handle, "ReadWriteMany");
        create("photos", "/a", "s3: {bucket: media, secretName: keys, prefix: ''}, exclude: []");

        assertThat(settle("photos").getReason()).isEqualTo("WorkerStarting");
        Deployment deployment = deployment("photos").get();
        assertThat(deployment.getSpec().getStrategy().getType()).isEqualTo("Recreate");
        assertThat(deployment.getSpec().getTemplate().getSpec().getAutomountServiceAccountToken())
                .isFalse();
        startPod("photos");
        assertThat(source("photos").get().getMetadata().getGeneration()).isOne();

        Scenario.edit(source("photos"), "request", "now");
        settle("photos");
        assertThat(deployment("photos").get().getSpec()).isEqualTo(deployment.getSpec());
        Scenario.edit(source("photos"), "lazy", "true");
        settle("photos");
        assertThat(deployment("photos").get().getSpec()).isNotEqualTo(deployment.getSpec());
    }

    @Test
    void devicesGetATokenOfTheirOwnWhichDeletingItsSecretReplaces() {
        claim("data", handle, "ReadWriteMany");
        create("desk", "/", DEVICES);
        settle("desk");

        Secret route = route("desk").get();
        assertThat(entry(route, SourceNames.VOLUME_HANDLE)).isEqualTo(handle);
        assertThat(entry(route, SourceNames.ADDRESS))
                .isEqualTo(KUBE.services()
                                .inNamespace(tenant)
                                .withName("source-desk")
                                .get()
                                .getSpec()
                                .getClusterIP() + ":8443");
        SourceCredential agents = credential(route);
        assertThat(credential(secret("worker"))).isEqualTo(agents);
        SourceCredential first = credential(secret("devices"));
        assertThat(first.fingerprint()).isEqualTo(agents.fingerprint());
        assertThat(agents.admits(first.authorization())).isFalse();

        settle("desk");
        assertThat(credential(secret("devices"))).isEqualTo(first);
        KUBE.resource(secret("devices")).delete();
        settle("desk");
        assertThat(credential(secret("devices"))).isNotEqualTo(first);
        assertThat(credential(route("desk").get())).isEqualTo(agents);
    }

    @Test
    void aFolderIsHeldUntilItsWorkerHasGone() {
        claim("data", handle, "ReadWriteMany");
        create("outer", "/a/b", BUCKET);
        create("inner", "a//b/./c/", DEVICES);
        create("root", "/", DEVICES);
        create("beside", "/a/bc", BUCKET);

        settle("outer");
        assertThat(settle("beside").getReason()).isEqualTo("WorkerStarting");
        assertThat(settle("root").getReason()).isEqualTo("FolderOverlaps");
        assertThat(settle("inner").getMessage()).contains("outer has bound /a/b");
        assertThat(deployment("inner").get()).isNull();

        startPod("outer");
        source("outer").delete();
        assertThat(settle("outer").getReason()).isEqualTo("Deleting");
        assertThat(deployment("outer").get()).isNull();
        assertThat(settle("inner").getReason()).isEqualTo("FolderOverlaps");

        KUBE.pods().inNamespace(tenant).withGracePeriod(0).delete();
        turn("outer");
        assertThat(source("outer").get()).isNull();
        assertThat(route("outer").get()).isNull();
        assertThat(settle("inner").getReason()).isEqualTo("WorkerStarting");
    }

    @Test
    void takesNoClaimThatItCannotShareAndNoOneElsesService() {
        create("photos", "/", BUCKET);
        assertThat(settle("photos").getReason()).isEqualTo("ClaimNotBound");
        claim("data", handle, "ReadWriteOnce");
        assertThat(settle("photos").getMessage()).contains("spec.claimName", "not ReadWriteMany");

        claim("borrowed", "guest-0123456789abcdef-" + handle, "ReadWriteMany");
        KUBE.resource(manifest("guest", "claimName: borrowed, folder: /, " + BUCKET))
                .create();
        assertThat(settle("guest").getMessage()).contains("guest's");

        claim("own", handle, "ReadWriteMany");
        KUBE.resource("""
                apiVersion: v1
                kind: Service
                metadata: {name: source-web, namespace: %s}
                spec: {ports: [{port: 80}]}
                """.formatted(tenant)).create();
        KUBE.resource(manifest("web", "claimName: own, folder: /, " + BUCKET)).create();
        assertThat(settle("web").getReason()).isEqualTo("NameTaken");
        assertThat(KUBE.apps().deployments().inNamespace(tenant).list().getItems())
                .isEmpty();
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            x   | folder: /                                                             | either s3 or devices
            x   | folder: /, devices: {}, s3: {bucket: bb, secretName: k}               | either s3 or devices
            x   | folder: /a/../b, devices: {}                                          | must not contain
            x   | folder: .., devices: {}                                               | must not contain
            x   | folder: /, devices: {}, lazy: true                                    | are for s3
            x   | folder: /, s3: {bucket: bb, secretName: k}, lazy: true, direction: Push | lazy needs
            x   | folder: /, s3: {bucket: bb, secretName: k}, interval: 0s              | spec.interval
            x   | folder: /, s3: {bucket: bb, secretName: k, endpoint: "https://a:b@c"} | spec.s3.endpoint
            x.y | folder: /, devices: {}                                                | no dot
            """)
    void theApiServerRefuses(String name, String spec, String message) {
        assertThatThrownBy(() -> KUBE.resource(manifest(name, "claimName: data, " + spec))
                        .create())
                .hasMessageContaining(message);
    }

    @Test
    void theExampleIsAcceptedAndItsBindingCannotChange() throws IOException {
        KUBE.resourceList(Files.readString(Path.of("../examples/source.yaml")).replace("default", tenant))
                .create();

        for (String field : List.of("claimName", "folder", "s3/bucket", "s3/prefix")) {
            assertThatThrownBy(() -> Scenario.edit(source("raw"), field, "other"))
                    .hasMessageContaining("cannot be changed");
        }
    }

    @Test
    void onlyThoseWhoMayCreatePodsMayAskForAWorker() {
        var policy = KUBE.resourceList(Command.of(Tools.find("helm"), "template", "stowage", "../charts/stowage")
                .with("--kube-version", "1.33.0", "--show-only", "templates/workload-policy.yaml")
                .run());
        policy.create();
        grant("stowage.dev", "volumesources");
        Config config = Config.fromKubeconfig(Cluster.KUBECONFIG);
        config.setImpersonateUsername("author");
        try (KubernetesClient author =
                new KubernetesClientBuilder().withConfig(config).build()) {
            String plain = manifest("x", "claimName: data, folder: /, " + DEVICES);
            String exposed = manifest("y", "claimName: data, folder: /, devices: {serviceType: NodePort}");
            eventually(() -> assertThatThrownBy(
                            () -> author.resource(plain).dryRun().create())
                    .hasMessageContaining("right to create pods"));

            grant("", "pods");
            eventually(
                    () -> assertThatCode(() -> author.resource(plain).create()).doesNotThrowAnyException());
            assertThatThrownBy(() -> author.resource(exposed).create())
                    .hasMessageContaining("right to create services");
            assertThat(settle("x").getReason()).isEqualTo("ClaimNotBound");
        } finally {
            policy.delete();
        }
    }

    private void grant(String group, String resource) {
        KUBE.resourceList("""
                apiVersion: rbac.authorization.k8s.io/v1
                kind: Role
                metadata: {name: %3$s, namespace: %1$s}
                rules: [{apiGroups: ["%2$s"], resources: [%3$s], verbs: [create]}]
                ---
                apiVersion: rbac.authorization.k8s.io/v1
                kind: RoleBinding
                metadata: {name: %3$s, namespace: %1$s}
                roleRef: {apiGroup: rbac.authorization.k8s.io, kind: Role, name: %3$s}
                subjects: [{kind: User, name: author}]
                """.formatted(tenant, group, resource)).create();
    }

    private void claim(String name, String volumeHandle, String accessMode) {
        String uid = KUBE.resource("""
                apiVersion: v1
                kind: PersistentVolumeClaim
                metadata: {name: %2$s, namespace: %1$s}
                spec: {accessModes: [%3$s], volumeName: %1$s-%2$s, resources: {requests: {storage: 1Gi}}}
                """.formatted(tenant, name, accessMode))
                .create()
                .getMetadata()
                .getUid();
        KUBE.resource("""
                apiVersion: v1
                kind: PersistentVolume
                metadata: {name: %1$s-%2$s}
                spec:
                  accessModes: [%3$s]
                  capacity: {storage: 1Gi}
                  claimRef: {namespace: %1$s, name: %2$s, uid: %4$s}
                  csi: {driver: csi.stowage.dev, volumeHandle: %5$s}
                """.formatted(tenant, name, accessMode, uid, volumeHandle))
                .create();
    }

    private String manifest(String name, String spec) {
        return """
                apiVersion: stowage.dev/v1alpha1
                kind: VolumeSource
                metadata: {name: "%s", namespace: %s}
                spec: {%s}
                """.formatted(name, tenant, spec);
    }

    private void create(String name, String folder, String rest) {
        KUBE.resource(manifest(name, "claimName: data, folder: " + folder + ", " + rest))
                .create();
    }

    /** Each turn is that of a new operator, so nothing may depend on what one remembers. */
    private void turn(String name) {
        new SourceReconciler(operator, new Settings(NAMESPACE, Duration.ZERO, Duration.ZERO, Path.of("unused")))
                .reconcile(source(name).get());
    }

    private Condition settle(String name) {
        for (int turns = 0; turns < 3; turns++) {
            turn(name);
        }
        return source(name).get().getStatus().conditions().getFirst();
    }

    private void startPod(String name) {
        PodTemplateSpec template = deployment(name).get().getSpec().getTemplate();
        KUBE.resource(new PodBuilder()
                        .withNewMetadataLike(template.getMetadata())
                        .withNamespace(tenant)
                        .withName(name)
                        .endMetadata()
                        .withSpec(template.getSpec())
                        .build())
                .create();
    }

    private Resource<VolumeSource> source(String name) {
        return KUBE.resources(VolumeSource.class).inNamespace(tenant).withName(name);
    }

    private Resource<Deployment> deployment(String name) {
        return KUBE.apps().deployments().inNamespace(tenant).withName(SourceNames.worker(name));
    }

    private Resource<Secret> route(String name) {
        return KUBE.secrets().inNamespace(NAMESPACE).withName(SourceNames.routeSecret(SourceNames.id(tenant, name)));
    }

    private Secret secret(String kind) {
        return KUBE.secrets().inNamespace(tenant).list().getItems().stream()
                .filter(secret -> secret.getMetadata().getName().contains("-" + kind + "-"))
                .findFirst()
                .orElseThrow();
    }

    private static SourceCredential credential(Secret secret) {
        return SourceCredential.parse(entry(secret, SourceNames.CREDENTIAL));
    }

    private static String entry(Secret secret, String key) {
        return new String(Base64.getDecoder().decode(secret.getData().getOrDefault(key, "")), UTF_8);
    }
}
