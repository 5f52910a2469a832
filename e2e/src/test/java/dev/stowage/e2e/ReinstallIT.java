package dev.stowage.e2e;

import static dev.stowage.e2e.Installation.CLAIM;
import static dev.stowage.e2e.Installation.KUBECTL;
import static dev.stowage.e2e.Installation.NODES;
import static dev.stowage.e2e.Installation.NYC_1;
import static dev.stowage.e2e.Installation.SANDBOX;
import static dev.stowage.e2e.Installation.SFO_1;
import static dev.stowage.e2e.Installation.SLA;
import static dev.stowage.e2e.Installation.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.stowage.ceph.admin.Capabilities;
import dev.stowage.crds.Names;
import dev.stowage.e2e.host.Project;
import dev.stowage.e2e.sandbox.Kubectl;
import dev.stowage.e2e.sandbox.Release;
import dev.stowage.e2e.workload.Pod;
import dev.stowage.e2e.workload.Tenant;
import dev.stowage.localceph.Command;
import dev.stowage.localceph.Folders;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.parallel.Isolated;

/**
 * Uninstalls the chart and installs it again. One tenant keeps its objects. Of the other nothing stays but what is in
 * Ceph, and the network and the nodes' disks are new too, as in a new cluster. The new installation has the least
 * capabilities in Ceph, and uses secure mode. It runs late, since it leaves both tenants to the sandbox's end.
 */
@Order(Integer.MAX_VALUE - 1)
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
@Isolated
class ReinstallIT {
    private static final String NO_FINALIZERS = "{\"metadata\": {\"finalizers\": null}}";
    private static final String ENCRYPTION = """
              encryption: {secretRef: {name: stowage-encryption, key: key}}
            ---
            apiVersion: v1
            kind: Secret
            metadata: {name: stowage-encryption}
            stringData: {key: a key that its owner kept elsewhere}
            """;

    private final Tenant kept = Installation.tenant("kept");
    private final Tenant lost = Installation.tenant("lost");
    private String keptDigest = "";
    private String lostDigest = "";
    private String adopted = "";

    @BeforeAll
    void reinstall() {
        kept.apply(Installation.sla("50Mbps"));
        kept.claim(CLAIM, kept.storageClass(SLA), "ReadWriteMany");
        applyLostTenant();
        List<Pod> writers = Stream.of(kept, lost)
                .map(tenant -> tenant.launch("writer", NYC_1, CLAIM))
                .toList();
        keptDigest = writers.getFirst().awaitReady().writeRandom("file", 3 << 20);
        lostDigest = writers.getLast().awaitReady().writeRandom("file", 3 << 20);
        lost.apply("""
                apiVersion: snapshot.storage.k8s.io/v1
                kind: VolumeSnapshot
                metadata: {name: nightly}
                spec: {source: {persistentVolumeClaimName: %s}}
                """.formatted(CLAIM));
        lost.await("volumesnapshot/nightly", "jsonpath={.status.readyToUse}=true");
        KUBECTL.run("delete", "pods", "--all-namespaces", "--field-selector", "metadata.name=writer");
        eventually(() -> assertThat(NODES)
                .noneMatch(node -> Folders.read(SANDBOX.file(node, "/proc/1/mountinfo"))
                        .contains("kubernetes.io/csi/" + Names.CSI_DRIVER)));

        String values = KUBECTL.helm("get", "values", "stowage", "--namespace", Release.NAMESPACE, "--output", "json")
                .run();
        KUBECTL.helm("uninstall", "stowage", "--namespace", Release.NAMESPACE).run();
        eventually(() -> assertThat(KUBECTL.list(
                        "pods", "--namespace", Release.NAMESPACE, "--selector", "app.kubernetes.io/name=stowage"))
                .isEmpty());
        forgetLostTenant();
        renewNetwork();
        SANDBOX.ceph("osd", "pool", "create", "of-another-user", "1", "--autoscale-mode", "warn")
                .run();
        NODES.forEach(SANDBOX.machines()::wipe);
        KUBECTL.helm(
                        "install",
                        "stowage",
                        Project.current().file("charts/stowage"),
                        "--namespace",
                        Release.NAMESPACE,
                        "--values",
                        "-")
                .with("--skip-crds")
                .input(values)
                .run();

        applyLostTenant();
        lost.await(
                "storagesla/" + SLA, "jsonpath={.status.conditions[?(@.type==\"Admitted\")].reason}=AwaitingAdoption");
        adopted = stowage("volume", "adopt", lost.namespace() + "/" + SLA).run();
        SANDBOX.release().awaitReady();
        SANDBOX.ceph("config", "set", "osd", "debug_ms", "1").run();
        kept.launch("reader", SFO_1, CLAIM);
        lost.start("reader", SFO_1, CLAIM);
    }

    @AfterAll
    void quietenOsds() {
        SANDBOX.ceph("config", "rm", "osd", "debug_ms").run();
    }

    @Test
    void aNewInstallFindsEveryVolumeAgain() {
        assertThat(new Pod(kept, "reader", SFO_1).awaitReady().read("file")).isEqualTo(keptDigest);
    }

    @Test
    void aNewClusterAdoptsAnEncryptedVolumeAndItsSnapshot() {
        Pod reader = new Pod(lost, "reader", SFO_1);
        assertThat(reader.read("file")).isEqualTo(lostDigest);
        assertThat(reader.writeRandom("more", 1 << 20)).isEqualTo(reader.read("more"));
        assertThat(adopted)
                .contains(
                        "claim %s/%s".formatted(lost.namespace(), CLAIM),
                        "snapshot %s/nightly".formatted(lost.namespace()));
        lost.await("volumesnapshot/nightly", "jsonpath={.status.readyToUse}=true");
    }

    /** An OSD logs each message that it gets with its connection's mode. The readers mounted while they did. */
    @Test
    void everyPodSpeaksToTheOsdsInSecureMode() {
        // Ceph's manager is a client too, and runs beside the monitor.
        String monitor = found("v2:([0-9.]+):", SANDBOX.ceph("mon", "dump").run())
                .iterator()
                .next();
        eventually(() -> assertThat(Folders.list(SANDBOX.dir().resolve("logs/ceph")).stream()
                        .filter(file -> Folders.name(file).matches("osd\\.\\d+\\.log"))
                        .flatMap(file -> Folders.read(file).lines())
                        .filter(line -> line.contains("<== client.")
                                && line.contains("osd_op(")
                                && !line.contains(monitor + ":0/")))
                .isNotEmpty()
                .allMatch(line -> line.contains("(secure ")));
    }

    /** The autoscaler lists no pool whose root overlaps another. */
    @Test
    void cephsAutoscalerStillServesOtherUsersPools() {
        eventually(
                () -> assertThat(SANDBOX.ceph("osd", "pool", "autoscale-status").run())
                        .contains("of-another-user"));
    }

    @Test
    void theDoctorFindsNoFault() {
        lost.await("storagesla/" + SLA, "condition=Ready");
        assertThat(stowage("doctor").run())
                .contains("client.stowage-operator", "in secure mode", "3 ready", "Catalog of backbone")
                .doesNotContain("FAIL");
    }

    @Test
    void thePodsExportEveryMetricAndLabelThatTheAlertsAndTheDashboardName() {
        String queries = Folders.list(Project.current().file("charts/stowage/monitoring")).stream()
                .map(Folders::read)
                .collect(Collectors.joining())
                .replace("\\\"", "\"");
        Set<String> metrics = found("\\b(stowage_\\w+)", queries);
        Set<String> labels = found("(?:by|on|group_left) \\(([^)]+)\\)", queries).stream()
                .flatMap(list -> Stream.of(list.split(", ")))
                // Prometheus adds these.
                .filter(label -> !Set.of("instance", "node", "component").contains(label))
                .map(label -> label + "=\"")
                .collect(Collectors.toSet());
        Set<String> selectors = found("((?:condition|traffic)=\"\\w+\")", queries);
        assertThat(metrics).hasSizeGreaterThan(15);

        eventually(() -> {
            String exported = Stream.of("operator", "controller", "node", "agent")
                    .flatMap(component -> SANDBOX.release().pods(component).stream())
                    .map(pod -> SANDBOX.release()
                            .http(pod.at("/metadata/name").asText(), "/q/metrics")
                            .run())
                    .flatMap(String::lines)
                    .filter(line -> line.startsWith("stowage_"))
                    .collect(Collectors.joining("\n"));
            assertThat(found("(?m)^(\\w+)", exported)).containsAll(metrics);
            assertThat(exported)
                    .contains(labels)
                    .contains(selectors)
                    .containsPattern("stowage_operation_seconds_count\\{.*} [1-9]");
        });
    }

    private void applyLostTenant() {
        lost.apply(Installation.sla("50Mbps") + ENCRYPTION);
        lost.claim(CLAIM, lost.storageClass(SLA), "ReadWriteMany");
    }

    /** With the driver gone, nothing that is deleted here reaches Ceph. */
    private void forgetLostTenant() {
        String store = Objects.requireNonNull(lost.status(SLA).storeId());
        for (String object : List.of(
                "volumesnapshotcontent/"
                        + lost.kubectl(
                                "get",
                                "volumesnapshot/nightly",
                                "--output",
                                "jsonpath={.status.boundVolumeSnapshotContentName}"),
                "volumesnapshot/nightly",
                "pv/" + lost.kubectl("get", "pvc/" + CLAIM, "--output", "jsonpath={.spec.volumeName}"),
                "pvc/" + CLAIM,
                "storagesla/" + SLA)) {
            erase(lost.namespace(), object);
        }
        lost.kubectl("delete", "secret/stowage-encryption", "storageclass/" + lost.storageClass(SLA));
        KUBECTL.run("delete", "secret", "--namespace", Release.NAMESPACE, Names.storeSecret(store));
    }

    private static void renewNetwork() {
        String key = SANDBOX.ceph(
                        "auth",
                        "get-or-create-key",
                        "client.stowage-operator",
                        "mon",
                        Capabilities.MON,
                        "osd",
                        Capabilities.OSD)
                .run();
        ObjectNode secret = (ObjectNode) KUBECTL.get("secret/ceph", "--namespace", "stowage-admin");
        secret.putObject("stringData")
                .put("userID", "stowage-operator")
                .put("userKey", key)
                .put("connectionMode", "secure");
        KUBECTL.command("replace", "--filename", "-").input(secret.toString()).run();

        ObjectNode network = (ObjectNode) KUBECTL.get("storagenetwork/backbone");
        network.remove("status");
        network.putObject("metadata").put("name", "backbone");
        network.withObject("/spec/ceph/secretRef").put("namespace", "stowage-admin");
        erase(Release.NAMESPACE, "storagenetwork/backbone");
        KUBECTL.apply(network.toString());
    }

    private static void erase(String namespace, String object) {
        KUBECTL.run("delete", "--namespace", namespace, object, "--wait=false", "--ignore-not-found");
        eventually(() -> {
            KUBECTL.command("patch", "--namespace", namespace, object, "--type", "merge", "--patch", NO_FINALIZERS)
                    .attempt();
            assertThat(KUBECTL.run("get", "--namespace", namespace, object, "--ignore-not-found"))
                    .isEmpty();
        });
    }

    private static Command stowage(String... arguments) {
        return Command.of("bash", "-ec", "source \"$0\"; stowage \"$@\"", SANDBOX.env())
                .with(List.of(arguments))
                .timeout(Kubectl.PATIENCE);
    }

    private static Set<String> found(String pattern, String text) {
        return Pattern.compile(pattern)
                .matcher(text)
                .results()
                .map(match -> Objects.requireNonNull(match.group(1)))
                .collect(Collectors.toSet());
    }
}
