package dev.stowage.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.ObjectMapper;
import dev.stowage.crds.CacheStatus;
import dev.stowage.crds.CacheWarmup;
import dev.stowage.crds.CacheWarmupSpec;
import dev.stowage.crds.StorageSLA;
import dev.stowage.crds.StorageSLAStatus;
import io.fabric8.kubernetes.api.model.ObjectMetaBuilder;
import io.fabric8.kubernetes.api.model.PersistentVolumeClaim;
import io.fabric8.kubernetes.client.KubernetesClient;
import io.fabric8.kubernetes.client.server.mock.KubernetesCrudDispatcher;
import io.fabric8.kubernetes.client.server.mock.KubernetesMockServer;
import io.fabric8.mockwebserver.Context;
import io.fabric8.mockwebserver.MockWebServer;
import java.io.IOException;
import java.net.InetAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A cluster with no operator, in which the namespace acme has the claim data. */
class CacheCommandTest {
    @TempDir
    Path folder;

    private final KubernetesMockServer api = new KubernetesMockServer(
            new Context(), new MockWebServer(), new HashMap<>(), new KubernetesCrudDispatcher(), false);
    private KubernetesClient client;
    private Path kubeconfig;

    @BeforeEach
    void start() throws IOException {
        api.init(InetAddress.getLoopbackAddress(), 0);
        client = api.createClient();
        kubeconfig = Files.writeString(folder.resolve("kubeconfig"), """
                current-context: acme
                contexts: [{name: acme, context: {cluster: mock, namespace: acme}}]
                clusters: [{name: mock, cluster: {server: "http://127.0.0.1:%d"}}]
                """.formatted(api.getPort()));
        PersistentVolumeClaim claim = new PersistentVolumeClaim();
        claim.setMetadata(
                new ObjectMetaBuilder().withNamespace("acme").withName("data").build());
        client.resource(claim).create();
    }

    @AfterEach
    void stop() {
        client.close();
        api.destroy();
    }

    private Cli cache(String command, String... arguments) {
        return Cli.run(
                "",
                Stream.concat(Stream.of("cache", command, "--kubeconfig", kubeconfig.toString()), Stream.of(arguments))
                        .toArray(String[]::new));
    }

    @Test
    void warmLeavesItsResourceWhenItStopsWaiting() {
        Cli result = cache(
                "warm", "data", "/a b", "/c,d", "--site", "nyc,sfo", "--pin", "--name", "models", "--timeout", "1");
        assertThat(result.exitCode()).isEqualTo(1);
        assertThat(result.err()).contains("Waiting for the operator", "kubectl describe cachewarmup models -n acme");
        assertThat(client.resources(CacheWarmup.class)
                        .inNamespace("acme")
                        .withName("models")
                        .get()
                        .getSpec())
                .isEqualTo(new CacheWarmupSpec("data", List.of("/a b", "/c,d"), List.of("nyc", "sfo"), true));
        cache("warm", "data", "--name", "models").assertRefused("models exists");
    }

    @Test
    void warmRefusesWhatCannotWork() {
        cache("warm", "data", "-n", "other").assertRefused("other has no PersistentVolumeClaim data");
        cache("warm", "/models").assertRefused("CLAIM");
        cache("warm", "data", "").assertRefused("PATH");
    }

    @Test
    void statsShowsEachTierAndTheBytesSaved() throws IOException {
        StorageSLA sla = new StorageSLA();
        sla.setMetadata(
                new ObjectMetaBuilder().withNamespace("acme").withName("media").build());
        sla.setStatus(StorageSLAStatus.empty()
                .withCache(new CacheStatus(List.of(new CacheStatus.Site(
                        "nyc",
                        2,
                        4L << 30,
                        1L << 30,
                        0,
                        List.of(new CacheStatus.TierReads("peer", 7, 3 << 20)),
                        3 << 20,
                        null,
                        0.25,
                        null,
                        "Buy more.")))));
        client.resource(sla).create();

        assertThat(cache("stats").out())
                .containsPattern("acme/media +nyc +2 +4Gi +1Gi +0 +25.0% +- +3Mi")
                .containsPattern("nyc +peer +7 +3Mi")
                .contains("Buy more.");
        assertThat(new ObjectMapper()
                        .readTree(cache("stats", "-A", "-o", "json").out())
                        .at("/slas/0/sites/0/wanBytesSaved")
                        .asLong())
                .isEqualTo(3 << 20);
        cache("stats", "video").assertRefused("no StorageSLA \"video\" in the namespace acme");
    }
}
