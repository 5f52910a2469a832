package dev.stowage.sync.s3;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stowage.localceph.Folders;
import dev.stowage.localceph.Gateway;
import dev.stowage.sync.Change;
import dev.stowage.sync.Exclusions;
import dev.stowage.sync.FolderSide;
import dev.stowage.sync.Options;
import dev.stowage.sync.Options.Direction;
import dev.stowage.sync.Outcome;
import dev.stowage.sync.Result;
import dev.stowage.sync.Result.Problem;
import dev.stowage.sync.Result.Status;
import dev.stowage.sync.Side;
import dev.stowage.sync.SideContract;
import dev.stowage.sync.Synchroniser;
import dev.stowage.sync.TestCeph;
import dev.stowage.sync.UnavailableException;
import dev.stowage.sync.Upload;
import java.io.IOException;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Proxy;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.UUID;
import org.awaitility.Awaitility;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import software.amazon.awssdk.core.sync.RequestBody;
import software.amazon.awssdk.services.s3.S3Client;

/** Against Ceph's own gateway, with listings of two keys a page. */
class S3SideTest extends SideContract {
    private static final String BUCKET = "tests";

    private static Gateway gateway;
    private static S3Client client;

    private final String prefix = "a prefix/" + UUID.randomUUID() + "/";
    private S3Side side;

    @BeforeAll
    static void start(@TempDir Path dir) throws IOException {

        gateway = Gateway.start(dir, TestCeph.get());
        client = Clients.create(bucket(BUCKET, ""), S3SideTest::key, null, Duration.ofMillis(100));
        client.createBucket(create -> create.bucket(BUCKET));
    }

    @AfterAll
    static void stop() throws Exception {
        for (AutoCloseable started : new AutoCloseable[] {client, gateway}) {
            if (started != null) {
                started.close();
            }
        }
    }

    @BeforeEach
    void open() {
        side = new S3Side(new Requests(client, bucket(BUCKET, prefix)), work, work, 2);
    }

    @Override
    protected Side side() {
        return side;
    }

    @Override
    protected void write(String path, byte[] bytes) {
        client.putObject(put -> put.bucket(BUCKET).key(prefix + path), RequestBody.fromBytes(bytes));
    }

    @Test
    void pullsATreeAndReportsKeysThatAreNoPaths() throws IOException {
        List<String> invalid = List.of("../escape", "/rooted", "a//b", "both", "data/", "dot/./x", "n".repeat(256));
        for (String key : invalid) {
            write(key, "bad");
        }
        write("both/below", "good");
        write("marker/", "");
        write("", "");
        client.putObject(
                put -> put.bucket(BUCKET).key(prefix.replaceAll("/$", "-sibling")), RequestBody.fromString("no"));

        Result result = run(side);

        assertThat(result.problems()).extracting(Problem::path).containsExactlyElementsOf(invalid);
        assertThat(Folders.list(work.resolve("outer"))).containsExactly(root());
        assertThat(Folders.list(root())).extracting(Folders::name).containsExactly(".stowage-sync", "both");
        assertThat(root().resolve("both/below")).hasContent("good");
    }

    @Test
    void keepsNamesInAnyScript() throws IOException {
        write("größe/日本語 😀", "1");

        assertThat(list(Exclusions.NONE)).containsOnlyKeys("größe/日本語 😀");
        assertThat(text("größe/日本語 😀")).isEqualTo("1");
    }

    @Test
    void theGatewayRefusesAPutThatLostARace() throws IOException {
        write("old", "1");
        for (Change change : List.of(
                new Change.Put(stage("old", "mine"), version("old")), new Change.Put(stage("new", "mine"), null))) {
            Side racing = afterHead(() -> write(change.path(), "theirs"));

            assertThat(racing.publish(List.of(change), false)).containsExactly(new Outcome.Stale());
            assertThat(text(change.path())).isEqualTo("theirs");
        }
    }

    @Test
    void theGatewayRefusesToDeleteWhatWasWrittenASecondLater() throws IOException {
        write("a", "1");
        Instant written = side.stat("a").orElseThrow().modified();
        Awaitility.await().until(() -> Instant.now().isAfter(written.plusMillis(1100)));

        assertThat(afterHead(() -> write("a", "theirs")).publish(List.of(new Change.Delete("a", version("a"))), false))
                .containsExactly(new Outcome.Stale());
        assertThat(text("a")).isEqualTo("theirs");
    }

    @Test
    void completesNoMultipartUploadOverAnotherWriterAndAbortsIt() throws IOException {
        Upload upload = stage("large", "x".repeat(Uploads.PART_BYTES + 1));
        write("large", "theirs");

        assertThat(publish(new Change.Put(upload, null))).isEqualTo(new Outcome.Stale());
        assertThat(text("large")).isEqualTo("theirs");
        assertThat(unfinishedUploads()).isOne();
        side.discard(upload);
        assertThat(unfinishedUploads()).isZero();
    }

    @Test
    void namesAWrongKeyOrBucketWithoutQuotingTheKey() {
        try (var wrongKey = new S3Side(
                        bucket(BUCKET, ""), () -> new AccessKey(gateway.accessKey(), "wrong", null), null, work, work);
                var wrongBucket = new S3Side(bucket("missing", ""), S3SideTest::key, null, work, work)) {
            Result refused = run(wrongKey);

            assertThat(refused.status()).isEqualTo(Status.FAILED);
            assertThat(refused.message()).contains("SignatureDoesNotMatch").doesNotContain(gateway.accessKey());
            assertThat(run(wrongBucket).message()).contains("Create the bucket missing");
            assertThatThrownBy(() -> wrongBucket.read("a", "1", 0, 1)).isInstanceOf(UnavailableException.class);
        }
    }

    private int unfinishedUploads() {
        return client.listMultipartUploads(list -> list.bucket(BUCKET).prefix(prefix))
                .uploads()
                .size();
    }

    private interface Writer {
        void write() throws IOException;
    }

    /** A side whose every look at an object is at once outdated by a writer. */
    private Side afterHead(Writer writer) {
        var racing = (S3Client) Proxy.newProxyInstance(
                getClass().getClassLoader(), new Class<?>[] {S3Client.class}, (_, method, arguments) -> {
                    try {
                        return method.invoke(client, arguments);
                    } catch (InvocationTargetException e) {
                        throw e.getCause();
                    } finally {
                        if (method.getName().equals("headObject")) {
                            writer.write();
                        }
                    }
                });
        return new S3Side(new Requests(racing, bucket(BUCKET, prefix)), work, work, 2);
    }

    private Path root() {
        return Folders.create(work.resolve("outer/root"));
    }

    private Result run(Side remote) {
        var options = new Options(Direction.BOTH, false, true, false, Exclusions.NONE);
        return new Synchroniser(FolderSide.plain(root()), remote, options, work.resolve("state"), work).run();
    }

    private static Bucket bucket(String name, String prefix) {
        return new Bucket(gateway.endpoint(), "us-east-1", name, prefix, true);
    }

    private static AccessKey key() {
        return new AccessKey(gateway.accessKey(), gateway.secretKey(), null);
    }
}
