package dev.stowage.cli;

import static java.nio.charset.StandardCharsets.UTF_16;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.stowage.cache.PeerCertificates;
import dev.stowage.crds.SourceCredential;
import dev.stowage.sync.Exclusions;
import dev.stowage.sync.FolderSide;
import dev.stowage.sync.Progress;
import dev.stowage.sync.Result;
import dev.stowage.sync.remote.FolderEndpoint;
import dev.stowage.sync.remote.SecureServer;
import dev.stowage.sync.remote.Terms;
import dev.stowage.sync.watch.FolderStamp;
import dev.stowage.sync.watch.Stamp;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.FutureTask;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class SyncCommandTest {
    private static final Map<String, String> KEYS =
            PeerCertificates.issue(Instant.EPOCH, Duration.ofDays(1)).files();
    private static final String CERTIFICATE = Objects.requireNonNull(KEYS.get("tls.crt"));
    private static final SourceCredential CREDENTIAL = SourceCredential.issue(CERTIFICATE);

    @TempDir
    Path device;

    @TempDir
    Path volume;

    private final List<Result> told = new CopyOnWriteArrayList<>();
    private volatile Terms terms = new Terms(true, true, true, List.of());
    private volatile String handle = "original";
    private SecureServer server;

    @BeforeEach
    void serve() throws IOException {
        Stamp stamp = new FolderStamp(volume, Exclusions.NONE);
        var host = new FolderEndpoint.Host() {
            @Override
            public String volume() {
                return handle;
            }

            @Override
            public String stamp() {
                return stamp.get();
            }

            @Override
            public long freeBytes() {
                return 1 << 20;
            }

            @Override
            public void running(Progress progress) {}

            @Override
            public void ended(Result result) {
                told.add(result);
            }
        };
        FolderSide side = FolderSide.plain(volume);
        server = new SecureServer(
                new InetSocketAddress(InetAddress.ofLiteral("127.0.0.1"), 0),
                CERTIFICATE,
                Objects.requireNonNull(KEYS.get("tls.key")));
        server.route(
                FolderEndpoint.ROUTES,
                CREDENTIAL::admits,
                8,
                call -> new FolderEndpoint(side, terms, host).handle(call));
        server.start();
    }

    @AfterEach
    void stop() {
        server.close();
    }

    @Test
    void movesOnlyDifferencesBothWaysAndDeletesOnlyWhenAsked() throws IOException {
        write(device, "notes/a ?&%.txt", "mine");
        write(device, "id.key", "private");
        write(volume, "plan.txt", "theirs");

        Cli preview = sync("--exclude", "*.key", "--dry-run");
        assertThat(preview.out()).contains("notes/a ?&%.txt", "plan.txt", "Nothing was changed");
        assertThat(device.resolve("plan.txt")).doesNotExist();
        assertThat(volume.resolve("notes")).doesNotExist();
        assertThat(told).isEmpty();

        assertThat(sync("--exclude", "*.key")).isEqualTo(new Cli(0, "Pulled 1, pushed 1, deleted 0.\n", ""));
        assertThat(volume.resolve("notes/a ?&%.txt")).hasContent("mine");
        assertThat(device.resolve("plan.txt")).hasContent("theirs");
        assertThat(volume.resolve("id.key")).doesNotExist();
        assertThat(told).singleElement().extracting(Result::bytes).isEqualTo(10L);
        assertThat(json(sync("--exclude", "*.key", "-o", "json")).get("bytes").asLong())
                .isZero();

        Files.delete(device.resolve("plan.txt"));
        sync("--direction", "push");
        assertThat(volume.resolve("plan.txt")).exists();
        assertThat(sync("--direction", "push", "--delete").out()).contains("deleted 1");
        assertThat(volume.resolve("plan.txt")).doesNotExist();
    }

    @Test
    void aConflictKeepsBothVersionsAndHoldsAGang() throws IOException {
        write(device, "plan.txt", "first");
        sync();
        write(device, "plan.txt", "mine");
        write(volume, "plan.txt", "theirs");
        write(device, "other.txt", "other");

        assertThat(sync("--gang").exitCode()).isEqualTo(4);
        assertThat(volume.resolve("other.txt")).doesNotExist();

        Cli run = sync("-o", "json");
        assertThat(run.exitCode()).isEqualTo(4);
        assertThat(json(run).get("result").asText()).isEqualTo("Conflicts");
        Path copy = device.resolve(json(run).at("/conflicts/0/copy").asText());
        assertThat(copy).hasContent("theirs");
        assertThat(device.resolve("plan.txt")).hasContent("mine");
        assertThat(volume.resolve("other.txt")).exists();

        Files.delete(copy);
        assertThat(sync().exitCode()).isZero();
        assertThat(volume.resolve("plan.txt")).hasContent("mine");
    }

    @Test
    void aRestoredVolumeDoesNotRollADeviceBack() throws IOException {
        write(device, "plan.txt", "newer");
        write(device, "since.txt", "made since the snapshot");
        sync();

        handle = "restored";
        write(volume, "plan.txt", "old");
        Files.delete(volume.resolve("since.txt"));

        assertThat(sync("--delete").out()).contains("conflict: plan.txt");
        assertThat(device.resolve("plan.txt")).hasContent("newer");
        assertThat(volume.resolve("since.txt")).hasContent("made since the snapshot");
    }

    @Test
    void followsTheTermsOfTheSource() throws IOException {
        write(volume, "kept.txt", "kept");
        write(volume, "hidden/a.txt", "once shared");
        sync();

        terms = new Terms(true, true, true, List.of("hidden/"));
        write(volume, "hidden/b.txt", "private");
        assertThat(sync("--delete").exitCode()).isZero();
        assertThat(device.resolve("hidden/a.txt")).exists();
        assertThat(device.resolve("hidden/b.txt")).doesNotExist();

        terms = new Terms(true, true, false, List.of());
        sync("--delete").assertRefused("spec.propagateDeletions");

        terms = new Terms(true, false, false, List.of());
        write(device, "new.txt", "new");
        sync("--direction", "both").assertRefused("only gives files");
        assertThat(sync().exitCode()).isZero();
        assertThat(volume.resolve("new.txt")).doesNotExist();

        terms = new Terms(false, true, false, List.of());
        write(volume, "new.txt", "another's");
        assertThat(sync().out()).contains("skipped: new.txt").doesNotContain("stowage-conflict");
        assertThat(volume.resolve("new.txt")).hasContent("another's");
    }

    @Test
    void namesWhatItLeavesOutAsPlainText() throws IOException {
        write(device, "large\u001b[2J", "x".repeat(2 << 20));

        Cli run = sync();

        assertThat(run.exitCode()).isEqualTo(4);
        assertThat(run.out()).contains("skipped: large?[2J", "no room");
    }

    @Test
    void watchesBothSides() throws Exception {
        var watching = new FutureTask<>(() -> sync("--watch", "-o", "json"));
        Thread thread = Thread.ofPlatform().start(watching);
        try {
            await().atMost(Duration.ofMinutes(1)).until(() -> !told.isEmpty());
            Files.move(write(device, ".stowage-sync/draft", "up"), device.resolve("up.txt"));
            await().atMost(Duration.ofMinutes(1)).until(() -> Files.exists(volume.resolve("up.txt")));
            Files.move(write(volume, ".stowage-sync/draft", "down"), volume.resolve("down.txt"));
            await().atMost(Duration.ofMinutes(1)).until(() -> told.getLast().pulled() == 1);
        } finally {
            thread.interrupt();
        }

        assertThat(watching.get().out().lines())
                .hasSize(3)
                .allMatch(line -> line.startsWith("{\"result\":\"Succeeded\""));
        assertThat(device.resolve("down.txt")).hasContent("down");
    }

    @Test
    void failsWithAnotherTokenOrAnotherServer() throws IOException {
        write(device, "plan.txt", "mine");

        Cli revoked = syncWith(CREDENTIAL.withNewToken().text().getBytes(UTF_8));
        Cli stranger = syncWith(SourceCredential.issue(new byte[1]).text().getBytes(UTF_8));

        assertThat(revoked.err()).contains("does not accept the credential");
        assertThat(stranger.err()).contains("not the one that the credential was made for");
        assertThat(List.of(revoked.exitCode(), stranger.exitCode())).containsOnly(1);
        assertThat(volume).isEmptyDirectory();
    }

    @Test
    void readsACredentialAsPeopleSaveItAndNeverQuotesIt() {
        String text = CREDENTIAL.text();
        Stream.of(
                        (text + "\r\n").getBytes(UTF_16),
                        ("\"" + text.substring(0, 70) + "\n " + text.substring(70) + "\"\u00a0").getBytes(UTF_8),
                        Base64.getMimeEncoder().encode((text + "\n").getBytes(UTF_8)))
                .forEach(saved -> assertThat(syncWith(saved).exitCode()).isZero());

        for (String damaged : List.of("", text.substring(1), text.substring(0, 137), text + text)) {
            Cli run = syncWith(damaged.getBytes(UTF_8));
            run.assertRefused("no credential");
            assertThat(run.err()).doesNotContain(text.substring(80, 100));
        }
        Cli inline = Cli.run("", "sync", device.toString(), "--address", address(), "--credential", text);
        inline.assertRefused("name of a file");
        assertThat(inline.err()).doesNotContain(text.substring(80, 100));
    }

    @Test
    void refusesBadOptions() {
        String folder = device.toString();
        Cli.run("", "sync", folder).assertRefused("either --source, or --address");
        Cli.run("", "sync", folder, "--address", address()).assertRefused("needs --credential");
        Cli.run(CREDENTIAL.text(), "sync", folder, "--address", address() + "/path", "--credential", "-")
                .assertRefused("--address: write a host");
        Cli.run(CREDENTIAL.text(), "sync", folder + "/none", "--address", address(), "--credential", "-")
                .assertRefused("is no folder");
        sync("--exclude", "!keep").assertRefused("--exclude");
        sync("--watch", "--dry-run").assertRefused("Leave out --watch");
    }

    private String address() {
        return "127.0.0.1:" + server.port();
    }

    /** Leaves out the lines of progress, which only a slow run has. */
    private Cli sync(String... options) {
        Cli run = syncWith(CREDENTIAL.text().getBytes(UTF_8), options);
        return new Cli(run.exitCode(), run.out(), run.err().replaceAll("(?m)^(Comparing|[0-9]+ of) .*\n", ""));
    }

    private Cli syncWith(byte[] credential, String... options) {
        return Cli.run(
                credential,
                Stream.concat(
                                Stream.of("sync", device.toString(), "--address", address(), "--credential", "-"),
                                Stream.of(options))
                        .toArray(String[]::new));
    }

    private static JsonNode json(Cli run) throws IOException {
        return new ObjectMapper().readTree(run.out());
    }

    private static Path write(Path root, String path, String text) throws IOException {
        Files.createDirectories(root.resolve(path).resolveSibling(""));
        return Files.writeString(root.resolve(path), text);
    }
}
