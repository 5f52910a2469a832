package dev.stowage.sync.remote;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stowage.localceph.Command;
import dev.stowage.sync.Entry;
import dev.stowage.sync.Exclusions;
import dev.stowage.sync.FolderSide;
import dev.stowage.sync.Progress;
import dev.stowage.sync.Result;
import dev.stowage.sync.Side;
import dev.stowage.sync.SideContract;
import dev.stowage.sync.UnavailableException;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.Objects;
import javax.net.ssl.SSLContext;
import javax.net.ssl.TrustManagerFactory;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class RemoteSideTest extends SideContract {
    private static final String PASSWORD = "of-a-test";

    @TempDir
    static Path keys;

    private Path root;
    private SecureServer server;
    private RemoteSide side;

    @BeforeAll
    static void makeCertificate() {
        Command.of(Path.of(Objects.requireNonNull(System.getProperty("java.home")), "bin", "keytool"))
                .with("-genkeypair", "-keyalg", "EC", "-alias", "own", "-dname", "CN=test")
                .with("-keystore", keys.resolve("store"), "-storepass", PASSWORD)
                .run();
    }

    @BeforeEach
    void serve() throws IOException, GeneralSecurityException {
        root = Files.createDirectory(work.resolve("served"));
        KeyStore store = KeyStore.getInstance(keys.resolve("store").toFile(), PASSWORD.toCharArray());
        Base64.Encoder base64 = Base64.getMimeEncoder();
        server = new SecureServer(
                new InetSocketAddress(InetAddress.ofLiteral("127.0.0.1"), 0),
                "-----BEGIN CERTIFICATE-----\n%s\n-----END CERTIFICATE-----\n"
                        .formatted(base64.encodeToString(
                                store.getCertificate("own").getEncoded())),
                base64.encodeToString(
                        store.getKey("own", PASSWORD.toCharArray()).getEncoded()));
        server.route(
                FolderEndpoint.ROUTES,
                "token"::equals,
                4,
                new FolderEndpoint(FolderSide.plain(root), new Terms(true, true, true, List.of()), new Roomy()));
        server.start();
        TrustManagerFactory trust = TrustManagerFactory.getInstance(TrustManagerFactory.getDefaultAlgorithm());
        trust.init(store);
        SSLContext tls = SSLContext.getInstance("TLS");
        tls.init(null, trust.getTrustManagers(), null);
        side = new RemoteSide(new Connection(() -> "127.0.0.1:" + server.port(), tls, "token"));
    }

    @AfterEach
    void stop() {
        server.close();
    }

    @Override
    protected Side side() {
        return side;
    }

    @Override
    protected void write(String path, byte[] bytes) throws IOException {
        Files.createDirectories(root.resolve(path).resolveSibling(""));
        Files.write(root.resolve(path), bytes);
    }

    @Test
    void aListingWithoutItsEndFailsAndAPathThatLeavesTheFolderIsSkipped() {
        server.route(
                FolderEndpoint.ROUTES + "list",
                _ -> true,
                1,
                call -> call.answer(Wire.JSON.writeValueAsBytes(
                        new Wire.Item.File(new Entry("../up", 1, Instant.EPOCH, 0644, "1", false)))));
        List<String> heard = new ArrayList<>();

        assertThatThrownBy(() -> side.list(Exclusions.NONE, new Side.Listing() {
                    @Override
                    public void file(Entry entry) {
                        heard.add("file " + entry.path());
                    }

                    @Override
                    public void skipped(String path, String reason) {
                        heard.add("skipped " + path);
                    }
                }))
                .isInstanceOf(UnavailableException.class)
                .hasMessageContaining("broke off");
        assertThat(heard).containsExactly("skipped ../up");
    }

    private static final class Roomy implements FolderEndpoint.Host {
        @Override
        public String volume() {
            return "volume";
        }

        @Override
        public String stamp() {
            return "";
        }

        @Override
        public long freeBytes() {
            return Long.MAX_VALUE;
        }

        @Override
        public void running(Progress progress) {}

        @Override
        public void ended(Result result) {}
    }
}
