package dev.stowage.node.agent;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.stowage.cache.CacheSettings;
import dev.stowage.cache.PageCache;
import dev.stowage.cache.Peer;
import dev.stowage.cache.PeerTransport;
import dev.stowage.cache.TieredCache;
import dev.stowage.ceph.ObjectStore;
import dev.stowage.ceph.memory.MemoryCluster;
import dev.stowage.crds.CacheWarmup;
import dev.stowage.crds.CacheWarmupSpec;
import dev.stowage.crds.CacheWarmupStatus;
import dev.stowage.crds.CacheWarmupStatus.Phase;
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
import dev.stowage.volume.meta.Tree;
import io.fabric8.kubernetes.api.model.ObjectMetaBuilder;
import io.fabric8.kubernetes.client.KubernetesClient;
import io.fabric8.kubernetes.client.dsl.base.CustomResourceDefinitionContext;
import io.fabric8.kubernetes.client.server.mock.KubernetesCrudDispatcher;
import io.fabric8.kubernetes.client.server.mock.KubernetesMockServer;
import io.fabric8.mockwebserver.Context;
import io.fabric8.mockwebserver.MockWebServer;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** One agent with a cache of 6 MiB, half of which can be pinned, on a cluster in memory. */
class WarmupsTest {
    private static final String POOL = "data";
    private static final int MIB = 1 << 20;

    /** With its checksums, in whole blocks of the disk. */
    private static final long PAGE = MIB + 4096;

    @TempDir
    Path folder;

    private final String store = Ids.random();
    private final KubernetesMockServer api = new KubernetesMockServer(
            new Context(), new MockWebServer(), new HashMap<>(), new KubernetesCrudDispatcher(), false);
    private KubernetesClient client;
    private Volumes volumes;
    private VolumeHandle handle;
    private TieredCache cache;
    private Warmups warmups;

    @BeforeEach
    void start() throws IOException {
        ObjectStore objects = new MemoryCluster().addPool(POOL).open(store);
        new Catalog(objects, POOL)
                .createIfAbsent(StoreRecord.of(
                        store,
                        new Tenancy("backbone", "acme", "media", List.of("partner"), 1L << 30),
                        List.of(new Layout.Group(POOL, 1, List.of("local"), Map.of()))));
        volumes = new Volumes(objects, POOL);
        handle =
                new VolumeHandle(store, volumes.create("data", "acme", 1L << 30).id());
        write("small", 2);
        write("middle", 4);
        write("large", 8);
        cache = TieredCache.start(
                new CacheSettings(folder.resolve("cache"), 0, 6 * MIB, 0, Duration.ofMinutes(1))
                        .withReservableBytes(3 * MIB),
                new Peer("a", new InetSocketAddress(InetAddress.getLoopbackAddress(), 0)),
                PeerTransport.plain());
        cache.join(store, new byte[] {1}, List.of());
        api.init(InetAddress.getLoopbackAddress(), 0);
        api.expectCustomResource(CustomResourceDefinitionContext.fromCustomResourceType(CacheWarmup.class));
        client = api.createClient();
        warmups = new Warmups(
                client,
                cache,
                Duration.ZERO,
                (_, run) -> run.run(volumes, Host.of("a", folder.resolve(Ids.random()), cache)));
        warmups.start();
    }

    @AfterEach
    void stop() {
        cache.close();
        client.close();
        api.destroy();
    }

    private void write(String name, int mebibytes) {
        Mount mount = volumes.mount(
                handle.volume(), Host.of("writer", folder.resolve("writer"), PageCache.none()), "", _ -> {});
        Names.Created file = mount.fileSystem()
                .names()
                .create(Caller.ROOT, Tree.ROOT, name.getBytes(StandardCharsets.UTF_8), 0644, false);
        byte[] data = new byte[MIB];
        Arrays.fill(data, (byte) 1);
        for (long i = 0; i < mebibytes; i++) {
            mount.fileSystem()
                    .writes()
                    .write(Caller.ROOT, file.handle(), file.inode().number(), i * MIB, MemorySegment.ofArray(data));
        }
        mount.sync();
        mount.close();
    }

    /** As the operator leaves it. */
    private CacheWarmup create(String namespace, String path) {
        CacheWarmup warmup = new CacheWarmup();
        warmup.setMetadata(
                new ObjectMetaBuilder().withNamespace(namespace).withName("job").build());
        warmup.setSpec(new CacheWarmupSpec("data", List.of(path), List.of(), true));
        warmup = client.resource(warmup).create();
        warmup.setStatus(new CacheWarmupStatus(
                1L, List.of(), Phase.PENDING, null, handle.toString(), List.of(CacheWarmupStatus.Site.pending("nyc"))));
        return client.resource(warmup).updateStatus();
    }

    private CacheWarmupStatus.Site site(CacheWarmup warmup) {
        return client.resource(warmup).get().getStatus().sites().getFirst();
    }

    private void tickUntil(Callable<Boolean> condition) {
        await().atMost(Duration.ofSeconds(90)).pollInSameThread().until(() -> {
            warmups.tick(Map.of(store, "nyc"));
            return condition.call();
        });
    }

    @Test
    void pinsEndWithTheResource() {
        CacheWarmup warmup = create("acme", "/small");
        tickUntil(() -> site(warmup).phase() == Phase.COMPLETE);
        assertThat(site(warmup).files()).isEqualTo(1);
        assertThat(cache.stats(store).pinnedBytes()).isEqualTo(2 * PAGE);

        client.resource(warmup).delete();
        tickUntil(() -> cache.stats(store).pinnedBytes() == 0);
        assertThat(cache.stats(store).usedBytes()).isEqualTo(2 * PAGE);
    }

    @Test
    void aNewRoundKeepsTheLastOnesPinsUntilItIsComplete() {
        CacheWarmup warmup = create("acme", "/small");
        WarmupJob first = WarmupJob.of(warmup, Map.of(store, "nyc")).orElseThrow();
        warmup.setStatus(warmup.getStatus().with(first.nextRound()));
        WarmupJob second = WarmupJob.of(warmup, Map.of(store, "nyc")).orElseThrow();
        assertThat(second.labelsToKeep())
                .containsExactlyInAnyOrder(first.pin().label(), second.pin().label());

        warmup.setStatus(warmup.getStatus().with(new WarmupRun(second, cache).progress(Phase.COMPLETE, null)));
        assertThat(WarmupJob.of(warmup, Map.of(store, "nyc")).orElseThrow().labelsToKeep())
                .containsExactly(second.pin().label());
    }

    @ParameterizedTest
    @CsvSource({
        "partner, /small, owns no volume, 0",
        "acme, /none, the volume has no, 0",
        "acme, /large, the site's pool only 6Mi, 0",
        "acme, /middle, can pin more, 2"
    })
    void saysWhyItFails(String namespace, String path, String message, int pages) {
        CacheWarmup warmup = create(namespace, path);
        tickUntil(() -> site(warmup).phase() == Phase.FAILED);
        assertThat(site(warmup).message()).contains(message);
        assertThat(cache.stats(store).usedBytes()).isEqualTo(pages * PAGE);
    }
}
