package dev.stowage.e2e.bench;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stowage.cache.CacheSettings;
import dev.stowage.cache.PageCache;
import dev.stowage.cache.Peer;
import dev.stowage.cache.PeerCertificates;
import dev.stowage.cache.PeerTls;
import dev.stowage.cache.PeerTransport;
import dev.stowage.cache.TieredCache;
import dev.stowage.ceph.ObjectStore;
import dev.stowage.volume.Host;
import dev.stowage.volume.Mount;
import dev.stowage.volume.Volumes;
import dev.stowage.volume.block.PageWindow;
import dev.stowage.volume.platform.Platform;
import dev.stowage.volume.session.Tuning;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** What an agent runs for one volume, without Kubernetes and FUSE: the store, the cache, its peers and the mount. */
final class SiteAgent implements AutoCloseable {
    private static final int FIRST_PORT = 7470;
    private static final Duration PEER_TIMEOUT = Duration.ofSeconds(3);

    /**
     * One agent of a site whose agents share a loopback interface.
     *
     * @param number from 0; gives the name and the port
     * @param folder holds the volume's replica and the disk tier, and serves again after a restart
     * @param windowBytes the memory for read-ahead
     */
    record Setup(
            int number,
            String folder,
            RemoteStore.Access access,
            String volume,
            int pageBytes,
            long windowBytes,
            Caching caching) {}

    /**
     * An agent's cache. With no memory and no disk it has none.
     *
     * @param agents how many share their pages; 1 for a cache that is only local
     * @param certificates {@link PeerCertificates#files}, the same for all agents
     */
    record Caching(long memoryBytes, long diskBytes, int agents, Map<String, String> certificates) {
        static final Caching NONE = new Caching(0, 0, 1, Map.of());

        @Override
        public String toString() {
            return "%d bytes of memory and %d of disk on each of %d agents".formatted(memoryBytes, diskBytes, agents);
        }
    }

    private final ObjectStore objects;
    private final @Nullable TieredCache cache;
    private final Mount mount;

    SiteAgent(Setup setup) throws IOException {
        objects = setup.access.connect();
        cache = setup.caching.memoryBytes + setup.caching.diskBytes == 0 ? null : startCache(setup);
        Host plain = Host.of(
                peer(setup.number).name(), Path.of(setup.folder, "volumes"), cache == null ? PageCache.none() : cache);
        Tuning usual = Tuning.DEFAULT;
        Host host = new Host(
                plain.name(),
                plain.folder(),
                plain.cache(),
                plain.pacer(),
                new PageWindow(Platform.system(), setup.windowBytes),
                plain.platform(),
                new Tuning(
                        usual.lease(),
                        usual.timeout(),
                        usual.patience(),
                        usual.commitDelay(),
                        usual.idleAge(),
                        setup.pageBytes,
                        usual.blockBytes(),
                        usual.segmentBytes(),
                        usual.queueLength()),
                plain.replicas());
        mount = new Volumes(objects, RemoteStore.POOL).mount(setup.volume, host, "", System.err::println);
    }

    static Path cacheFolder(String folder) {
        return Path.of(folder, "cache");
    }

    private static TieredCache startCache(Setup setup) throws IOException {
        Caching caching = setup.caching;
        PeerTls tls = new PeerTls();
        tls.install(PeerCertificates.of(caching.certificates));
        TieredCache cache = TieredCache.start(
                new CacheSettings(cacheFolder(setup.folder), caching.memoryBytes, caching.diskBytes, 0, PEER_TIMEOUT),
                peer(setup.number),
                PeerTransport.secure(tls));
        if (caching.agents > 1) {
            cache.join(
                    setup.access.store(),
                    setup.access.key().getBytes(UTF_8),
                    IntStream.range(0, caching.agents).mapToObj(SiteAgent::peer).toList());
        }
        return cache;
    }

    private static Peer peer(int number) {
        return new Peer(
                "agent-" + number, new InetSocketAddress(InetAddress.getLoopbackAddress(), FIRST_PORT + number));
    }

    ObjectStore objects() {
        return objects;
    }

    Optional<TieredCache> cache() {
        return Optional.ofNullable(cache);
    }

    Mount mount() {
        return mount;
    }

    @Override
    public void close() {
        mount.close();
        cache().ifPresent(TieredCache::close);
        objects.close();
    }
}
