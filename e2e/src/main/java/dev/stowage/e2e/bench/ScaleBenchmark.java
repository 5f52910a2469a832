package dev.stowage.e2e.bench;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.stowage.cache.PageCache;
import dev.stowage.ceph.Credentials;
import dev.stowage.ceph.ObjectStore;
import dev.stowage.ceph.rados.RadosObjectStore;
import dev.stowage.e2e.host.Progress;
import dev.stowage.localceph.LocalCeph;
import dev.stowage.volume.Host;
import dev.stowage.volume.Mount;
import dev.stowage.volume.Volumes;
import dev.stowage.volume.catalog.Catalog;
import dev.stowage.volume.catalog.Ids;
import dev.stowage.volume.catalog.Layout;
import dev.stowage.volume.catalog.StoreRecord;
import dev.stowage.volume.catalog.Tenancy;
import dev.stowage.volume.catalog.VolumeRecord;
import dev.stowage.volume.fs.Caller;
import dev.stowage.volume.fs.FileSystem;
import dev.stowage.volume.fs.Names;
import dev.stowage.volume.meta.Inode;
import dev.stowage.volume.meta.Tree;
import dev.stowage.volume.platform.LocalFiles;
import java.lang.foreign.MemorySegment;
import java.lang.management.ManagementFactory;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.function.Function;
import java.util.function.LongConsumer;
import java.util.random.RandomGenerator;
import java.util.stream.LongStream;
import java.util.stream.Stream;

/**
 * How a volume behaves as one directory grows. It calls the file system as the FUSE server does, without the kernel,
 * whose cost for each call does not depend on the number of files and would only hide a slope.
 */
public final class ScaleBenchmark {
    private static final String POOL = "scale";
    private static final int FILE_BYTES = 300;
    private static final int ROUNDS = 5;

    private final Progress progress;
    private final RandomGenerator random = new SplittableRandom(1);
    private final MemorySegment content = MemorySegment.ofArray(new byte[FILE_BYTES]);
    private int made;

    public ScaleBenchmark(Progress progress) {
        this.progress = progress;
    }

    /** Gives the report. */
    public String run(int files) {
        Path folder = LocalFiles.get(() -> Files.createTempDirectory("stowage-scale"));
        progress.say("Starting Ceph");
        try (LocalCeph ceph =
                LocalCeph.start(LocalFiles.get(() -> Files.createDirectory(folder.resolve("ceph"))), "a", "b")) {
            ceph.createPool(POOL);
            String store = Ids.random();
            try (ObjectStore objects =
                    RadosObjectStore.connect(new Credentials(ceph.monitors(), "admin", ceph.adminKey()), store)) {
                new Catalog(objects, POOL)
                        .createIfAbsent(StoreRecord.of(
                                store,
                                new Tenancy("bench", "bench", "scale", List.of(), 1L << 42),
                                List.of(new Layout.Group(POOL, 1, ceph.hosts(), Map.of()))));
                Volumes volumes =
                        new Volumes(objects, POOL).withKey(Ids.random().getBytes(UTF_8));
                VolumeRecord volume = volumes.create("scale", "bench", 1L << 40);
                Function<String, Host> hosts = node -> Host.of(node, folder.resolve(node), PageCache.none());
                StringBuilder report = new StringBuilder(
                        measure(files, node -> volumes.mount(volume.id(), hosts.apply(node), "", progress::say)));
                FamilyFigures family = new FamilyFigures(volumes, new Catalog(objects, POOL), hosts, progress);
                Stream.of(family.ofCopies(volume), family.ofEncryption())
                        .forEach(figures -> figures.forEach((what, figure) ->
                                report.append(String.format(Locale.ROOT, "%-34s %10s %10.2f%n", what, "", figure))));
                return report.toString();
            }
        } finally {
            LocalFiles.deleteTree(folder);
        }
    }

    private String measure(int files, Function<String, Mount> mounter) {
        Mount mount = mounter.apply("writer");
        Map<String, Double> few = growAndTime(mount, files / 10);
        Map<String, Double> many = growAndTime(mount, files);
        mount.close();
        StringBuilder report = new StringBuilder(String.format(
                Locale.ROOT, "%-34s %10d %10d %7s%n", "files in one directory", files / 10, files, "ratio"));
        few.forEach((what, before) -> {
            double after = requireNonNull(many.get(what));
            report.append(
                    String.format(Locale.ROOT, "%-34s %10.1f %10.1f %7.2f%n", what, before, after, after / before));
        });
        for (String what : List.of("a new node's first mount, s", "its next mount, s")) {
            progress.say("Timing " + what);
            long began = System.nanoTime();
            Mount again = mounter.apply("reader");
            var _ = again.fileSystem()
                    .directories()
                    .lookup(Tree.ROOT, name(made - 1))
                    .orElseThrow();
            report.append(
                    String.format(Locale.ROOT, "%-34s %10s %10.2f%n", what, "", (System.nanoTime() - began) / 1e9));
            again.close();
        }
        return report.toString();
    }

    private Map<String, Double> growAndTime(Mount mount, int files) {
        FileSystem fileSystem = mount.fileSystem();
        int calls = Math.min(4000, files / 25);
        progress.say("Growing to " + files + " files");
        while (made < files - ROUNDS * calls) {
            create(fileSystem, name(made++));
        }
        Map<String, Double> figures = new LinkedHashMap<>();
        figures.put("create, write and close, µs", time(mount, calls, _ -> create(fileSystem, name(made++))));
        figures.put("look up at random, µs", time(mount, calls, _ -> lookup(fileSystem)));
        figures.put(
                "list 100 with attributes, µs",
                time(
                        mount,
                        calls / 10,
                        _ -> fileSystem
                                .directories()
                                .list(0, Tree.ROOT, lookup(fileSystem).number(), 100, true)));
        figures.put("rename there and back, µs", time(mount, calls / 2, _ -> {
            byte[] name = name(random.nextInt(made));
            fileSystem.names().rename(Caller.ROOT, Tree.ROOT, name, Tree.ROOT, name(-1), Names.RenameMode.NO_REPLACE);
            fileSystem.names().rename(Caller.ROOT, Tree.ROOT, name(-1), Tree.ROOT, name, Names.RenameMode.NO_REPLACE);
        }));
        figures.put("unlink and create again, µs", time(mount, calls / 2, _ -> {
            byte[] name = name(random.nextInt(made));
            fileSystem.names().remove(Caller.ROOT, Tree.ROOT, name, false);
            create(fileSystem, name);
        }));
        ManagementFactory.getMemoryMXBean().gc();
        figures.put(
                "heap after a collection, MiB",
                ManagementFactory.getMemoryMXBean().getHeapMemoryUsage().getUsed() / (double) (1 << 20));
        return figures;
    }

    /** The median of the rounds, each of which ends with everything in Ceph. */
    private static double time(Mount mount, int calls, LongConsumer call) {
        double[] micros = new double[ROUNDS];
        for (int round = 0; round < ROUNDS; round++) {
            mount.sync();
            long began = System.nanoTime();
            LongStream.range(0, calls).forEach(call);
            mount.sync();
            micros[round] = (System.nanoTime() - began) / 1e3 / calls;
        }
        Arrays.sort(micros);
        return micros[ROUNDS / 2];
    }

    private Inode lookup(FileSystem fileSystem) {
        return fileSystem
                .directories()
                .lookup(Tree.ROOT, name(random.nextInt(made)))
                .orElseThrow();
    }

    private void create(FileSystem fileSystem, byte[] name) {
        Names.Created file = fileSystem.names().create(Caller.ROOT, Tree.ROOT, name, 0644, true);
        long inode = file.inode().number();
        fileSystem.writes().write(Caller.ROOT, file.handle(), inode, 0, content);
        fileSystem.writes().flush(file.handle(), inode);
        fileSystem.release(file.handle(), inode);
    }

    /** Names that arrive in no order. */
    private static byte[] name(int number) {
        return ("file-" + HexFormat.of().toHexDigits(number * 0x9E3779B1)).getBytes(UTF_8);
    }
}
