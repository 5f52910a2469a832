package dev.stowage.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.stowage.admission.Admission;
import dev.stowage.admission.AdmissionRequest;
import dev.stowage.admission.Decision;
import dev.stowage.admission.GroupBudget;
import dev.stowage.admission.Reservation;
import dev.stowage.admission.Statuses;
import dev.stowage.crds.StorageNetwork;
import dev.stowage.crds.StorageSLA;
import io.fabric8.kubernetes.client.KubernetesClient;
import io.fabric8.kubernetes.client.server.mock.KubernetesCrudDispatcher;
import io.fabric8.kubernetes.client.server.mock.KubernetesMockServer;
import io.fabric8.mockwebserver.Context;
import io.fabric8.mockwebserver.MockWebServer;
import io.fabric8.mockwebserver.http.MockResponse;
import io.fabric8.mockwebserver.http.RecordedRequest;
import java.io.IOException;
import java.net.InetAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The cluster has the example network, which can bring 576Mbps to each site, and acme/media holds 400 of them. */
class LivePlanTest {
    private static final List<String> TWO_LISTS =
            List.of("GET /apis/stowage.dev/v1alpha1/storagenetworks", "GET /apis/stowage.dev/v1alpha1/storageslas");

    @TempDir
    Path folder;

    private final List<String> requests = new CopyOnWriteArrayList<>();
    private volatile int refusal;
    private KubernetesMockServer api;
    private KubernetesClient client;
    private Path kubeconfig;
    private String network;

    @BeforeEach
    void start() throws IOException {
        var recording = new KubernetesCrudDispatcher() {
            @Override
            public MockResponse dispatch(RecordedRequest request) {
                requests.add(request.getMethod() + " " + request.getPath());
                return refusal == 0 ? super.dispatch(request) : new MockResponse().setResponseCode(refusal);
            }
        };
        api = new KubernetesMockServer(new Context(), new MockWebServer(), new HashMap<>(), recording, false);
        api.init(InetAddress.getLoopbackAddress(), 0);
        // A request that is slow to be answered must not be sent again: a second POST would be a conflict.
        client = api.createClient(builder -> builder.editOrNewConfig()
                .withRequestTimeout((int) Duration.ofMinutes(5).toMillis())
                .withRequestRetryBackoffLimit(0)
                .endConfig());
        kubeconfig = Files.writeString(folder.resolve("kubeconfig"), """
                apiVersion: v1
                kind: Config
                current-context: acme
                contexts:
                - {name: acme, context: {cluster: test, namespace: acme}}
                - {name: other, context: {cluster: test}}
                clusters: [{name: test, cluster: {server: "http://127.0.0.1:%d"}}]
                """.formatted(api.getPort()));
        network = Cli.example("network.yaml");
        client.resource(client.getKubernetesSerialization().unmarshal(network, StorageNetwork.class))
                .create();
        apply(sla("media", 400), Reservation.NONE);
    }

    @AfterEach
    void stop() {
        client.close();
        api.destroy();
    }

    private static String sla(String name, int megabits) {
        return """
                ---
                apiVersion: stowage.dev/v1alpha1
                kind: StorageSLA
                metadata: {name: %s}
                spec:
                  network: backbone
                  capacity: 10Gi
                  sites: [{name: nyc, downloadRate: %2$dMbps}, {name: sfo, downloadRate: %2$dMbps}]
                """.formatted(name, megabits);
    }

    private void apply(String yaml, Reservation others) {
        StorageSLA sla = client.getKubernetesSerialization().unmarshal(yaml, StorageSLA.class);
        Decision decision = Admission.decide(new AdmissionRequest(
                client.resources(StorageNetwork.class)
                        .withName("backbone")
                        .get()
                        .getSpec(),
                sla.getSpec(),
                others,
                new GroupBudget(Set.of(), 254)));
        sla.setStatus(Statuses.record(null, decision));
        client.resource(sla).inNamespace("acme").create();
    }

    private Cli run(String yaml, String... options) {
        requests.clear();
        Cli run = Cli.run(
                yaml,
                Stream.concat(Stream.of("plan", "-f", "-", "--kubeconfig", kubeconfig.toString()), Stream.of(options))
                        .toArray(String[]::new));
        assertThat(requests).isSubsetOf(TWO_LISTS);
        return run;
    }

    private JsonNode plan(int exitCode, String yaml, String... options) throws IOException {
        Cli run = run(
                yaml, Stream.concat(Stream.of("-o", "json"), Stream.of(options)).toArray(String[]::new));
        assertThat(run.exitCode()).as(run.err() + run.out()).isEqualTo(exitCode);
        assertThat(requests.stream().distinct()).isEqualTo(TWO_LISTS);
        return new ObjectMapper().readTree(run.out()).get("slas");
    }

    @Test
    void aNewSlaGetsWhatTheClustersSlasLeave() throws IOException {
        JsonNode fits = plan(0, sla("new", 170));
        assertThat(fits.findValuesAsText("decision")).containsExactly("Admitted");
        assertThat(fits.at("/0/utilization").asDouble()).isCloseTo(170.0 / 176, within(1e-6));
        assertThat(fits.get(0).has("change")).isFalse();
        assertThat(plan(1, sla("new", 180))
                        .at("/0/ratesThatWouldFit/0/downloadBitsPerSecond")
                        .asLong())
                .isEqualTo(176_000_000);
    }

    @Test
    void anEditDoesNotCountAgainstItself() throws IOException {
        JsonNode edit = plan(0, sla("media", 570)).get(0);
        assertThat(edit.get("change").asText()).isEqualTo("Kept");
        assertThat(edit.get("utilization").asDouble()).isCloseTo(570.0 / 576, within(1e-6));
        assertThat(run(sla("media", 570)).out()).containsPattern("acme/media +Admitted +99.0% +1.14Gbps +kept");
    }

    @Test
    void theSameNameInAnotherNamespaceIsNoEdit() throws IOException {
        assertThat(plan(1, sla("media", 570), "--context", "other")
                        .at("/0/namespace")
                        .asText())
                .isEqualTo("default");
    }

    @Test
    void aRefusedEditKeepsItsReservation() throws IOException {
        JsonNode slas = plan(1, sla("media", 600) + sla("new", 180));
        assertThat(slas.findValuesAsText("decision")).containsExactly("Rejected", "Rejected");
        assertThat(slas.at("/0/change").asText()).isEqualTo("Refused");
    }

    @Test
    void whatAnEditFreesGoesToAnSlaListedBeforeIt() throws IOException {
        assertThat(plan(0, sla("new", 400) + sla("media", 100)).findValuesAsText("decision"))
                .containsExactly("Admitted", "Admitted");
    }

    @Test
    void aNetworkInTheFileReplacesTheLiveOne() throws IOException {
        StorageSLA media = client.resources(StorageSLA.class)
                .inNamespace("acme")
                .withName("media")
                .get();
        apply(
                sla("waiting", 300),
                Statuses.grant(media.getStatus()).orElseThrow().reservation());
        assertThat(plan(1, network).findValuesAsText("decision")).containsExactly("Admitted", "Rejected");
        assertThat(plan(0, network.replace("400Mbps", "800Mbps")).findValuesAsText("decision"))
                .containsExactly("Admitted", "Admitted");
    }

    @Test
    void showsWhatAChangedNetworkDoesToTheClustersSlas() throws IOException {
        assertThat(plan(0, network.replace("240Mbps", "150Mbps"))
                        .at("/0/change")
                        .asText())
                .isEqualTo("Moved");
        assertThat(plan(1, network.replace("400Mbps", "100Mbps"))
                        .at("/0/change")
                        .asText())
                .isEqualTo("Refused");
        String withoutSite = network.replace("name: sfo", "name: sjc");
        assertThat(plan(1, withoutSite).at("/0/decision").asText()).isEqualTo("Invalid");
        for (String format : List.of("table", "svg")) {
            assertThat(run(withoutSite, "-o", format).out()).contains("unknown site", "earlier grant stays in force");
        }
    }

    @Test
    void dataWithNowhereToGoStaysOnDrainingNodes() throws IOException {
        String draining = network.replaceAll("(name: (chi|den|atl)-1)", "$1, drain: true");
        JsonNode slas = plan(1, draining + sla("new", 1));
        assertThat(slas.at("/0/change").asText()).isEqualTo("Kept");
        assertThat(slas.at("/1/reason").asText()).isEqualTo("InsufficientCapacity");
    }

    @Test
    void theClustersGroupsCountAgainstTheBudget() throws IOException {
        String single = sla("new", 10) + "  replicas: 1\n";
        assertThat(plan(1, single, "--max-groups", "2").at("/0/reason").asText())
                .isEqualTo("GroupBudgetExhausted");
        plan(0, sla("new", 10), "--max-groups", "2");
    }

    @Test
    void refusesToMoveAnSlaToAnotherNetwork() {
        run((network + sla("media", 1)).replace("backbone", "spare")).assertRefused("cannot be changed");
    }

    @ParameterizedTest
    @CsvSource({"401, credentials", "403, in all namespaces", "404, not installed"})
    void saysWhyTheClusterCannotBeRead(int code, String message) {
        refusal = code;
        run(sla("new", 1)).assertRefused(message);
    }

    @Test
    void aMisspeltContextOrABrokenKubeconfigReachesNoCluster() throws IOException {
        run(sla("new", 1), "--context", "acne").assertRefused("no context \"acne\". It has: [acme, other].");
        assertThat(requests).isEmpty();
        Files.writeString(kubeconfig, "users: [{user: {token: not-to-be-shown");
        Cli broken = run(sla("new", 1));
        broken.assertRefused("cannot be read as a kubeconfig");
        assertThat(broken.err()).doesNotContain("not-to-be-shown");
    }
}
