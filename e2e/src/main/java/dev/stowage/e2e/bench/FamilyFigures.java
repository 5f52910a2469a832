package dev.stowage.e2e.bench;

import dev.stowage.e2e.host.Progress;
import dev.stowage.volume.Host;
import dev.stowage.volume.Mount;
import dev.stowage.volume.Volumes;
import dev.stowage.volume.catalog.Catalog;
import dev.stowage.volume.catalog.Tenancy;
import dev.stowage.volume.catalog.VolumeRecord;
import dev.stowage.volume.fs.Attributes;
import dev.stowage.volume.fs.Caller;
import dev.stowage.volume.fs.Names;
import dev.stowage.volume.meta.Inode;
import dev.stowage.volume.meta.Tree;
import java.lang.foreign.MemorySegment;
import java.time.Duration;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Function;
import java.util.stream.LongStream;

/** What snapshots, clones and encryption cost, on a store that another benchmark has filled. */
record FamilyFigures(Volumes volumes, Catalog catalog, Function<String, Host> hosts, Progress progress) {
    private static final int MIB = 1 << 20;
    private static final int FILE_MIB = 256;
    private static final int ROUNDS = 5;

    /** Copies a volume while a node goes on syncing small changes to it. */
    Map<String, Double> ofCopies(VolumeRecord volume) {
        Map<String, Double> figures = new LinkedHashMap<>();
        Mount source = mount(volume, "writer");
        AtomicBoolean done = new AtomicBoolean();
        CompletableFuture<Double> longest = CompletableFuture.supplyAsync(
                () -> longestSync(source, done),
                task -> Thread.ofPlatform().daemon().start(task));
        progress.say("Timing a snapshot and a clone");
        try {
            figures.put(
                    "a snapshot, s",
                    seconds(() -> volumes.snapshot("snapshot", volume.id(), hosts.apply("controller"))));
            String snapshot =
                    volumes.store().snapshotNamed("snapshot").orElseThrow().id();
            figures.put(
                    "then a clone of it, s",
                    seconds(() -> volumes.clone(
                            "clone", volume.owner(), "", volume.capacityBytes(), snapshot, hosts.apply("controller"))));
        } finally {
            done.set(true);
        }
        figures.put("longest fsync meanwhile, s", longest.join());
        source.close();
        VolumeRecord clone = volumes.store().volumeNamed("clone").orElseThrow();
        figures.put(
                "the clone's first mount, s",
                seconds(() -> mount(clone, "reader").detach()));
        return figures;
    }

    /** Writes a large file and reads it from another node, in turn without and with encryption. Gives the median ratios. */
    Map<String, Double> ofEncryption() {
        progress.say("Timing encryption");
        VolumeRecord plain = volumes.create("plain", "bench", 2L * FILE_MIB * MIB * ROUNDS);
        catalog.update(store -> store.withTenancy(new Tenancy(
                "bench", "bench", "scale", List.of(), store.tenancy().capacityBytes(), false, true)));
        VolumeRecord encrypted = volumes.create("encrypted", "bench", plain.capacityBytes());
        double[] writes = new double[ROUNDS];
        double[] reads = new double[ROUNDS];
        for (int round = 0; round < ROUNDS; round++) {
            byte[] name = {(byte) ('a' + round)};
            writes[round] = write(plain, name) / write(encrypted, name);
            reads[round] = read(plain, name) / read(encrypted, name);
        }
        Arrays.sort(writes);
        Arrays.sort(reads);
        return new TreeMap<>(Map.of(
                "encrypted / plain write rate", writes[ROUNDS / 2], "encrypted / plain read rate", reads[ROUNDS / 2]));
    }

    private double write(VolumeRecord volume, byte[] name) {
        Mount mount = mount(volume, "writer");
        Names.Created file = mount.fileSystem().names().create(Caller.ROOT, Tree.ROOT, name, 0644, true);
        MemorySegment data = MemorySegment.ofArray(new byte[MIB]);
        double time = seconds(() -> {
            for (long at = 0; at < FILE_MIB; at++) {
                mount.fileSystem()
                        .writes()
                        .write(Caller.ROOT, file.handle(), file.inode().number(), at * MIB, data);
            }
            mount.sync();
        });
        mount.close();
        return time;
    }

    private double read(VolumeRecord volume, byte[] name) {
        Mount mount = mount(volume, "reader");
        long inode = mount.fileSystem()
                .directories()
                .lookup(Tree.ROOT, name)
                .orElseThrow()
                .number();
        long handle = mount.fileSystem().open(Caller.ROOT, inode, false);
        MemorySegment data = MemorySegment.ofArray(new byte[MIB]);
        double time = seconds(() -> LongStream.range(0, FILE_MIB)
                .forEach(at -> mount.fileSystem().reads().read(handle, inode, at * MIB, data)));
        mount.close();
        return time;
    }

    private static double longestSync(Mount mount, AtomicBoolean done) {
        double longest = 0;
        while (!done.get()) {
            longest = Math.max(longest, seconds(() -> {
                mount.fileSystem().attributes().set(Caller.ROOT, Tree.ROOT, Map.of(Inode.MTIME, Attributes.NOW));
                mount.sync();
            }));
            LockSupport.parkNanos(Duration.ofMillis(50).toNanos());
        }
        return longest;
    }

    private Mount mount(VolumeRecord volume, String node) {
        return volumes.mount(volume.id(), hosts.apply(node), "", progress::say);
    }

    private static double seconds(Runnable work) {
        long began = System.nanoTime();
        work.run();
        return (System.nanoTime() - began) / 1e9;
    }
}
