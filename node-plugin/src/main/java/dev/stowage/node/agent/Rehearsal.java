package dev.stowage.node.agent;

import dev.stowage.cache.PageCache;
import dev.stowage.ceph.Credentials;
import dev.stowage.ceph.ObjectStore;
import dev.stowage.ceph.memory.MemoryCluster;
import dev.stowage.csi.StoreAccess;
import dev.stowage.node.handover.Conversation;
import dev.stowage.node.handover.Message;
import dev.stowage.node.handover.Ticket;
import dev.stowage.node.linux.PacketSocket;
import dev.stowage.volume.Host;
import dev.stowage.volume.Mount;
import dev.stowage.volume.Volumes;
import dev.stowage.volume.catalog.Catalog;
import dev.stowage.volume.catalog.Ids;
import dev.stowage.volume.catalog.Layout;
import dev.stowage.volume.catalog.StoreRecord;
import dev.stowage.volume.catalog.Tenancy;
import dev.stowage.volume.catalog.VolumeHandle;
import dev.stowage.volume.fs.Caller;
import dev.stowage.volume.fs.Names;
import dev.stowage.volume.kv.RocksStore;
import dev.stowage.volume.meta.Tree;
import dev.stowage.volume.platform.LocalFiles;
import io.fabric8.kubernetes.api.model.Event;
import io.fabric8.kubernetes.api.model.HasMetadata;
import io.fabric8.kubernetes.api.model.Node;
import io.fabric8.kubernetes.api.model.Pod;
import io.fabric8.kubernetes.api.model.Secret;
import io.fabric8.kubernetes.client.Config;
import io.fabric8.kubernetes.client.KubernetesClient;
import io.fabric8.kubernetes.client.KubernetesClientBuilder;
import io.fabric8.kubernetes.client.utils.KubernetesSerialization;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;

/**
 * Does what a starting agent does, on a cluster in memory and with no network. The image's build runs it, so that the
 * JVM can archive the classes that it loads. Every pod that uses a volume waits while an agent starts.
 */
public final class Rehearsal {
    private static final String POOL = "rehearsal";
    private static final byte[] NAME = {'f'};
    private static final int FILE_BYTES = 300_000;

    private Rehearsal() {}

    /** Takes the folder in which to leave RocksDB's native library. */
    public static void main(String[] arguments) throws IOException {
        RocksStore.unpackLibrary(Path.of(arguments[0]));
        Path folder = Files.createTempDirectory(POOL);
        try {

            handOver(folder.resolve("socket"), resumeVolume(folder));

            readResources();

        } finally {
            LocalFiles.deleteTree(folder);
        }
    }

    private static VolumeHandle resumeVolume(Path folder) {
        String store = Ids.random();
        ObjectStore objects = new MemoryCluster().addPool(POOL).open(store);
        new Catalog(objects, POOL)
                .createIfAbsent(StoreRecord.of(
                        store,
                        new Tenancy(POOL, POOL, POOL, List.of(), 1L << 30),
                        List.of(new Layout.Group(POOL, 1, List.of("local"), Map.of()))));
        Volumes volumes = new Volumes(objects, POOL);
        String volume = volumes.create(POOL, POOL, 1L << 30).id();
        Host host = Host.of(POOL, folder, PageCache.none());

        Mount killed = volumes.mount(volume, host, "", System.err::println);
        Names.Created file = killed.fileSystem().names().create(Caller.ROOT, Tree.ROOT, NAME, 0644, true);
        long inode = file.inode().number();
        MemorySegment data = MemorySegment.ofArray(new byte[FILE_BYTES]);
        killed.fileSystem().writes().write(Caller.ROOT, file.handle(), inode, 0, data);
        killed.detach();

        Mount resumed = volumes.mount(volume, host, "", System.err::println);
        resumed.sync();
        if (resumed.fileSystem().reads().read(file.handle(), inode, 0, data) != FILE_BYTES) {
            throw new IllegalStateException("A resumed mount lacks what its predecessor wrote.");
        }
        resumed.close();
        return resumed.handle();
    }

    private static void handOver(Path path, VolumeHandle handle) throws IOException {
        Ticket ticket = Ticket.issue(
                handle, new StoreAccess(handle.store(), new Credentials("127.0.0.1", POOL, POOL), POOL), null);
        try (PacketSocket listener = PacketSocket.listen(path);
                Conversation caller = new Conversation(PacketSocket.connect(path));
                Conversation agent = new Conversation(listener.accept())) {
            caller.send(new Message.Held(ticket));
            caller.send(new Message.Done());
            agent.expect(Message.Held.class, Duration.ofMinutes(1));
            agent.expect(Message.Done.class, Duration.ofMinutes(1));
        }
    }

    /** The client is made, but sends nothing. */
    private static void readResources() {
        try (KubernetesClient client =
                new KubernetesClientBuilder().withConfig(Config.empty()).build()) {
            KubernetesSerialization json = client.getKubernetesSerialization();
            for (HasMetadata resource : List.of(new Node(), new Pod(), new Secret(), new Event())) {
                var _ = client.resources(resource.getClass());
                var _ = json.unmarshal(json.asJson(resource), resource.getClass());
            }
        }
    }
}
