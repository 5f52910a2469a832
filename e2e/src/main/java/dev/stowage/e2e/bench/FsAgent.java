package dev.stowage.e2e.bench;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.ObjectMapper;
import dev.stowage.cache.CacheSettings;
import dev.stowage.cache.Peer;
import dev.stowage.cache.PeerCertificates;
import dev.stowage.cache.PeerTls;
import dev.stowage.cache.PeerTransport;
import dev.stowage.cache.Tier;
import dev.stowage.cache.TieredCache;
import dev.stowage.node.fuse.FuseServer;
import dev.stowage.node.linux.Libc;
import dev.stowage.node.linux.Mounts;
import dev.stowage.volume.Host;
import dev.stowage.volume.Mount;
import dev.stowage.volume.Volumes;
import dev.stowage.volume.platform.LocalFiles;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.EOFException;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.StandardProtocolFamily;
import java.net.UnixDomainSocketAddress;
import java.nio.channels.Channels;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;

/**
 * A process that does an agent's work without Kubernetes. Each connection to its socket is one kernel mount: the caller
 * sends the volume and the folder, may then ask for the tiers' counters, and ends the mount by sending no more.
 */
final class FsAgent {
    private static final long DISK_BYTES = 10L << 30;
    private static final int FIRST_PORT = 7470;

    /**
     * It holds a key, so it comes in a file.
     *
     * @param site the numbers of the agents that share their caches
     */
    record Setup(RemoteStore.Access access, int number, List<Integer> site, Map<String, String> certificates) {}

    private final String store;
    private final TieredCache cache;
    private final Host host;
    private final Volumes volumes;

    private FsAgent(Setup setup, Path folder) throws IOException {
        PeerTls tls = new PeerTls();
        tls.install(PeerCertificates.of(setup.certificates));
        store = setup.access.store();
        cache = TieredCache.start(
                new CacheSettings(folder.resolve("cache"), 0, DISK_BYTES, 0, Duration.ofSeconds(3)),
                peer(setup.number),
                PeerTransport.secure(tls));
        cache.join(
                store,
                setup.access.key().getBytes(UTF_8),
                setup.site.stream().map(FsAgent::peer).toList());
        host = Host.of(cache.self().name(), folder.resolve("volumes"), cache).with(cache.pacer());
        volumes = new Volumes(setup.access.connect(), RemoteStore.POOL);
    }

    /** The argument is a folder with the file {@code setup}. The socket appears beside it. */
    static void main(String[] arguments) throws IOException {
        Path folder = Path.of(arguments[0]);
        FsAgent agent =
                new FsAgent(new ObjectMapper().readValue(folder.resolve("setup").toFile(), Setup.class), folder);
        try (ServerSocketChannel listener = ServerSocketChannel.open(StandardProtocolFamily.UNIX)) {
            listener.bind(UnixDomainSocketAddress.of(folder.resolve("socket")));
            while (true) {
                SocketChannel caller = listener.accept();
                Thread.ofPlatform().start(() -> LocalFiles.run(() -> agent.serve(caller)));
            }
        }
    }

    private void serve(SocketChannel caller) throws IOException {
        try (caller) {
            var in = new DataInputStream(Channels.newInputStream(caller));
            var out = new DataOutputStream(Channels.newOutputStream(caller));
            Mount mount = volumes.mount(
                    volumes.create(in.readUTF(), "bench", 1L << 40).id(), host, "", System.err::println);
            Path point = Path.of(in.readUTF());
            int descriptor = Mounts.mountFuse(point, "bench");
            FuseServer server = FuseServer.start(descriptor, mount, false);
            while (in.read() >= 0) {
                for (Tier tier : Tier.values()) {
                    out.writeLong(cache.bytesRead(store, tier));
                }
            }
            Mounts.unmount(point);
            server.close();
            mount.close();
            server.ended().join();
            Libc.close(descriptor);
        } catch (EOFException _) {
            // The caller only asked whether this process listens.
        }
    }

    private static Peer peer(int number) {
        return new Peer(
                "agent-" + number, new InetSocketAddress(InetAddress.getLoopbackAddress(), FIRST_PORT + number));
    }
}
