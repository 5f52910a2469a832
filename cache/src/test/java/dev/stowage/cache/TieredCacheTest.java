package dev.stowage.cache;

import static dev.stowage.cache.TestPage.STORE;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.stowage.cache.PageCache.Part;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

@Timeout(120)
class TieredCacheTest {
    private static final byte[] KEY = "the store's key".getBytes(UTF_8);
    private static final int LENGTH = 8192;

    @TempDir
    Path folder;

    private final List<TieredCache> running = new ArrayList<>();
    private final List<TestPage> pages = TestPage.many(60, LENGTH);
    private Duration peerTimeout = Duration.ofSeconds(30);
    private long memoryBytes;

    @AfterEach
    void stopAll() {
        running.forEach(TieredCache::close);
    }

    private TieredCache start(String name) throws IOException {
        TieredCache cache = TieredCache.start(
                new CacheSettings(folder.resolve(name), memoryBytes, 64 << 20, 0, peerTimeout),
                new Peer(name, new InetSocketAddress(InetAddress.getLoopbackAddress(), 0)),
                PeerTransport.plain());
        running.add(cache);
        return cache;
    }

    private void stop(TieredCache cache) {
        running.remove(cache);
        cache.close();
    }

    /** Every node learns the key before any calls another, so that none starts out as down. */
    private void formSite() {
        List<Peer> peers = running.stream().map(TieredCache::self).toList();
        running.forEach(cache -> cache.join(STORE, KEY, List.of()));
        running.forEach(cache -> cache.join(STORE, KEY, peers));
    }

    private void readAll(TieredCache cache) {
        pages.forEach(page -> assertThat(cache.get(page.key, page).join()).isEqualTo(page.bytes));
    }

    private int fetches() {
        return pages.stream().mapToInt(page -> page.fetches.get()).sum();
    }

    private Path file(String node, int page) {
        return new PageFiles(folder.resolve(node)).path(pages.get(page).key);
    }

    private void fill(String name) throws IOException {
        TieredCache cache = start(name);
        pages.forEach(page -> cache.offer(page.key, page.bytes));
        stop(cache);
    }

    @Test
    void isWarmAfterARestartAndPromotesToMemory() throws IOException {
        fill("a");
        memoryBytes = 1 << 20;
        TieredCache cache = start("a");
        readAll(cache);
        readAll(cache);
        assertThat(cache.bytesRead(STORE, Tier.DISK)).isEqualTo(60 * LENGTH);
        assertThat(cache.bytesRead(STORE, Tier.MEMORY)).isEqualTo(60 * LENGTH);
        assertThat(fetches()).isZero();
    }

    @Test
    void replacesFilesThatWereDeletedShortenedOrCorrupted() throws IOException {
        fill("a");
        TieredCache cache = start("a");
        await().atMost(Duration.ofSeconds(60)).until(() -> cache.diskBytesUsed() == 60 * LENGTH);
        Files.delete(file("a", 0));
        Files.write(file("a", 1), new byte[10]);
        Files.write(file("a", 2), new byte[LENGTH]);
        Files.write(file("a", 3), new byte[LENGTH]);

        byte[] part = new byte[16];
        for (int i : new int[] {3, 4}) {
            TestPage page = pages.get(i);
            boolean found = cache.readLocal(
                    page.key, () -> Arrays.equals(part, Arrays.copyOfRange(page.bytes, 50, 66)), new Part(50, part));
            assertThat(found).isEqualTo(i == 4);
        }
        readAll(cache);
        readAll(cache);
        assertThat(cache.bytesRead(STORE, Tier.CEPH)).isEqualTo(4 * LENGTH);
    }

    @Test
    void readsPastADiskThatHangs() throws Exception {
        fill("a");
        peerTimeout = Duration.ofMillis(200);
        TieredCache cache = start("a");
        cache.settle();
        // Opening a pipe waits for its other end.
        Files.delete(file("a", 0));
        assertThat(new ProcessBuilder("mkfifo", file("a", 0).toString()).start().waitFor())
                .isZero();
        TestPage page = pages.getFirst();

        assertThat(cache.get(page.key, page).join()).isEqualTo(page.bytes);
        assertThat(fetches()).isOne();
        new RandomAccessFile(file("a", 0).toFile(), "rw").close();
    }

    @Test
    void readsThroughAFolderThatCannotBeUsed() throws IOException {
        Files.writeString(folder.resolve("a"), "not a folder");
        readAll(start("a"));
        assertThat(fetches()).isEqualTo(60);
    }

    @Test
    void passesOnTheOriginsFailureAndDoesNotRememberIt() throws IOException {
        TieredCache cache = start("a");
        TestPage page = pages.getFirst();
        IllegalStateException failure = new IllegalStateException("Ceph is down");
        page.gate = CompletableFuture.failedFuture(failure);
        assertThatThrownBy(() -> cache.get(page.key, page).join()).cause().isSameAs(failure);
        page.gate = CompletableFuture.completedFuture(null);
        assertThat(cache.get(page.key, page).join()).isEqualTo(page.bytes);
    }

    @Test
    void aSecondNodeReadsFromTheFirst() throws IOException {
        TieredCache a = start("a");
        TieredCache b = start("b");
        start("c");
        formSite();
        readAll(a);
        readAll(b);
        assertThat(fetches()).isEqualTo(60);
        assertThat(b.bytesRead(STORE, Tier.PEER)).isEqualTo(60 * LENGTH);
    }

    @Test
    void nodesThatReadAtOnceFetchEachPageOnce() throws IOException {
        for (String name : List.of("a", "b", "c", "d")) {
            start(name);
        }
        formSite();
        CompletableFuture<Void> slowCeph = new CompletableFuture<>();
        List<CompletableFuture<Boolean>> reads = new ArrayList<>();
        for (TestPage page : pages) {
            page.gate = slowCeph;
            running.forEach(cache -> reads.add(cache.get(page.key, page).thenApply(page::verify)));
        }
        await().atMost(Duration.ofSeconds(60)).until(() -> fetches() >= 60);
        slowCeph.complete(null);
        assertThat(reads).allMatch(CompletableFuture::join);
        assertThat(fetches()).isEqualTo(60);
    }

    @Test
    void findsPagesAgainAfterEveryNodeRestarted() throws IOException {
        fill("a");
        TieredCache a = start("a");
        TieredCache b = start("b");
        start("c");
        await().atMost(Duration.ofSeconds(60)).until(() -> a.diskBytesUsed() == 60 * LENGTH);
        formSite();
        readAll(b);
        stop(a);
        readAll(running.getLast());
        assertThat(fetches()).isZero();
    }

    /** A busy machine can only make this slower, so it bounds the time from below alone. */
    @Test
    void nodesTogetherKeepToTheRateAndOutliveEachOther() throws IOException {
        for (String name : List.of("a", "b", "c")) {
            start(name);
        }
        formSite();
        long start = System.nanoTime();
        pace(running);
        // 3 s of traffic; each node alone would be done in 1 s.
        assertThat(Duration.ofNanos(System.nanoTime() - start)).isGreaterThan(Duration.ofSeconds(2));

        String keeper = View.of(List.of("a", "b", "c")).keeper(STORE, Pacer.Traffic.DOWNLOAD);
        stop(running.stream()
                .filter(cache -> cache.self().name().equals(keeper))
                .findFirst()
                .orElseThrow());
        pace(running.subList(0, 1));
        assertThat(running.getFirst().pacer().deliveredBytes(STORE, Pacer.Traffic.DOWNLOAD))
                .isEqualTo(2_000_000);
    }

    private static void pace(List<TieredCache> nodes) {
        List<CompletableFuture<Boolean>> requests = new ArrayList<>();
        for (int i = 0; i < 100; i++) {
            nodes.forEach(
                    cache -> requests.add(cache.pacer().acquire(STORE, Pacer.Traffic.DOWNLOAD, 8_000_000, 10_000)));
        }
        requests.forEach(CompletableFuture::join);
    }

    @Test
    void waitsForASlowFetchPastThePeerTimeout() throws IOException {
        peerTimeout = Duration.ofSeconds(3);
        TieredCache a = start("a");
        TieredCache b = start("b");
        formSite();
        TestPage page = pages.getFirst();
        page.gate = new CompletableFuture<>();
        CompletableFuture<byte[]> first = a.get(page.key, page);
        await().atMost(Duration.ofSeconds(60)).until(() -> fetches() == 1);
        CompletableFuture<byte[]> second = b.get(page.key, page);
        var _ = page.gate.completeOnTimeout(null, 4, TimeUnit.SECONDS);
        assertThat(second.join()).isEqualTo(first.join());
        assertThat(fetches()).isEqualTo(1);
    }

    @Test
    void skipsWrongBytesFromAPeer() throws IOException {
        fill("a");
        Files.write(file("a", 7), new byte[LENGTH]);
        TieredCache a = start("a");
        TieredCache b = start("b");
        await().atMost(Duration.ofSeconds(60)).until(() -> a.diskBytesUsed() == 60 * LENGTH);
        formSite();
        readAll(b);
        assertThat(fetches()).isEqualTo(1);
        assertThat(file("a", 7)).as("the holder was told").doesNotExist();
    }

    @Test
    void skipsAPeerThatNeverAnswers() throws IOException {
        peerTimeout = Duration.ofMillis(300);
        TieredCache a = start("a");
        try (ServerSocket paused = new ServerSocket(0, 100, InetAddress.getLoopbackAddress())) {
            a.join(STORE, KEY, List.of(new Peer("b", (InetSocketAddress) paused.getLocalSocketAddress())));
            readAll(a);
        }
        assertThat(fetches()).isEqualTo(60);
    }

    @Test
    void aNodeWithAnotherKeyGetsNothing() throws IOException {
        TieredCache a = start("a");
        TieredCache b = start("b");
        a.join(STORE, KEY, List.of(b.self()));
        b.join(STORE, "another key".getBytes(UTF_8), List.of(a.self()));
        readAll(a);
        readAll(b);
        assertThat(b.bytesRead(STORE, Tier.PEER)).isZero();
        assertThat(fetches()).isEqualTo(120);
    }
}
