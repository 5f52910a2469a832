package dev.stowage.volume;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stowage.ceph.Mutation;
import dev.stowage.ceph.ObjectId;
import dev.stowage.ceph.memory.MemoryCluster;
import dev.stowage.volume.fs.Attributes;
import dev.stowage.volume.fs.Caller;
import dev.stowage.volume.fs.FileSystem;
import dev.stowage.volume.fs.Names;
import dev.stowage.volume.fs.Writes;
import dev.stowage.volume.kv.MemoryStore;
import dev.stowage.volume.meta.Change;
import dev.stowage.volume.meta.Inode;
import dev.stowage.volume.meta.RangeLock;
import dev.stowage.volume.meta.Tree;
import dev.stowage.volume.platform.LocalFiles;
import dev.stowage.volume.session.Tuning;
import dev.stowage.volume.sim.Simulator;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;

/**
 * A small stored volume: a folder of objects for each pool, and the state of a node that died with work in its journal.
 * Run a {@code main} like this one once for each new format version. The fixture of a released version is never made again.
 */
public final class FormatFixture {
    static final byte[] LARGE = TestStore.bytes(1, 140_000);
    static final byte[] SMALL = TestStore.bytes(2, 3000);
    static final long MTIME = 1_700_000_000_123_456_789L;

    static final Tuning SMALL_SIZES = new Tuning(
            Tuning.DEFAULT.lease(),
            Tuning.DEFAULT.timeout(),
            Tuning.DEFAULT.patience(),
            Tuning.DEFAULT.commitDelay(),
            Duration.ofHours(1),
            64 << 10,
            128 << 10,
            256,
            64);

    private FormatFixture() {}

    public static void main(String[] arguments) throws IOException {
        Path target = Path.of(arguments[0]);
        Simulator simulator = new Simulator(1);
        MemoryCluster cluster = new MemoryCluster(simulator::after);
        Volumes volumes = TestStore.create(cluster);
        String volume = volumes.create("data", "acme", 1 << 30).id();
        Tuning small = SMALL_SIZES;
        simulator.run(() -> {
            Mount mount = volumes.mount(volume, host(simulator, target.resolve("node"), small), "east", _ -> {});
            fill(new Shell(mount), "checkpointed");
            mount.sync();
            mount.collect();
            mount.close();
            mount = volumes.mount(volume, host(simulator, target.resolve("node"), small), "east", _ -> {});
            fill(new Shell(mount), "logged");
            mount.sync();
            simulator.sleep(Duration.ofSeconds(3));
            Shell shell = new Shell(mount);
            shell.write("journalled", 0, SMALL);
            Names.Created open = shell.files().names().create(Caller.ROOT, Tree.ROOT, Shell.name("dirty"), 0644, true);
            shell.files()
                    .writes()
                    .write(Caller.ROOT, open.handle(), open.inode().number(), 0, MemorySegment.ofArray(SMALL));
            mount.detach();
        });
        save(cluster, target);
    }

    static void save(MemoryCluster cluster, Path target) throws IOException {
        for (ObjectId object : TestStore.objects(cluster)) {
            Path pool = Files.createDirectories(target.resolve(object.pool()));
            Files.write(
                    pool.resolve(object.name()),
                    cluster.open(TestStore.ID).get(object, 0, 1 << 24).join().bytes());
        }
    }

    /** Puts a fixture's objects into a cluster. Every log segment but the last is sealed. */
    static void load(Path fixture, MemoryCluster cluster) {
        TestStore.addPools(cluster);
        for (String pool : TestStore.POOLS) {
            List<Path> files = LocalFiles.list(fixture.resolve(pool));
            Path open = files.stream()
                    .filter(file -> LocalFiles.name(file).contains(".log."))
                    .reduce(fixture, (_, later) -> later);
            for (Path file : files) {
                cluster.open(TestStore.ID)
                        .mutate(
                                new ObjectId(pool, LocalFiles.name(file)),
                                new Mutation.Replace(
                                        MemorySegment.ofArray(LocalFiles.get(() -> Files.readAllBytes(file)))),
                                new Mutation.SetAttribute("sealed", file.equals(open) ? "0" : "1"))
                        .join();
            }
        }
    }

    static Host host(Simulator simulator, Path folder, Tuning tuning) {
        return TestStore.host("node", folder, simulator.platform(0, 0), tuning, new MemoryStore());
    }

    static void fill(Shell shell, String top) {
        FileSystem files = shell.files();
        shell.mkdir(top);
        long directory = shell.stat(top).number();
        shell.write(top + "/large", 0, LARGE);
        shell.write(top + "/small", Change.Write.APPEND, SMALL);
        shell.write(top + "/sparse", 1000, "inline".getBytes(UTF_8));
        shell.write(top + "/gone", 0, SMALL);
        shell.remove(top + "/gone");
        long small = shell.stat(top + "/small").number();
        long sparse = shell.stat(top + "/sparse").number();
        files.writes().allocate(Caller.ROOT, sparse, Writes.Allocation.RESERVE, 500, 1500, false);
        files.locks().lock(sparse, new RangeLock(1, files.open(Caller.ROOT, sparse, true), false, true, 0, 9, 1));
        files.names().link(Caller.ROOT, small, directory, Shell.name("hard"));
        files.names().symlink(Caller.ROOT, directory, Shell.name("soft"), "../target".getBytes(UTF_8));
        files.names().make(Caller.ROOT, directory, Shell.name("device"), 0020600, 0x0103);
        files.attributes()
                .setExtended(
                        Caller.ROOT,
                        small,
                        Shell.name("user.colour"),
                        "blue".getBytes(UTF_8),
                        Attributes.Expect.ABSENT);
        files.attributes()
                .set(
                        Caller.ROOT,
                        small,
                        Map.of(Inode.MODE, 04750L, Inode.UID, 1000L, Inode.GID, 2000L, Inode.MTIME, MTIME));
    }
}
