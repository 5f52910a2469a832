package dev.stowage.volume;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stowage.ceph.ObjectId;
import dev.stowage.ceph.memory.MemoryCluster;
import dev.stowage.volume.catalog.Catalog;
import dev.stowage.volume.catalog.Layout;
import dev.stowage.volume.catalog.Rates;
import dev.stowage.volume.codec.Frame;
import dev.stowage.volume.meta.Inode;
import dev.stowage.volume.meta.Tree;
import dev.stowage.volume.platform.LocalFiles;
import dev.stowage.volume.session.Tuning;
import dev.stowage.volume.sim.Simulator;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What a released version stored opens whole. */
class StoredFormatTest {
    @TempDir
    Path folder;

    private final Simulator simulator = new Simulator(1);
    private final MemoryCluster cluster = new MemoryCluster(simulator::after);

    @Test
    void version1OpensWholeAndTakesChanges() throws IOException {
        Volumes volumes = load("format-1");
        assertThat(volumes.store().layouts()).containsExactly(new Layout(1, TestStore.GROUPS));
        simulator.run(() -> {
            Mount mount = volumes.mount(
                    volumes.store().volumes().getFirst().id(),
                    FormatFixture.host(simulator, folder.resolve("node"), Tuning.DEFAULT),
                    "west",
                    _ -> {});
            Shell shell = new Shell(mount);
            assertThat(shell.list(Tree.ROOT)).containsExactly("checkpointed", "logged", "journalled", "dirty");
            assertFilled(shell, "checkpointed");
            assertFilled(shell, "logged");
            assertThat(shell.read("journalled")).isEqualTo(FormatFixture.SMALL);
            assertThat(shell.read("dirty")).isEqualTo(FormatFixture.SMALL);
            shell.write("new", 0, FormatFixture.LARGE);
            mount.sync();
            assertThat(mount.check(true).problems()).isEmpty();
            mount.collect();
            mount.close();
        });
        assertStillFormat1(volumes);
    }

    @Test
    void version2OpensWholeAndItsUnfinishedCopyEnds() throws IOException {
        Volumes volumes = load("format-2").withKey(TestStore.KEY);
        Host host = FormatFixture.host(simulator, folder.resolve("node"), Tuning.DEFAULT);
        simulator.run(() -> {
            Map<String, Mount> mounts = new TreeMap<>();
            String source = volumes.store().volumeNamed("data").orElseThrow().id();
            volumes.snapshot("half", source, host);
            volumes.store()
                    .volumes()
                    .forEach(member -> mounts.put(member.name(), volumes.mount(member.id(), host, "west", _ -> {})));
            assertThat(mounts).containsOnlyKeys("data", "snapshot", "clone", "half");

            Stream.of("snapshot", "clone", "half").forEach(name -> assertFilled(new Shell(mounts.get(name)), "shared"));
            assertThat(new Shell(mounts.get("clone")).read("own")).isEqualTo(FormatFixture.SMALL);
            assertThat(new Shell(mounts.get("data")).read("journalled")).isEqualTo(FormatFixture.SMALL);
            assertThat(new Shell(mounts.get("data")).find("shared/large")).isEmpty();
            for (Mount mount : mounts.values()) {
                assertThat(mount.check(true).problems()).isEmpty();
                mount.close();
            }
        });
    }

    @Test
    void version3OpensWholeAndFetchesWhatWasLeftOutside() throws IOException {
        Volumes volumes = load("format-3");
        simulator.run(() -> {
            Mount mount = volumes.mount(
                    volumes.store().volumes().getFirst().id(),
                    FormatFixture.host(simulator, folder.resolve("node"), Tuning.DEFAULT),
                    "west",
                    _ -> {});
            Bucket bucket = new Bucket();
            mount.fileSystem().fetchFrom(bucket);
            Shell shell = new Shell(mount);
            assertThat(shell.read("fetched")).isEqualTo(TestStore.bytes(2, 3000));
            assertThat(bucket.fetchedBytes).isZero();
            assertThat(shell.read("checkpointed"))
                    .isEqualTo(ByteBuffer.wrap(TestStore.bytes(1, 3000))
                            .put(1000, new byte[10])
                            .array());
            assertThat(shell.read("journalled")).isEqualTo(TestStore.bytes(3, 3000));
            assertThat(shell.stat("fetched").get(Inode.MTIME)).isEqualTo(Bucket.MTIME);
            mount.sync();
            assertThat(mount.check(true).problems()).isEmpty();
            mount.close();
        });
    }

    private void assertStillFormat1(Volumes volumes) throws IOException {
        Catalog catalog = new Catalog(cluster.open(TestStore.ID), "catalog");
        catalog.update(store -> store.withRates(Map.of("", new Rates(1, 1, 1))));
        catalog.update(store -> store.withRates(Map.of()));
        assertThat(bytes(new ObjectId("catalog", "store")))
                .isEqualTo(Files.readAllBytes(Path.of("src/test/resources/format-1/catalog/store")));
        assertThat(volumes.log(volumes.store().volumes().getFirst())
                        .head()
                        .head()
                        .format2())
                .isFalse();
        TestStore.objects(cluster).stream()
                .filter(object -> object.name().contains(".log."))
                .map(this::bytes)
                .forEach(segment -> {
                    for (int at = 0; at < segment.length; at += Frame.size(segment, at)) {
                        assertThat(Frame.unwrap(Frame.Kind.LOG_ENTRY, segment, at)[0])
                                .as("an entry's type")
                                .isBetween((byte) 1, (byte) 5);
                    }
                });
    }

    private byte[] bytes(ObjectId object) {
        return cluster.open(TestStore.ID).get(object, 0, 1 << 24).join().bytes();
    }

    private Volumes load(String name) throws IOException {
        Path fixture = Path.of("src/test/resources", name);
        FormatFixture.load(fixture, cluster);
        try (Stream<Path> state = Files.walk(fixture.resolve("node"))) {
            state.forEach(path -> LocalFiles.get(() -> Files.copy(path, folder.resolve(fixture.relativize(path)))));
        }
        return new Volumes(cluster.open(TestStore.ID), "catalog");
    }

    private static void assertFilled(Shell shell, String top) {
        assertThat(shell.list(shell.stat(top).number()))
                .containsExactly("large", "small", "sparse", "hard", "soft", "device");
        assertThat(shell.read(top + "/large")).isEqualTo(FormatFixture.LARGE);
        assertThat(shell.read(top + "/hard")).isEqualTo(FormatFixture.SMALL);
        assertThat(shell.read(top + "/sparse"))
                .isEqualTo(ByteBuffer.allocate(2000)
                        .put(1000, "inline".getBytes(UTF_8))
                        .array());
        assertThat(shell.stat(top + "/sparse").get(Inode.ALLOCATED)).isEqualTo(1500);
        assertThat(shell.stat(top + "/soft").fields().tail()).asString(UTF_8).isEqualTo("../target");
        assertThat(shell.stat(top + "/device").get(Inode.PARENT_OR_DEVICE)).isEqualTo(0x0103);
        Inode small = shell.stat(top + "/small");
        assertThat(Stream.of(Inode.MODE, Inode.UID, Inode.GID, Inode.LINKS, Inode.MTIME)
                        .map(small::get))
                .containsExactly(0104750L, 1000L, 2000L, 2L, FormatFixture.MTIME);
        assertThat(shell.files().attributes().getExtended(small.number(), Shell.name("user.colour")))
                .asString(UTF_8)
                .isEqualTo("blue");
    }
}
