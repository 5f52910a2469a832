package dev.stowage.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.stowage.localceph.Folders;
import dev.stowage.localceph.LocalCeph;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class DoctorCommandTest {
    private static final String NETWORK = """
            apiVersion: stowage.dev/v1alpha1
            kind: StorageNetwork
            metadata: {name: examined}
            spec:
              ceph: {secretRef: {namespace: vault, name: ceph}}
              storageNodes: [{name: host-a, location: here}, {name: host-b, location: here}]
              edgeSites: [{name: nyc, location: here}]
            """;

    private FakeCluster cluster;

    @BeforeEach
    void start(@TempDir Path folder) {
        cluster = new FakeCluster(folder);
        cluster.create(
                "{apiVersion: v1, kind: Node, metadata: {name: n1, labels: {topology.kubernetes.io/zone: nyc}}}");
    }

    @AfterEach
    void stop() {
        cluster.close();
    }

    @Test
    void passesAClusterThatIsFitForAnInstall() throws IOException {
        cluster.createCephSecret("vault", "admin", LocalCeph.shared().adminKey());

        assertThat(doctor(0, NETWORK, "-f", "-", "--secure"))
                .contains(
                        "in secure mode",
                        "OK Stowage: Not installed",
                        "OK Sites of examined",
                        "OK Secret of examined",
                        "OK Ceph release: pacific",
                        "OK Ceph capabilities",
                        "OK Buckets of examined",
                        "WARN Snapshots")
                .doesNotContain(LocalCeph.shared().adminKey());
    }

    @Test
    void namesEverythingThatWouldStopAnInstallAtOnce() throws IOException {
        cluster.minorVersion = 28;
        cluster.create(
                "{apiVersion: v1, kind: Namespace, metadata: {name: vault, labels: {pod-security.kubernetes.io/enforce: baseline}}}");
        cluster.createCephSecret(
                "vault", "weak", LocalCeph.shared().ceph("auth", "get-or-create-key", "client.weak", "mon", "allow r"));

        assertThat(doctor(1, NETWORK.replace("host-b", "host-z").replace("nyc", "sfo"), "-f", "-", "-n", "vault"))
                .contains(
                        "FAIL Kubernetes: v1.28.0",
                        "FAIL Pod security",
                        "WARN Sites of examined: No node has the labels of sfo",
                        "WARN Secret of examined: Every node's agent",
                        "FAIL Ceph capabilities: client.weak may not run osd setcrushmap",
                        "FAIL Buckets of examined: Ceph has no CRUSH bucket host-z");
    }

    @Test
    void findsWhatIsWrongWithAnInstall() throws IOException {
        for (Path file : Folders.list(Path.of("../charts/stowage/crds"))) {
            cluster.client
                    .resource(Folders.read(file).replace(" drain:", " earlier:"))
                    .create();
        }
        String pod =
                "{apiVersion: v1, kind: Pod, metadata: {namespace: stowage, name: %s, labels: {app.kubernetes.io/name: stowage, app.kubernetes.io/component: %1$s}}, spec: {nodeName: n1}, status: {%s}}";
        cluster.create("{apiVersion: storage.k8s.io/v1, kind: CSIDriver, metadata: {name: csi.stowage.dev}}");
        cluster.create(pod.formatted("node", "conditions: [{type: Ready, status: 'True'}]"));
        cluster.create(pod.formatted("agent", "containerStatuses: [{state: {waiting: {reason: ImagePullBackOff}}}]"));
        cluster.client.resource(NETWORK).create();

        assertThat(doctor(1, "", "--skip", "ceph"))
                .contains(
                        "FAIL CRDs: The cluster lacks StorageNetwork.spec.storageNodes.drain. Run",
                        "FAIL Pods: operator: There is none",
                        "OK Pods: node",
                        "FAIL Pods: agent: Not ready: agent (ImagePullBackOff)",
                        "FAIL Registration: The kubelets of n1",
                        "FAIL Secret of examined: The Secret vault/ceph does not exist",
                        "WARN Network examined");
    }

    @Test
    void refusesAFileWithoutAValidNetwork() {
        cluster.run("kind: Pod\napiVersion: v1", "doctor", "-f", "-").assertRefused("no StorageNetwork");
        cluster.run(NETWORK.replace("host-b", "host-a"), "doctor", "-f", "-").assertRefused("storageNodes[1]");
    }

    @Test
    void readsTheMapsOfLaterReleases() throws IOException {
        ObjectMapper json = new ObjectMapper();
        CephMaps maps =
                new CephMaps(json.readTree("""
                {"require_osd_release": "tentacle", "min_compat_client": "reef", "allow_crimson": false,
                 "pools": [{"pool": 1, "pool_name": "rbd", "application_metadata": {"rbd": {}}},
                           {"pool": 12, "pool_name": "stowage.n.catalog", "read_balance": {"score_acting": 3.0}, "application_metadata": {"stowage": {"network": "n"}}}],
                 "osds": [{"osd": 0, "primary_affinity": 0.5}, {"osd": 1, "primary_affinity": 1}, {"osd": 2, "primary_affinity": 0}],
                 "pg_upmap_primaries": [{"pgid": "1.0", "primary_osd": 1}, {"pgid": "12.3", "primary_osd": 1}],
                 "stretch_mode": {"stretch_mode_enabled": true}}
                """), json.readTree("""
                {"auth_allowed_ciphers": [{"name": "aes256k", "value": 2}]}
                """), json.readTree(NetworkInitCommandTest.CRUSH));

        assertThat(Stream.concat(maps.ofCluster().stream(), maps.ofBuckets("Buckets", List.of("chi-1")).stream()))
                .map(finding -> finding.level() + " " + finding.message())
                .satisfiesExactly(
                        text -> assertThat(text).isEqualTo("OK tentacle"),
                        text -> assertThat(text).contains("WARN", "clients of reef"),
                        text -> assertThat(text).contains("WARN", "refuses keys of type aes"),
                        text -> assertThat(text).contains("FAIL", "stretch mode"),
                        text -> assertThat(text).contains("WARN", "primaries in stowage.n.catalog, so"),
                        text -> assertThat(text).contains("WARN", "every class of device in chi-1"),
                        text -> assertThat(text).contains("WARN", "affinity of osd.0 is"));
        JsonNode old = json.readTree("{\"require_osd_release\": \"octopus\"}");
        assertThat(new CephMaps(old, old, old).ofCluster()).map(Finding::level).containsExactly(Finding.Level.FAIL);
    }

    private String doctor(int exitCode, String input, String... options) throws IOException {
        Cli run = cluster.run(
                input,
                Stream.concat(Stream.of("doctor", "-o", "json"), Stream.of(options))
                        .toArray(String[]::new));
        assertThat(run.exitCode()).as(run.err() + run.out()).isEqualTo(exitCode);
        assertThat(cluster.writes).isEmpty();
        return new ObjectMapper()
                .readTree(run.out())
                .path("findings")
                .valueStream()
                .map(finding -> finding.path("level").asText() + " "
                        + finding.path("check").asText() + ": "
                        + finding.path("message").asText())
                .collect(Collectors.joining("\n"));
    }
}
