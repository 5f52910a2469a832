package dev.stowage.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stowage.admission.portal.CertificateProof;
import dev.stowage.admission.portal.Refusal;
import dev.stowage.admission.portal.Reply;
import dev.stowage.admission.portal.WebServer;
import dev.stowage.admission.portal.WebServer.Request;
import dev.stowage.localceph.Command;
import dev.stowage.localceph.Folders;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URI;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.BiFunction;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The port-forward itself is tried in {@code PortalIT}. */
class PortalCommandTest {
    private final List<Request> relayed = new CopyOnWriteArrayList<>();

    @TempDir
    Path folder;

    private FakeCluster cluster;
    private WebServer portal;

    @BeforeEach
    void start() throws IOException {
        cluster = new FakeCluster(folder);
        portal = new WebServer(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), Set.of(), request -> {
            relayed.add(request);
            if (request.authorization().contains("expired")) {
                throw new Refusal(401, "Log in again.");
            }
            return Reply.json(Map.of("user", "ada"));
        });
    }

    @AfterEach
    void stop() {
        portal.close();
        cluster.close();
    }

    @Test
    void onlyTheHolderOfTheKeyGetsTheCredentialsUsed() {
        PortalRelay relay = relay("{token: secret}");
        for (String wrong : List.of(
                "", "Bearer secret", "Bearer " + relay("{token: secret}").key())) {
            assertThatThrownBy(() -> relay.answer(new Request("GET", "/api/overview", "", wrong, "")))
                    .hasMessageContaining("ends with a key");
            assertThatThrownBy(() -> relay.answer(new Request("POST", "/api/apply", "", wrong, "")))
                    .hasMessageContaining("ends with a key");
        }
        relay.answer(new Request("GET", "/app.js", "", "", ""));
        relay.answer(new Request("GET", "/api/claims/a/b/folder", "path=%FF+x", "Bearer " + relay.key(), ""));

        assertThat(relayed)
                .containsExactly(
                        new Request("GET", "/app.js", "", "", ""),
                        new Request("GET", "/api/claims/a/b/folder", "path=%FF+x", "Bearer secret", ""));
    }

    @Test
    void aCredentialPluginIsRunAgainWhenItsTokenHasExpired() {
        Path token = Folders.write(folder.resolve("token"), "expired");
        Path plugin = Folders.write(folder.resolve("plugin"), """
                #!/bin/sh
                printf '{"apiVersion": "client.authentication.k8s.io/v1", "kind": "ExecCredential", "status": {"token": "%%s"}}' "$(cat %s)"
                """.formatted(token), "rwx------");
        PortalRelay relay =
                relay("{exec: {apiVersion: client.authentication.k8s.io/v1, command: %s}}".formatted(plugin));
        assertThatThrownBy(relay::user).hasMessage("Log in again.");

        Folders.write(token, "fresh");
        assertThat(relay.user()).isEqualTo("ada");
        assertThat(relayed.getLast().authorization()).isEqualTo("Bearer fresh");
    }

    @Test
    void anotherClustersTokenIsNeverSent() {
        PortalRelay relay = relay("{token: expired}");
        BiFunction<String, String, String> kubeconfig =
                (named, token) -> """
                current-context: other
                contexts: [{name: test, context: {cluster: %s, user: test}}, {name: other, context: {cluster: other, user: other}}]
                clusters: [{name: test, cluster: {server: "%s"}}, {name: other, cluster: {server: "https://other.invalid"}}]
                users: [{name: test, user: {token: %s}}, {name: other, user: {token: foreign}}]
                """.formatted(named, cluster.client.getMasterUrl(), token);
        Folders.write(folder.resolve("user"), kubeconfig.apply("other", "foreign"));
        assertThatThrownBy(relay::user).hasMessageContaining("another cluster");

        Folders.write(folder.resolve("user"), kubeconfig.apply("test", "fresh"));
        assertThat(relay.user()).isEqualTo("ada");
        assertThat(relayed).map(Request::authorization).endsWith("Bearer fresh").doesNotContain("Bearer foreign");
    }

    @Test
    void aClientCertificateIsProvenWithoutItsKeyBeingSent() {
        Command.of(
                        "openssl",
                        "req",
                        "-config",
                        "/dev/null",
                        "-x509",
                        "-noenc",
                        "-newkey",
                        "rsa:2048",
                        "-subj",
                        "/CN=ada",
                        "-keyout",
                        "key",
                        "-out",
                        "crt")
                .in(folder)
                .run();
        assertThat(relay("{client-certificate: crt, client-key: key}").user()).isEqualTo("ada");
        assertThat(CertificateProof.verify(relayed.getFirst().authorization(), Instant.now()))
                .map(certificate -> certificate.getSubjectX500Principal().getName())
                .containsExactly("CN=ada");
    }

    @Test
    void anSlaGoesStraightToTheApiServer() {
        PortalRelay relay = relay("{token: secret}");
        Reply reply = relay.answer(new Request("POST", "/api/apply", "", "Bearer " + relay.key(), """
                {"kind": "StorageSLA", "metadata": {"namespace": "acme", "name": "media"},
                 "spec": {"network": "net", "capacity": "1Gi", "sites": [{"name": "nyc", "downloadRate": "1Mbps"}]}}"""));
        assertThat(reply.body()).asString(UTF_8).contains("media");
        assertThat(cluster.writes)
                .singleElement()
                .asString()
                .startsWith("/apis/stowage.dev/v1alpha1/namespaces/acme/storageslas?");
        assertThat(relayed).isEmpty();
    }

    @Test
    void saysWhatIsMissing() {
        cluster.run("", "portal", "--namespace", "elsewhere")
                .assertRefused("No operator runs in the namespace elsewhere");
        cluster.run("", "portal", "--port", "70000").assertRefused("--port");
        assertThatThrownBy(relay("{}")::user).hasMessageContaining("neither a token nor a client certificate");
    }

    private PortalRelay relay(String user) {
        String file = Folders.write(folder.resolve("user"), """
                current-context: test
                contexts: [{name: test, context: {cluster: test, user: test}}]
                clusters: [{name: test, cluster: {server: "%s"}}]
                users: [{name: test, user: %s}]
                """.formatted(cluster.client.getMasterUrl(), user))
                .toString();
        return new PortalRelay(
                cluster.client,
                () -> URI.create("http://127.0.0.1:" + portal.port()),
                new PortalCredentials(Kubeconfig.load(file, null), context -> Kubeconfig.load(file, context)));
    }
}
