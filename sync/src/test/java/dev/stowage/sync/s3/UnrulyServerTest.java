package dev.stowage.sync.s3;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import com.sun.net.httpserver.HttpsConfigurator;
import com.sun.net.httpserver.HttpsServer;
import dev.stowage.localceph.Command;
import dev.stowage.sync.ChangedException;
import dev.stowage.sync.Entry;
import dev.stowage.sync.Exclusions;
import dev.stowage.sync.Side;
import dev.stowage.sync.UnavailableException;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URI;
import java.nio.file.Path;
import java.security.KeyStore;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.stream.Stream;
import javax.net.ssl.KeyManagerFactory;
import javax.net.ssl.SSLContext;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Answers that a sound gateway cannot be made to give, from a scripted server on loopback. */
class UnrulyServerTest {
    private static final Answer SLOW_DOWN = new Answer(503, "<Error><Code>SlowDown</Code></Error>");

    private final Queue<Answer> script = new ConcurrentLinkedQueue<>();
    private HttpServer server;
    private S3Side side;

    private record Answer(int status, String body) {}

    @BeforeEach
    void start(@TempDir Path work) throws IOException {
        serve(HttpServer.create(new InetSocketAddress(InetAddress.ofLiteral("127.0.0.1"), 0), 0));
        connect("http", null, work);
    }

    @AfterEach
    void stop() {
        side.close();
        server.stop(0);
    }

    @Test
    void waitsOutThrottlingBetweenPages() throws IOException {
        script.addAll(List.of(page("p/a", "next"), SLOW_DOWN, new Answer(429, "slow"), SLOW_DOWN, page("p/b", null)));

        assertThat(list()).containsExactly("a", "b");
    }

    @Test
    void failsAListingWhoseThrottlingNeverEnds() {
        script.add(page("p/a", "next"));

        assertThatThrownBy(this::list).isInstanceOf(UnavailableException.class).hasMessageContaining("503 SlowDown");
    }

    @Test
    void takesNoWebPageOrBrokenListingForAShortOne() {
        for (List<Answer> answers : List.of(
                List.of(new Answer(200, "<html><body>Sign in</body></html>")),
                List.of(page("p/a", "")),
                List.of(page("p/a", "same"), page("p/a", "same")),
                List.of(page("elsewhere/a", null)))) {
            script.addAll(answers);

            assertThatThrownBy(this::list)
                    .isInstanceOf(UnavailableException.class)
                    .hasMessageNotContaining("503");
        }
    }

    @Test
    void takesNoOtherRangeOrVersionForTheOneAskedFor() {
        script.addAll(List.of(new Answer(200, "0123"), new Answer(200, "0123")));

        assertThatThrownBy(() -> side.read("a", "1", 2, 2)).hasMessageContaining("another range");
        assertThatThrownBy(() -> side.read("a", "2", 0, 4)).isInstanceOf(ChangedException.class);
    }

    @Test
    void trustsAServerOnlyThroughTheGivenAuthority(@TempDir Path work) throws Exception {
        Path file = work.resolve("server.p12");
        char[] password = "password".toCharArray();
        Command.of(Path.of(System.getProperty("java.home"), "bin", "keytool"), "-genkeypair", "-keyalg", "EC")
                .with(
                        "-keystore",
                        file,
                        "-storepass",
                        "password",
                        "-alias",
                        "s3",
                        "-dname",
                        "CN=s3",
                        "-ext",
                        "san=ip:127.0.0.1")
                .run();
        KeyStore store = KeyStore.getInstance(file.toFile(), password);
        var keys = KeyManagerFactory.getInstance(KeyManagerFactory.getDefaultAlgorithm());
        keys.init(store, password);
        SSLContext tls = SSLContext.getInstance("TLS");
        tls.init(keys.getKeyManagers(), null, null);
        stop();
        var secure = HttpsServer.create(new InetSocketAddress(InetAddress.ofLiteral("127.0.0.1"), 0), 0);
        secure.setHttpsConfigurator(new HttpsConfigurator(tls));
        serve(secure);
        connect("https", null, work);
        script.add(page("p/a", null));
        assertThatThrownBy(this::list).hasMessageContaining("certification path");

        side.close();
        String certificate = Base64.getMimeEncoder()
                .encodeToString(store.getCertificate("s3").getEncoded());
        connect("https", "-----BEGIN CERTIFICATE-----\n" + certificate + "\n-----END CERTIFICATE-----\n", work);

        assertThat(list()).containsExactly("a");
    }

    @Test
    void refusesSettingsThatCannotWork() {
        assertThatIllegalArgumentException().isThrownBy(() -> bucket("ftp://127.0.0.1", ""));
        assertThatIllegalArgumentException().isThrownBy(() -> bucket("http://127.0.0.1", "a/../b"));
        assertThatIllegalArgumentException()
                .isThrownBy(() -> bucket("http://me:hidden@127.0.0.1", ""))
                .withMessageNotContaining("hidden");
        assertThatIllegalArgumentException().isThrownBy(() -> new AccessKey("id\n", "secret", null));
    }

    @Test
    void readsTheAttributesThatOtherToolsWrite() {
        assertThat(Stream.of("100755", "755", "33261", "104755").map(mode -> Metadata.mode(Map.of("mode", mode))))
                .containsOnly(0755);
        assertThat(Metadata.mode(Map.of("mode", "rwx"))).isEqualTo(0644);
        assertThat(Metadata.modified(Map.of("mtime", "12.5"), Instant.EPOCH)).isEqualTo(Instant.ofEpochMilli(12_500));
        assertThat(Metadata.modified(Map.of("mtime", "1e99"), Instant.EPOCH)).isEqualTo(Instant.EPOCH);
    }

    private void serve(HttpServer fresh) {
        server = fresh;
        server.createContext("/", this::answer);
        server.start();
    }

    private void connect(String scheme, String caPem, Path work) {
        var bucket = bucket(scheme + "://127.0.0.1:" + server.getAddress().getPort(), "p");
        var client = Clients.create(bucket, () -> new AccessKey("id", "secret", null), caPem, Duration.ofMillis(1));
        side = new S3Side(new Requests(client, bucket), work, work, 1);
    }

    private void answer(HttpExchange exchange) throws IOException {
        try (exchange) {
            Answer answer = Objects.requireNonNullElse(script.poll(), SLOW_DOWN);
            byte[] body = answer.body().getBytes(UTF_8);
            exchange.getResponseHeaders().add("ETag", "\"1\"");
            exchange.sendResponseHeaders(answer.status(), body.length);
            exchange.getResponseBody().write(body);
        }
    }

    private static Bucket bucket(String endpoint, String prefix) {
        return new Bucket(URI.create(endpoint), "us-east-1", "bucket", prefix, true);
    }

    private static Answer page(String key, String token) {
        return new Answer(200, """
                <ListBucketResult><IsTruncated>%s</IsTruncated><NextContinuationToken>%s</NextContinuationToken>
                <Contents><Key>%s</Key><Size>1</Size><ETag>"1"</ETag>
                <LastModified>2024-01-01T00:00:00Z</LastModified></Contents></ListBucketResult>
                """.formatted(token != null, token, key));
    }

    private List<String> list() throws IOException {
        List<String> paths = new ArrayList<>();
        side.list(Exclusions.NONE, new Side.Listing() {
            @Override
            public void file(Entry entry) {
                paths.add(entry.path());
            }

            @Override
            public void skipped(String path, String reason) {
                throw new AssertionError(reason);
            }
        });
        return paths;
    }
}
