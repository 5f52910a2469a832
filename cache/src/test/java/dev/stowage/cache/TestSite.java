package dev.stowage.cache;

import static dev.stowage.cache.TestPage.STORE;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.function.UnaryOperator;
import org.awaitility.Awaitility;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** Caches on loopback, with mutual TLS and pages of one disk block. */
@Timeout(180)
abstract class TestSite {
    static final byte[] KEY = "the store's key".getBytes(UTF_8);
    static final int PAGE = 4096;
    static final Duration PERIOD = Duration.ofDays(1);
    final PeerCertificates certificates = PeerCertificates.issue(Instant.now(), PERIOD);

    @TempDir
    Path folder;

    final List<TieredCache> running = new ArrayList<>();
    UnaryOperator<CacheSettings> settings = UnaryOperator.identity();

    @AfterEach
    void stopAll() {
        running.forEach(TieredCache::close);
    }

    static PeerTls tls(PeerCertificates certificates) {
        PeerTls tls = new PeerTls();
        tls.install(certificates);
        return tls;
    }

    TieredCache start(String name, int pages) throws IOException {
        return start(name, pages, PeerTransport.secure(tls(certificates)));
    }

    TieredCache start(String name, int pages, PeerTransport transport) throws IOException {
        TieredCache cache = TieredCache.start(
                settings.apply(
                        new CacheSettings(folder.resolve(name), 0, (long) pages * PAGE, 0, Duration.ofSeconds(60))),
                new Peer(name, new InetSocketAddress(InetAddress.getLoopbackAddress(), 0)),
                transport);
        running.add(cache);
        cache.settle();
        return cache;
    }

    void stop(TieredCache cache) {
        running.remove(cache);
        cache.close();
    }

    void join() {
        List<Peer> peers = running.stream().map(TieredCache::self).toList();
        running.forEach(cache -> cache.join(STORE, KEY, List.of()));
        running.forEach(cache -> cache.join(STORE, KEY, peers));
    }

    void formSite() {
        join();
        awaitWholeDirectory();
    }

    void awaitWholeDirectory() {
        await(() -> running.stream()
                .allMatch(cache -> cache.members(STORE).size() == running.size() && cache.directoryWhole(STORE)));
    }

    static void await(Callable<Boolean> condition) {
        Awaitility.await()
                .atMost(Duration.ofSeconds(90))
                .pollInterval(Duration.ofMillis(20))
                .until(condition);
    }

    /** Reads the pages in turn, and gives how many came from Ceph. */
    long read(TieredCache cache, List<TestPage> pages) {
        long before = fetches(pages);
        for (TestPage page : pages) {
            assertThat(cache.get(page.key, page).join()).isEqualTo(page.bytes);
            cache.settle();
            running.forEach(TieredCache::settle);
        }
        return fetches(pages) - before;
    }

    static long fetches(List<TestPage> pages) {
        return pages.stream().mapToLong(page -> page.fetches.get()).sum();
    }

    /** Those of the pages that have a file on a node. */
    List<TestPage> onDisk(String node, List<TestPage> pages) {
        PageFiles files = new PageFiles(folder.resolve(node));
        return pages.stream()
                .filter(page -> files.path(page.key).toFile().exists())
                .toList();
    }

    /** Waits until the directory lists all that each node holds, which it does after any change of members. */
    void relist() {
        running.forEach(cache -> cache.leave(STORE));
        formSite();
    }
}
