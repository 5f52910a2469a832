package dev.stowage.volume.sim;

import dev.stowage.cache.Pacer;
import dev.stowage.cache.PageCache;
import dev.stowage.ceph.ObjectStoreException;
import dev.stowage.ceph.memory.MemoryCluster;
import dev.stowage.volume.Host;
import dev.stowage.volume.Mount;
import dev.stowage.volume.TestStore;
import dev.stowage.volume.VolumeException;
import dev.stowage.volume.Volumes;
import dev.stowage.volume.block.PageWindow;
import dev.stowage.volume.fs.Caller;
import dev.stowage.volume.fs.FileSystem;
import dev.stowage.volume.kv.MemoryStore;
import dev.stowage.volume.platform.LocalFiles;
import dev.stowage.volume.platform.Platform;
import dev.stowage.volume.session.Tuning;
import dev.stowage.volume.session.UnavailableException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.BiFunction;

/**
 * A node: a kernel that outlives its agents, and a disk. A process is killed by copying its disk as it is, and giving the
 * copy to its successor.
 */
final class Node {
    static final Tuning TUNING = new Tuning(
            Duration.ofSeconds(5),
            Duration.ofSeconds(12),
            Duration.ofSeconds(40),
            Duration.ofMillis(200),
            Duration.ofSeconds(1),
            32 << 10,
            128 << 10,
            4 << 10,
            24);

    enum Death {
        /** The kernel keeps its handles, and sends unanswered requests again. */
        KILLED,
        /** The end of the journal and the replica's last writes never reached the disk. */
        POWER_CUT,
        DISK_LOST
    }

    /** The node went down under a request. */
    static final class Rebooted extends RuntimeException {}

    final String name;
    final Link.Weather weather = new Link.Weather();
    /** When this node last lost its disk's contents or reported lost changes. */
    long lastLoss = -1;

    int boots;
    int resent;
    int lossReports;

    private final Simulator simulator;
    private final MemoryCluster cluster;
    private final String volume;
    private final Path root;
    private final BitSet slots = new BitSet();
    private Agent agent;
    private MemoryStore replica = new MemoryStore();
    private MemoryStore earlierReplica = new MemoryStore();
    private int agents;
    private long requests;
    private boolean freshKernel = true;

    private record Agent(Link link, Path folder, CompletableFuture<Mount> mount, CompletableFuture<Object> death) {}

    Node(Simulator simulator, MemoryCluster cluster, String volume, Path root, String name) {
        this.simulator = simulator;
        this.cluster = cluster;
        this.volume = volume;
        this.root = root;
        this.name = name;
        prepare();
    }

    /** Starts an agent, which mounts as soon as it can. */
    void start() {
        Agent starting = agent;
        Platform platform = simulator.platform(
                simulator.random().nextLong(), simulator.random().nextInt(10));
        Host host = new Host(
                name,
                starting.folder(),
                PageCache.none(),
                Pacer.none(),
                new PageWindow(platform, 256 << 10),
                platform,
                TUNING,
                _ -> starting.death().isDone() ? new MemoryStore() : reopenReplica());
        var _ = simulator
                .spawn(() -> {
                    while (!starting.death().isDone() && !starting.mount().isDone()) {
                        Mount mount = null;
                        try {
                            mount = new Volumes(starting.link(), "catalog")
                                    .withKey(TestStore.KEY)
                                    .mount(volume, host, "east", _ -> {
                                        lastLoss = simulator.now();
                                        lossReports++;
                                    });
                            mount.fileSystem().fetchFrom(Workload.source(simulator));
                            if (freshKernel) {
                                mount.fileSystem().beginConnection();
                                freshKernel = freshKernel && starting.death().isDone();
                            }
                            starting.mount().complete(mount);
                        } catch (ObjectStoreException | UnavailableException | VolumeException e) {
                            Optional.ofNullable(mount).ifPresent(Mount::detach);
                            simulator.sleep(Duration.ofSeconds(1));
                        }
                    }
                })
                .exceptionally(failure -> {
                    starting.mount().completeExceptionally(failure);
                    return null;
                });
    }

    void die(Death death) {
        Agent dead = agent;
        dead.link().close();
        prepare();
        MemoryStore latest = replica.snapshot();
        replica = switch (death) {
            case KILLED -> latest;
            case POWER_CUT -> earlierReplica.snapshot();
            case DISK_LOST -> new MemoryStore();
        };
        earlierReplica = replica.snapshot();
        if (death != Death.DISK_LOST) {
            copy(dead.folder(), agent.folder(), death == Death.POWER_CUT);
        }
        if (death != Death.KILLED) {
            boots++;
            freshKernel = true;
            lastLoss = simulator.now();
        }
        dead.death().complete(death);
        var _ = dead.mount().thenAccept(mount -> {
            var _ = simulator.spawn(mount::detach);
        });
    }

    Mount mount() {
        return agent.mount().join();
    }

    /** Makes one request as the kernel of a given boot does, sending it again if the agent is killed. */
    <T> T call(int boot, BiFunction<FileSystem, Caller, T> request) {
        long id = ++requests;
        boolean again = false;
        while (boot == boots) {
            Agent serving = agent;
            CompletableFuture.anyOf(serving.mount(), serving.death()).join();
            if (serving.death().isDone()) {
                continue;
            }
            int slot = slots.nextClearBit(0);
            slots.set(slot);
            Caller caller = new Caller(0, 0, id, slot, again);
            resent += again ? 1 : 0;
            CompletableFuture<T> reply = CompletableFuture.supplyAsync(
                    () -> {
                        T result = request.apply(serving.mount().join().fileSystem(), caller);
                        simulator.sleep(simulator.upTo(Duration.ofMillis(4)));
                        return result;
                    },
                    task -> {
                        var _ = simulator.spawn(task);
                    });
            CompletableFuture.anyOf(reply.exceptionally(_ -> null), serving.death())
                    .join();
            slots.clear(slot);
            if (!serving.death().isDone()) {
                return ObjectStoreException.await(reply);
            }
            again = true;
        }
        throw new Rebooted();
    }

    /** A mount that failed to start may still hear of changes, and must not apply them to its successor's replica. */
    private MemoryStore reopenReplica() {
        replica = replica.snapshot();
        return replica;
    }

    private void prepare() {
        agent = new Agent(
                new Link(simulator, cluster.open(TestStore.ID), weather),
                root.resolve(name + "." + agents++),
                new CompletableFuture<>(),
                new CompletableFuture<>());
    }

    private void copy(Path from, Path to, boolean torn) {
        LocalFiles.run(() -> Files.createDirectories(to));
        for (Path entry : LocalFiles.list(from)) {
            Path copy = to.resolve(entry.getFileName());
            if (Files.isDirectory(entry)) {
                copy(entry, copy, torn);
                continue;
            }
            byte[] bytes = LocalFiles.get(() -> Files.readAllBytes(entry));
            boolean cut = torn
                    && LocalFiles.name(from).startsWith("journal")
                    && simulator.random().nextBoolean();
            LocalFiles.get(() -> Files.write(
                    copy, cut ? Arrays.copyOf(bytes, simulator.random().nextInt(bytes.length + 1)) : bytes));
        }
    }
}
