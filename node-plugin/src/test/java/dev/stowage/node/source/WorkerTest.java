package dev.stowage.node.source;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.ObjectMapper;
import com.sun.net.httpserver.HttpServer;
import dev.stowage.cache.PeerCertificates;
import dev.stowage.crds.SourceCredential;
import dev.stowage.crds.SourceNames;
import dev.stowage.crds.VolumeSourceSpec;
import dev.stowage.crds.VolumeSourceStatus;
import dev.stowage.crds.VolumeSourceStatus.Phase;
import dev.stowage.crds.VolumeSourceStatus.Report;
import dev.stowage.localceph.Folders;
import dev.stowage.sync.Change;
import dev.stowage.sync.Entry;
import dev.stowage.sync.Exclusions;
import dev.stowage.sync.FolderSide;
import dev.stowage.sync.Origin;
import dev.stowage.sync.Result;
import dev.stowage.sync.Side;
import dev.stowage.sync.Upload;
import dev.stowage.sync.remote.Connection;
import dev.stowage.sync.remote.RemoteSide;
import dev.stowage.sync.watch.FolderStamp;
import dev.stowage.sync.watch.Stamp;
import java.io.IOException;
import java.io.InputStream;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.FutureTask;
import java.util.function.Predicate;
import org.awaitility.Awaitility;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A worker on an ordinary folder. {@code SourceIT} has one on a volume, with a bucket. */
class WorkerTest {
    private static final ObjectMapper JSON = new ObjectMapper();
    private static final InetSocketAddress LOOPBACK = new InetSocketAddress(InetAddress.ofLiteral("127.0.0.1"), 0);
    private static final Map<String, String> KEYS =
            PeerCertificates.issue(Instant.EPOCH, Duration.ofDays(1)).files();
    private static final SourceCredential OPERATOR =
            SourceCredential.issue(Objects.requireNonNull(KEYS.get(SourceNames.CERTIFICATE)));
    private static final SourceCredential DEVICE = OPERATOR.withNewToken();
    private static final String DEVICES = "'devices': {}";

    @TempDir
    Path volume;

    @TempDir
    Path secrets;

    private final Deque<AutoCloseable> running = new ArrayDeque<>();
    private final HttpClient http =
            HttpClient.newBuilder().sslContext(OPERATOR.sslContext()).build();

    @BeforeEach
    void mountSecrets() {
        KEYS.forEach((name, text) -> Folders.write(secrets.resolve("worker/" + name), text));
        Folders.write(secrets.resolve("worker/credential"), OPERATOR.text());
        Folders.write(secrets.resolve("devices/credential"), DEVICE.text() + "\n");
    }

    @AfterEach
    void stopAll() throws Exception {
        http.close();
        while (!running.isEmpty()) {
            running.removeLast().close();
        }
    }

    @Test
    void eachTokenOpensItsOwnRoutesUntilItIsTakenAway() throws Exception {
        Worker worker = ready(DEVICES);

        assertThat(post(worker, DEVICE, "/v1/folder/hello", "").statusCode()).isEqualTo(200);
        assertThat(post(worker, DEVICE, SourceNames.REPORT_ROUTE, "").statusCode())
                .isEqualTo(401);
        assertThat(post(worker, OPERATOR, "/v1/folder/hello", "").statusCode()).isEqualTo(401);
        Files.delete(secrets.resolve("devices/credential"));
        assertThat(post(worker, DEVICE, "/v1/folder/hello", "").statusCode()).isEqualTo(401);
    }

    @Test
    void aDeviceStaysWithinTheFolderAndItsTerms() throws Exception {
        Folders.write(volume.resolve("beside.txt"), "beside");
        Folders.write(volume.resolve("a/b/id.key"), "private");
        Folders.write(volume.resolve("a/b/plan.txt"), "plan");
        Files.createSymbolicLink(volume.resolve("a/b/link"), volume);
        Worker worker = ready(DEVICES + ", 'direction': 'Pull', 'exclude': ['*.key']");
        var remote = new RemoteSide(connection(worker));
        Entry plan = remote.stat("plan.txt").orElseThrow();

        for (String path : List.of("../../beside.txt", "/beside.txt", ".stowage-sync/identity", "")) {
            assertThat(post(worker, DEVICE, "/v1/folder/stat", "{'text': '" + path + "'}")
                            .statusCode())
                    .isEqualTo(400);
        }
        for (String body : List.of("", "null", "{}", "{'text': null}", "[")) {
            assertThat(post(worker, DEVICE, "/v1/folder/stat", body).statusCode())
                    .isEqualTo(400);
        }
        assertThat(post(worker, DEVICE, "/v1/folder/stat", "{'text': 'link/beside.txt'}")
                        .body())
                .doesNotContain("size");
        assertThat(post(worker, DEVICE, "/v1/folder/list", "{'exclusions': []}").body())
                .contains("plan.txt")
                .doesNotContain("id.key", "beside.txt");
        assertThatThrownBy(() -> remote.stat("id.key")).hasMessageContaining("excludes");
        assertThatThrownBy(() -> remote.read("plan.txt", plan.version(), 0, 4))
                .hasMessageContaining("direction is Pull");
        assertThatThrownBy(() -> remote.digest(new Entry("plan.txt", 1, plan.modified(), 0, plan.version(), false)))
                .hasMessageContaining("changed");
        var deletion = new Change.Delete("plan.txt", plan.version());
        var addition = new Change.Put(upload("new.txt"), null);
        remote.stage(addition.upload(), 0, InputStream.nullInputStream());
        remote.publish(List.of(addition, deletion), true);
        assertThat(volume.resolve("a/b/new.txt")).doesNotExist();
        assertThat(remote.publish(List.of(deletion, new Change.Put(upload("plan.txt"), "-\0delete"), addition), false))
                .map(Object::toString)
                .satisfiesExactly(
                        first -> assertThat(first).contains("propagateDeletions"),
                        second -> assertThat(second).contains("expected version"),
                        third -> assertThat(third).startsWith("Done"));
        assertThatThrownBy(() -> remote.stage(upload("id.key"), 0, InputStream.nullInputStream()))
                .hasMessageContaining("excludes");
        assertThat(volume.resolve("a/b/plan.txt")).hasContent("plan");
    }

    @Test
    void reportsADevicesRunAsTheVolumeSeesIt() throws Exception {
        Worker worker = ready(DEVICES);
        var conflict = new Result.Conflict("plan\n.txt", "");

        RemoteSide.tell(
                connection(worker),
                new Result(Result.Status.PARTIAL, "Done.", 1, 2, 0, 30, 0, 1, List.of(conflict), 0, List.of()));

        Report report = report(worker, "");
        assertThat(report.conflicts()).containsExactly(new VolumeSourceStatus.Conflict("plan?.txt", null));
        assertThat(report.lastRun())
                .extracting("result", "pulled", "pushed")
                .containsExactly(VolumeSourceStatus.Result.CONFLICTS, 2L, 1L);
    }

    @Test
    void aSecondWorkerWaitsForTheFirst() throws Exception {
        ready(DEVICES);
        Worker second = start(DEVICES);

        await(second, "", report -> String.valueOf(report.obstacle()).contains("Another worker"));
        assertThat(post(second, DEVICE, "/v1/folder/hello", "").statusCode()).isEqualTo(503);
        running.removeFirst().close();
        await(second, "", report -> report.phase() == Phase.IDLE);
    }

    @Test
    void makesNothingThroughALink(@TempDir Path elsewhere) throws Exception {
        Files.createSymbolicLink(volume.resolve("a"), elsewhere);
        Worker worker = start(DEVICES);

        await(worker, "", report -> String.valueOf(report.obstacle()).contains("/a is a file or a symbolic link"));
        assertThat(elsewhere).isEmptyDirectory();
    }

    @Test
    void aBucketThatRefusesFailsTheRunAndIsAskedForNoForbiddenKey() throws Exception {
        List<String> asked = new CopyOnWriteArrayList<>();
        HttpServer refusing = HttpServer.create(LOOPBACK, 0, "/", exchange -> {
            asked.add(exchange.getRequestURI().toString());
            exchange.sendResponseHeaders(403, -1);
            exchange.close();
        });
        refusing.start();
        running.add(() -> refusing.stop(0));
        Folders.write(volume.resolve("a/b/plan.txt"), "plan");
        Folders.write(secrets.resolve("s3/AWS_ACCESS_KEY_ID"), "id\r\n");
        Folders.write(secrets.resolve("s3/AWS_SECRET_ACCESS_KEY"), "very-secret\n");
        Worker worker = ready("""
                's3': {'endpoint': 'http://127.0.0.1:%s', 'bucket': 'media', 'prefix': 'in', 'secretName': 'keys'},
                'interval': 'Never', 'propagateDeletions': true, 'exclude': ['*.key']
                """.formatted(refusing.getAddress().getPort()));

        await(
                worker,
                "now",
                report -> report.lastRun() != null
                        && "now".equals(report.lastRun().request()));
        assertThat(post(worker, OPERATOR, SourceNames.REPORT_ROUTE, "").body())
                .contains("\"result\":\"Failed\"")
                .doesNotContain("very-secret");
        assertThat(volume.resolve("a/b/plan.txt")).exists();

        for (String path : List.of("../out.key", "id.key")) {
            assertThat(post(worker, OPERATOR, "/outside?offset=0&length=1", new Origin(path, "1").reference())
                            .statusCode())
                    .isEqualTo(410);
        }
        assertThat(asked).isNotEmpty().noneMatch(request -> request.contains(".key"));
    }

    private static Upload upload(String path) {
        return new Upload("0".repeat(32), path, 0, Instant.EPOCH, 0644);
    }

    private Worker ready(String fields) throws IOException {
        Worker worker = start(fields);
        await(worker, "", report -> report.phase() != Phase.PENDING);
        return worker;
    }

    private Worker start(String fields) throws IOException {
        VolumeSourceSpec spec = JSON.readValue(
                ("{'claimName': 'data', 'folder': '/a/b', " + fields + "}").replace('\'', '"'), VolumeSourceSpec.class);
        var places = new Worker.Places("handle", volume, secrets, secrets.resolve("scratch"));
        var worker = new Worker(spec, "id", places, LOOPBACK, new Worker.Folders() {
            @Override
            public Side side(Path root) {
                return FolderSide.plain(root);
            }

            @Override
            public Stamp stamp(Path root, Exclusions exclusions) {
                return new FolderStamp(root, exclusions);
            }
        });
        Thread thread = Thread.ofPlatform().start(new FutureTask<>(() -> {
            worker.work();
            return worker;
        }));
        running.add(() -> {
            thread.interrupt();
            thread.join();
            worker.close();
        });
        return worker;
    }

    private static Connection connection(Worker worker) {
        return new Connection(() -> "127.0.0.1:" + worker.port(), DEVICE.sslContext(), DEVICE.authorization());
    }

    private void await(Worker worker, String request, Predicate<Report> wanted) {
        Awaitility.await().atMost(Duration.ofMinutes(1)).until(() -> report(worker, request), wanted);
    }

    private Report report(Worker worker, String request) throws IOException, InterruptedException {
        return JSON.readValue(
                post(worker, OPERATOR, SourceNames.REPORT_ROUTE, request).body(), Report.class);
    }

    private HttpResponse<String> post(Worker worker, SourceCredential as, String route, String body)
            throws IOException, InterruptedException {
        return http.send(
                HttpRequest.newBuilder(URI.create("https://127.0.0.1:" + worker.port() + route))
                        .header("Authorization", as.authorization())
                        .POST(HttpRequest.BodyPublishers.ofString(body.replace('\'', '"')))
                        .build(),
                HttpResponse.BodyHandlers.ofString());
    }
}
