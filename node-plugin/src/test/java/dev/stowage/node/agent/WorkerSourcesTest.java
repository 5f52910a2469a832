package dev.stowage.node.agent;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stowage.cache.PeerCertificates;
import dev.stowage.crds.SourceCredential;
import dev.stowage.crds.SourceNames;
import dev.stowage.sync.remote.Refusal;
import dev.stowage.sync.remote.SecureServer;
import dev.stowage.volume.catalog.VolumeHandle;
import dev.stowage.volume.fs.Sources;
import io.fabric8.kubernetes.api.model.Secret;
import io.fabric8.kubernetes.api.model.SecretBuilder;
import io.fabric8.kubernetes.client.KubernetesClientException;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.time.Instant;
import java.util.Base64;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

class WorkerSourcesTest {
    private static final VolumeHandle OWN = VolumeHandle.parse("00000000000000aa-0000000000000001");

    private final Map<String, String> keys =
            PeerCertificates.issue(Instant.now(), Duration.ofDays(1)).files();

    private final SourceCredential credential = SourceCredential.issue(requireNonNull(keys.get("tls.crt")));
    private final Map<String, Secret> secrets = new HashMap<>();
    private final List<String> tokensSeen = new CopyOnWriteArrayList<>();
    private final SecureServer worker;
    private boolean apiServerDown;
    private final Sources sources = new WorkerSources(
            new SourceRoutes(name -> {
                if (apiServerDown) {
                    throw new KubernetesClientException("down");
                }
                return Optional.ofNullable(secrets.get(name));
            }),
            OWN::equals,
            _ -> {});

    WorkerSourcesTest() throws IOException {
        worker = new SecureServer(
                new InetSocketAddress(InetAddress.ofLiteral("127.0.0.1"), 0),
                requireNonNull(keys.get("tls.crt")),
                requireNonNull(keys.get("tls.key")));
        worker.route("/outside", token -> tokensSeen.add(token) && credential.admits(token), 1, call -> {
            String reference = new String(call.body(100), UTF_8);
            call.answer(
                    switch (reference) {
                        case "gone" -> throw new Refusal(410, "It was\ndeleted.");
                        case "busy" -> throw new Refusal(503, "Slow down.");
                        case "endless" -> new byte[1 << 20];
                        default -> (reference + call.number("offset") + "+" + call.number("length")).getBytes(UTF_8);
                    });
        });
        worker.start();
    }

    @AfterEach
    void stop() {
        worker.close();
    }

    @Test
    void tellsWhatIsGoneFromWhatMayPassAndOutlivesTheApiServer() {
        route(credential.withNewToken(), OWN);
        assertFails("key", false, "401");
        route(credential, OWN);
        assertThat(sources.fetch("id", "clé", 5, 7)).asString(UTF_8).isEqualTo("clé5+7");
        assertFails("gone", true, "It was?deleted.");
        assertFails("endless", false, "does not answer");
        assertFails("short", false, "1 bytes short");

        apiServerDown = true;
        assertFails("busy", false, "Slow down.");
        assertThat(sources.fetch("id", "key", 0, 6)).asString(UTF_8).isEqualTo("key0+6");
    }

    @Test
    void asksNoSourceOfAnotherFamilyAndNoServerWithAnotherCertificate() {
        assertFails("key", true, "VolumeSource is gone");
        route(credential, VolumeHandle.parse("00000000000000aa-0000000000000002"));
        assertFails("key", true, "VolumeSource is gone");
        route(SourceCredential.issue(requireNonNull(keys.get("next.crt"))), OWN);
        assertFails("key", false, "does not answer");
        assertThat(tokensSeen).isEmpty();
    }

    private void route(SourceCredential with, VolumeHandle volume) {
        SecretBuilder secret = new SecretBuilder();
        Map.of(
                        SourceNames.ADDRESS, "127.0.0.1:" + worker.port(),
                        SourceNames.CREDENTIAL, with.text(),
                        SourceNames.VOLUME_HANDLE, volume.toString())
                .forEach(
                        (key, text) -> secret.addToData(key, Base64.getEncoder().encodeToString(text.getBytes(UTF_8))));
        secrets.put(SourceNames.routeSecret("id"), secret.build());
    }

    private void assertFails(String reference, boolean lasting, String message) {
        assertThatThrownBy(() -> sources.fetch("id", reference, 0, 10))
                .hasMessageContaining(message)
                .isInstanceOfSatisfying(
                        Sources.Failure.class, e -> assertThat(e.lasting()).isEqualTo(lasting));
    }
}
