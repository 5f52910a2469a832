package dev.stowage.sync;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.stowage.cache.PageCache;
import dev.stowage.ceph.Credentials;
import dev.stowage.ceph.ObjectStore;
import dev.stowage.ceph.rados.RadosObjectStore;
import dev.stowage.localceph.Folders;
import dev.stowage.localceph.LocalCeph;
import dev.stowage.node.fuse.FuseServer;
import dev.stowage.node.linux.Mounts;
import dev.stowage.sync.Options.Direction;
import dev.stowage.sync.Result.Status;
import dev.stowage.volume.Host;
import dev.stowage.volume.Mount;
import dev.stowage.volume.Volumes;
import dev.stowage.volume.catalog.Catalog;
import dev.stowage.volume.catalog.Ids;
import dev.stowage.volume.catalog.Layout;
import dev.stowage.volume.catalog.StoreRecord;
import dev.stowage.volume.catalog.Tenancy;
import dev.stowage.volume.fs.Sources;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** On a kernel mount of a volume in real Ceph. */
class VolumeSideTest extends SideContract {
    private static final Duration PATIENCE = Duration.ofMinutes(1);
    private static final String POOL = "volumes";

    private static ObjectStore objects;
    private static Mount mount;
    private static FuseServer server;
    private static Path mountPoint;

    private final MemorySide remote = new MemorySide();
    private Path root;
    private VolumeSide side;

    @BeforeAll
    static void mount(@TempDir Path dir) throws IOException {
        LocalCeph ceph = TestCeph.get();
        ceph.createPool(POOL);
        String store = Ids.random();
        objects = RadosObjectStore.connect(new Credentials(ceph.monitors(), "admin", ceph.adminKey()), store);
        var tenancy = new Tenancy("net", "sync", "sync", List.of(), 1L << 40);
        var group = new Layout.Group(POOL, 1, ceph.hosts(), Map.of());
        new Catalog(objects, POOL).createIfAbsent(StoreRecord.of(store, tenancy, List.of(group)));
        var volumes = new Volumes(objects, POOL);
        String volume = volumes.create(Ids.random(), "sync", 1L << 30).id();
        mount = volumes.mount(volume, Host.of("node", dir.resolve("node"), PageCache.none()), "site", _ -> {});
        mountPoint = Folders.create(dir.toRealPath().resolve("mount"));
        server = FuseServer.start(Mounts.mountFuse(mountPoint, "sync"), mount, false);
    }

    @AfterAll
    static void unmount() throws IOException {
        Mounts.unmount(mountPoint);
        server.close();
        mount.close();
        server.ended().join();
        objects.close();
    }

    @BeforeEach
    void open() throws IOException {
        root = Files.createDirectories(mountPoint.resolve(UUID.randomUUID() + "/bound"));
        side = FolderSide.onVolume(root, "source");
        mount.fileSystem().fetchFrom((_, reference, offset, length) -> {
            Origin origin = Origin.parse(reference).orElseThrow();
            try (InputStream bytes = remote.read(origin.path(), origin.version(), offset, length)) {
                return bytes.readAllBytes();
            } catch (IOException e) {
                throw new Sources.Failure(e.getMessage(), true);
            }
        });
    }

    @Override
    protected Side side() {
        return side;
    }

    @Override
    protected void write(String path, byte[] bytes) throws IOException {
        Files.write(Folders.create(root.resolve(path).getParent()).resolve(Tree.last(path)), bytes);
        awaitClosed(path);
    }

    @Test
    void bindsLazilyAndTakesNoReadForAChange() throws IOException {
        // More than one extended attribute can carry.
        for (int i = 0; i < 300; i++) {
            remote.write("folder/" + "n".repeat(150) + i, "text " + i);
        }
        remote.write("read", "read me");
        remote.write("cut", "cut me short");
        remote.write("moved", "move me");
        Result first = run(true);
        assertThat(first.message()).isEqualTo("Pulled 303, pushed 0, deleted 0.");
        assertThat(first.bytes()).isZero();

        assertThat(root.resolve("read")).hasContent("read me");
        Files.move(root.resolve("moved"), root.resolve("renamed"));
        write("moved", "new");
        try (FileChannel file = FileChannel.open(root.resolve("cut"), StandardOpenOption.WRITE)) {
            file.truncate(3);
        }
        awaitClosed("cut");

        assertThat(run(true).message()).isEqualTo("Pulled 0, pushed 3, deleted 0.");
        assertThat(remote.texts()).containsAllEntriesOf(Map.of("cut", "cut", "moved", "new", "renamed", "move me"));
    }

    @Test
    void neitherPushesNorReplacesAFileThatIsOpen() throws IOException {
        remote.write("theirs", "1");
        run(false);
        remote.write("theirs", "2");
        try (OutputStream mine = Files.newOutputStream(root.resolve("mine"));
                OutputStream _ = Files.newOutputStream(root.resolve("theirs"), StandardOpenOption.APPEND)) {
            mine.write('x');

            assertThat(run(false).deferred()).isEqualTo(2);
        }
        awaitClosed("mine");
        awaitClosed("theirs");

        assertThat(run(false).message()).isEqualTo("Pulled 1, pushed 1, deleted 0.");
    }

    @Test
    void noticesChangesInItsFolderButNotInItsState() throws IOException {
        write("folder/a", "1");
        run(false);
        run(false);
        Files.writeString(root.resolveSibling("elsewhere"), "x");
        assertThat(side.changed()).isFalse();

        write("folder/b", "2");

        await().atMost(PATIENCE).until(side::changed);
    }

    @Test
    void followsNoLinkToOrBelowItsRoot() throws IOException {
        Files.createSymbolicLink(root.resolve("link"), Folders.create(work.resolve("outside")));

        assertThat(publish(new Change.Put(stage("link/planted", "x"), null))).isInstanceOf(Outcome.Refused.class);
        assertThatThrownBy(FolderSide.onVolume(root.resolve("link"), "source")::identity)
                .hasMessageContaining("symbolic link");
        assertThat(work.resolve("outside")).isEmptyDirectory();
    }

    @Test
    void refusesAFolderOfAnotherFileSystem() {
        side = FolderSide.onVolume(Folders.create(work.resolve("plain")), "source");

        assertThat(run(false).status()).isEqualTo(Status.FAILED);
    }

    /** The kernel tells of a close after the call has returned. */
    private void awaitClosed(String path) {
        await().atMost(PATIENCE)
                .pollDelay(Duration.ZERO)
                .until(() -> !side.stat(path).orElseThrow().busy());
    }

    private Result run(boolean lazy) {
        var options = new Options(Direction.BOTH, lazy, true, lazy, Exclusions.NONE);
        return new Synchroniser(side, remote, options, root.resolve(Names.RESERVED + "/state"), work).run();
    }
}
