package dev.stowage.volume;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stowage.cache.CacheSettings;
import dev.stowage.cache.PageCache;
import dev.stowage.cache.PageKey;
import dev.stowage.cache.Peer;
import dev.stowage.cache.PeerTransport;
import dev.stowage.cache.TieredCache;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Predicate;
import org.junit.jupiter.api.Test;

class ForgottenPagesTest extends SimulatedMounts {
    @Test
    void aNodesCacheLosesThePagesThatAnotherNodeOverwroteUnlessASnapshotHasThem() throws IOException {
        try (TieredCache cache = TieredCache.start(
                new CacheSettings(folder.resolve("cache"), 16 * MIB, 16 * MIB, 0, Duration.ofSeconds(3)),
                new Peer("cached", new InetSocketAddress(InetAddress.getLoopbackAddress(), 0)),
                PeerTransport.plain())) {
            Predicate<PageKey> held = key -> cache.readLocal(key, () -> true);
            simulate(() -> {
                Mount cached = volumes.mount(volume, with(cache), "east", losses::add);
                mounts.add(cached);
                Shell other = new Shell(mount("other", "east"));
                List<PageKey> inSnapshot = write(cached, "old");
                volumes.snapshot("before", volume, host("controller"));
                List<PageKey> replaced = write(cached, "replaced");
                List<PageKey> untouched = write(cached, "untouched");
                assertThat(replaced).hasSize(2).allMatch(held);

                other.write("old", 0, TestStore.bytes(2, 2 * MIB));
                other.write("replaced", 0, TestStore.bytes(3, 2 * MIB));
                cache.settle();

                assertThat(replaced).noneMatch(held);
                assertThat(untouched).hasSize(2).allMatch(held);
                assertThat(inSnapshot).hasSize(2).allMatch(held);
            });
        }
    }

    private static List<PageKey> write(Mount mount, String path) {
        new Shell(mount).write(path, 0, TestStore.bytes(1, 2 * MIB));
        List<PageKey> pages = new ArrayList<>();
        mount.pages(path, page -> pages.add(page.key()));
        return pages;
    }

    private Host with(PageCache cache) {
        Host host = host("cached");
        return new Host(
                host.name(),
                host.folder(),
                cache,
                host.pacer(),
                host.window(),
                host.platform(),
                host.tuning(),
                host.replicas());
    }
}
