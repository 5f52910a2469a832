package dev.stowage.cache;

import static dev.stowage.cache.TestPage.STORE;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stowage.cache.policy.Eviction;
import java.io.IOException;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.junit.jupiter.api.Test;

class PoolTest extends TestSite {
    private static final String OTHER = "00000000000000bb";
    private static final Pin PIN = new Pin("models", true);

    private final List<TestPage> pages = TestPage.many(90, PAGE);

    @Test
    void aNodeFillsItsOwnDiskFirstAndThenItsPeers() throws IOException {
        TieredCache a = start("a", 30);
        TieredCache b = start("b", 30);
        start("c", 30);
        formSite();
        read(a, pages.subList(0, 30));
        assertThat(b.diskBytesUsed()).isZero();

        read(a, pages.subList(30, 80));
        assertThat(a.stats(STORE).spilledPages()).isEqualTo(50);
        relist();
        assertThat(read(a, pages.subList(0, 80))).isZero();
    }

    @Test
    void aForgottenPageLeavesTheDiskAndTheDirectory() throws IOException {
        TieredCache a = start("a", 10);
        formSite();
        read(a, pages.subList(0, 2));
        await(() -> a.copies(pages.getFirst().key) == 1);
        a.forget(pages.getFirst().key);
        a.settle();
        assertThat(onDisk("a", pages)).containsExactly(pages.get(1));
        await(() -> a.copies(pages.getFirst().key) == 0);
    }

    @Test
    void placementCanBeReplaced() throws IOException {
        settings = given -> given.withPlacement((_, candidates) ->
                candidates.stream().filter(peer -> peer.name().equals("c")).findFirst());
        TieredCache a = start("a", 10);
        TieredCache b = start("b", 90);
        TieredCache c = start("c", 10);
        formSite();
        read(a, pages);
        assertThat(b.diskBytesUsed()).isZero();
        assertThat(c.diskBytesUsed()).isEqualTo(10 * PAGE);
    }

    @Test
    void evictsFirstWhatAPeerHoldsToo() throws IOException {
        settings = given -> given.withEviction(Eviction.LRU).withPlacement(Placement.LOCAL);
        TieredCache a = start("a", 20);
        TieredCache b = start("b", 20);
        read(a, pages.subList(0, 20));
        formSite();
        read(b, pages.subList(10, 20));
        await(() -> pages.subList(10, 20).stream().allMatch(page -> a.copies(page.key) == 2));
        read(a, pages.subList(20, 30));
        assertThat(onDisk("a", pages.subList(0, 20))).isEqualTo(pages.subList(0, 10));

        read(b, pages.subList(30, 45));
        assertThat(onDisk("b", pages.subList(10, 20)))
                .as("no longer spare, they leave by age")
                .hasSize(5);
    }

    @Test
    void aFullNodeKeepsAPeersPageOnlyWhenItComesAgain() throws IOException {
        TieredCache a = start("a", 10);
        TieredCache b = start("b", 10);
        List<TestPage> remote = pages.subList(10, 11);
        read(a, pages.subList(0, 10));
        read(b, remote);
        formSite();
        assertThat(read(a, remote)).isZero();
        assertThat(onDisk("a", remote)).isEmpty();
        read(a, remote);
        assertThat(onDisk("a", remote)).isEqualTo(remote);
    }

    @Test
    void aPageThatIsOnlyInMemoryServesPeersButCountsAsNoCopy() throws IOException {
        settings = given -> new CacheSettings(given.folder(), 1 << 20, given.diskBytes(), 0, given.peerTimeout())
                .withPlacement(Placement.LOCAL);
        TieredCache a = start("a", 2);
        List<TestPage> all = pages.subList(0, 12);
        read(a, all);
        TieredCache b = start("b", 20);
        formSite();

        assertThat(all.stream().mapToInt(page -> b.copies(page.key)).sum()).isEqualTo(2);
        assertThat(read(b, all)).isZero();
    }

    @Test
    void aLoopOfOneAndAHalfPoolsStillHits() throws IOException {
        TieredCache a = start("a", 20);
        start("b", 20);
        start("c", 20);
        formSite();
        read(a, pages);
        read(a, pages);
        assertThat(read(a, pages)).as("misses of 90, where 30 is the least").isLessThan(45);
    }

    @Test
    void theDirectoryIsWholeAgainAfterANodeDies() throws IOException {
        TieredCache a = start("a", 90);
        TieredCache b = start("b", 90);
        TieredCache c = start("c", 90);
        formSite();
        read(a, pages);
        stop(c);
        awaitWholeDirectory();
        assertThat(read(b, pages)).isZero();
    }

    @Test
    void aScanCannotEvictAnotherStoresPartitionEvenAfterARestart() throws IOException {
        settings = given -> given.withEviction(Eviction.LRU).withReservableBytes(20 * PAGE);
        TieredCache a = start("a", 40);
        Map<String, Long> wanted = new LinkedHashMap<>();
        wanted.put(STORE, 15L * PAGE);
        wanted.put(OTHER, 15L * PAGE);
        a.reserve(wanted);
        List<TestPage> scan = TestPage.many(OTHER, 100, PAGE);
        read(a, scan);
        assertThat(a.stats(OTHER).ownPartition())
                .as("too little was left to reserve")
                .isFalse();
        assertThat(a.stats(OTHER).usedBytes()).as("borrowing").isEqualTo(40 * PAGE);

        read(a, pages.subList(0, 25));
        assertThat(a.stats(STORE).usedBytes()).isEqualTo(15 * PAGE);
        stop(a);
        a = start("a", 40);
        read(a, scan);
        assertThat(read(a, pages.subList(10, 25))).isZero();

        a.reserve(Map.of());
        read(a, scan);
        assertThat(a.stats(STORE).usedBytes()).isZero();
    }

    @Test
    void pinnedPagesSpreadOverThePoolAndOutlastScansAndRestartsUntilReleased() throws IOException {
        settings = given -> given.withEviction(Eviction.LRU).withReservableBytes(10 * PAGE);
        TieredCache first = start("a", 20);
        start("b", 20);
        formSite();
        List<TestPage> pinned = pages.subList(0, 20);
        assertThat(pinned).allMatch(page -> first.warm(page.key, page, PIN));
        assertThat(first.warm(pages.get(20).key, pages.get(20), PIN))
                .as("past the reservable room")
                .isFalse();
        assertThat(first.stats(STORE).warmedBytes()).isEqualTo(21 * PAGE);
        assertThat(first.siteReads(STORE)).isZero();

        List.copyOf(running).forEach(this::stop);
        TieredCache a = start("a", 20);
        TieredCache b = start("b", 20);
        formSite();
        for (TieredCache cache : running) {
            cache.retainPins(Set.of(PIN.label()), Duration.ZERO);
            cache.retainPins(Set.of(), Duration.ofHours(1));
            read(cache, pages.subList(30, 90));
            assertThat(cache.stats(STORE).pinnedBytes()).isEqualTo(10 * PAGE);
        }
        assertThat(read(a, pinned)).isZero();

        b.retainPins(Set.of(), Duration.ZERO);
        read(b, TestPage.many(OTHER, 20, PAGE));
        assertThat(b.stats(STORE).usedBytes()).isZero();
    }

    @Test
    void aWarmUpDisplacesWhatAFullCacheWouldKeepFromAScan() throws IOException {
        TieredCache a = start("a", 40);
        formSite();
        read(a, pages.subList(0, 40));
        List<TestPage> wanted = pages.subList(40, 70);
        assertThat(wanted).allMatch(page -> a.warm(page.key, page, new Pin("once", false)));
        a.retainPins(Set.of(), Duration.ZERO);
        assertThat(read(a, wanted)).isZero();
    }

    @Test
    void theCurveCoversTheReadsOfAllNodes() throws IOException {
        TieredCache a = start("a", 90);
        TieredCache b = start("b", 90);
        formSite();
        for (int lap = 0; lap < 4; lap++) {
            read(a, pages.subList(0, 20));
            read(b, pages.subList(20, 40));
        }
        assertThat(a.missRatioCurve(STORE).orElseThrow().sizeFor(1).orElseThrow())
                .isEqualTo(40 * PAGE);
    }
}
