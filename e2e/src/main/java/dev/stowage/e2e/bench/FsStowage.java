package dev.stowage.e2e.bench;

import com.fasterxml.jackson.databind.ObjectMapper;
import dev.stowage.cache.PeerCertificates;
import dev.stowage.cache.Tier;
import dev.stowage.ceph.ObjectId;
import dev.stowage.ceph.ObjectStore;
import dev.stowage.ceph.memory.MemoryCluster;
import dev.stowage.localceph.Command;
import dev.stowage.localceph.Folders;
import dev.stowage.localceph.StepFailedException;
import dev.stowage.localceph.Wait;
import dev.stowage.volume.catalog.Catalog;
import dev.stowage.volume.catalog.Ids;
import dev.stowage.volume.catalog.Layout;
import dev.stowage.volume.catalog.StoreRecord;
import dev.stowage.volume.catalog.Tenancy;
import dev.stowage.volume.platform.LocalFiles;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.net.UnixDomainSocketAddress;
import java.nio.ByteBuffer;
import java.nio.channels.Channels;
import java.nio.channels.SocketChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Stream;

/** Stowage with two groups and no limit of rate. Its agents outlive their mounts, as they do on a node. */
final class FsStowage implements FsContender {
    private static final String SECOND_POOL = "bench-2";

    /** The chart's flags, and its default limit of memory. */
    private static final String[] FLAGS = {
        "-XX:MaxRAM=2g",
        "-XX:MaxRAMPercentage=50",
        "-XX:G1HeapRegionSize=8m",
        "-Xmn240m",
        "-XX:SurvivorRatio=2",
        "-XX:TargetSurvivorRatio=100",
        "-XX:MinHeapSize=320m",
        "-XX:GCTimeRatio=1",
        "-XX:MinHeapFreeRatio=5",
        "-XX:MaxHeapFreeRatio=20",
        "-XX:TrimNativeHeapInterval=5000"
    };

    private final FsSite site;
    private final RemoteStore.Access access;
    private final Map<String, String> certificates =
            PeerCertificates.issue(Instant.now(), Duration.ofDays(1)).files();
    private final Map<Node, Process> agents = new EnumMap<>(Node.class);

    FsStowage(FsSite site) {
        this.site = site;
        access = new RemoteStore.Access(site.ceph().monitors(), site.ceph().adminKey(), Ids.random());
        List.of(RemoteStore.POOL, SECOND_POOL).forEach(site::createPool);
        // This process cannot reach Ceph, so the store's record goes through the rados command.
        try (ObjectStore draft = new MemoryCluster().addPool(RemoteStore.POOL).open(access.store())) {
            new Catalog(draft, RemoteStore.POOL)
                    .createIfAbsent(StoreRecord.of(
                            access.store(),
                            new Tenancy("bench", "bench", "bench", List.of(), 1L << 50),
                            Stream.of(RemoteStore.POOL, SECOND_POOL)
                                    .map(pool -> new Layout.Group(
                                            pool, 1, site.ceph().hosts(), Map.of()))
                                    .toList()));
            draft.list(RemoteStore.POOL, name -> copy(draft, name));
        }
    }

    private void copy(ObjectStore draft, String name) {
        byte[] bytes = draft.get(new ObjectId(RemoteStore.POOL, name), 0, 1 << 20)
                .join()
                .bytes();
        Path file = LocalFiles.get(() -> Files.write(site.folder("stowage").resolve("record"), bytes));
        site.ceph().rados("--pool", RemoteStore.POOL, "--namespace", access.store(), "put", name, file.toString());
    }

    @Override
    public String name() {
        return "Stowage";
    }

    @Override
    public Client mount(String volume, Node node) {
        Process agent = agents.computeIfAbsent(node, this::start);
        Path point = site.folder("mounts/stowage-" + node + "-" + volume);
        SocketChannel channel = LocalFiles.get(
                () -> SocketChannel.open(UnixDomainSocketAddress.of(folder(node).resolve("socket"))));
        Mounted client = new Mounted(point, List.of(agent.toHandle()), channel);
        LocalFiles.run(() -> {
            var out = new DataOutputStream(Channels.newOutputStream(channel));
            out.writeUTF(volume);
            out.writeUTF(point.toString());
        });
        var _ = client.tiers();
        return client;
    }

    private Process start(Node node) {
        List<Node> all = List.of(Node.values());
        List<Node> shared = List.of(Node.READER, Node.NEIGHBOUR);
        var setup = new FsAgent.Setup(
                access,
                all.indexOf(node),
                (shared.contains(node) ? shared : List.of(node))
                        .stream().map(all::indexOf).toList(),
                certificates);
        Folders.write(
                folder(node).resolve("setup"),
                new ObjectMapper().valueToTree(setup).toString(),
                "rw-------");
        Path log = site.log("stowage-" + node);
        Process agent = Jvm.running(FsAgent.class, site.enter(node), FLAGS)
                .with(folder(node))
                .env("MALLOC_ARENA_MAX", "4")
                .start(log);
        Wait.until("an agent to listen", Duration.ofMinutes(2), () -> {
            if (!agent.isAlive()) {
                throw new StepFailedException("An agent exited:\n" + Command.tail(Folders.read(log)));
            }
            return Wait.listens(folder(node).resolve("socket"));
        });
        return agent;
    }

    private Path folder(Node node) {
        return site.folder("stowage/" + node);
    }

    private record Mounted(Path path, List<ProcessHandle> processes, SocketChannel channel) implements Client {
        @Override
        public Map<String, Long> tiers() {
            return LocalFiles.get(() -> {
                channel.write(ByteBuffer.allocate(1));
                var in = new DataInputStream(Channels.newInputStream(channel));
                Map<String, Long> bytes = new HashMap<>();
                for (Tier tier : Tier.values()) {
                    bytes.put(tier.name().toLowerCase(Locale.ROOT), in.readLong());
                }
                return bytes;
            });
        }

        @Override
        public void close() {
            LocalFiles.run(() -> {
                try (channel) {
                    channel.shutdownOutput().read(ByteBuffer.allocate(1));
                }
            });
        }
    }

    @Override
    public void close() {
        agents.values().forEach(agent -> agent.destroyForcibly().onExit().join());
    }
}
