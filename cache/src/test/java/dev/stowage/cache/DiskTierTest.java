package dev.stowage.cache;

import static dev.stowage.cache.TestPage.STORE;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stowage.cache.PageCache.Part;
import dev.stowage.cache.policy.Eviction;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.IntFunction;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class DiskTierTest {
    @TempDir
    Path folder;

    private final AtomicLong clock = new AtomicLong();
    private final AtomicLong mostOnDisk = new AtomicLong();
    private ExecutorService writer;
    private Duration patience = Duration.ofMinutes(1);
    private Eviction eviction = Eviction.LRU;
    private Disk disk;
    private DiskHealth health;

    /** A disk whose reads take a chosen time on the test's clock, and whose calls can fail. */
    private final class Disk extends PageFiles {
        volatile Duration readTime = Duration.ZERO;
        volatile CompletableFuture<Boolean> readsGoOn = CompletableFuture.completedFuture(true);
        volatile boolean readsFail;
        volatile boolean writesFail;

        Disk() {
            super(folder);
        }

        @Override
        byte[] read(PageKey key, IntFunction<byte[]> arrays) throws IOException {
            clock.addAndGet(readTime.toNanos());
            readsGoOn.join();
            if (readsFail) {
                throw new IOException("Input/output error");
            }
            return super.read(key, arrays);
        }

        @Override
        void write(PageKey key, byte[] page, boolean behind) throws IOException {
            super.write(key, writesFail ? new byte[1] : page, behind);
            if (writesFail) {
                throw new IOException("No space left on device");
            }
        }

        /** As on a file system of 1 MiB that holds nothing else. */
        @Override
        long freeBytes() throws IOException {
            long used = bytesOnDisk();
            mostOnDisk.accumulateAndGet(used, Math::max);
            return (1 << 20) - used;
        }
    }

    private DiskTier start(long limit, long floor) {
        writer = Executors.newSingleThreadExecutor();
        disk = new Disk();
        health = new DiskHealth(folder, clock::get);
        DiskTier tier = new DiskTier(
                new CacheSettings(folder, 0, limit, floor, patience).withEviction(eviction),
                disk,
                health,
                writer,
                _ -> {});
        tier.start();
        return tier;
    }

    private void settle() {
        CompletableFuture.runAsync(() -> {}, writer).join();
    }

    private long bytesOnDisk() throws IOException {
        try (Stream<Path> files = Files.walk(folder)) {
            return files.filter(Files::isRegularFile)
                    .mapToLong(file -> file.toFile().length())
                    .sum();
        }
    }

    @Test
    void servesAPageWhoseWriteIsPending() throws IOException {
        TestPage page = new TestPage(1, 10_000);
        CompletableFuture<Void> stalledDisk = new CompletableFuture<>();
        try (DiskTier tier = start(1 << 20, 0)) {
            writer.execute(stalledDisk::join);
            try {
                tier.put(page.key, page.bytes);
                byte[] part = new byte[100];
                assertThat(tier.read(page.key, new Part(9_900, part))).isEqualTo(10_000);
                assertThat(part).isEqualTo(Arrays.copyOfRange(page.bytes, 9_900, 10_000));
                assertThat(tier.read(page.key)).isEqualTo(page.bytes);
                assertThat(bytesOnDisk()).isZero();
            } finally {
                stalledDisk.complete(null);
            }
        }
        assertThat(bytesOnDisk()).isEqualTo(10_000);
    }

    @Test
    void readsThePagesChecksumsOnceAndAnewAfterItWasDropped() throws IOException {
        TestPage page = new TestPage(1, 10_000);
        byte[] table = new byte[10];
        Part[] parts = {new Part(0, new byte[100]), new Part(9_990, table)};
        try (DiskTier tier = start(1 << 20, 0)) {
            tier.put(page.key, page.bytes);
            settle();
            tier.read(page.key, parts);
            Files.write(disk.path(page.key), new byte[100]);
            Arrays.fill(table, (byte) 0);

            assertThat(tier.read(page.key, parts)).isEqualTo(10_000);
            assertThat(parts[0].into()).containsOnly(0);
            assertThat(table).isEqualTo(Arrays.copyOfRange(page.bytes, 9_990, 10_000));

            tier.drop(page.key);
            tier.put(page.key, new byte[10_000]);
            settle();
            tier.read(page.key, parts);
            assertThat(table).containsOnly(0);
        }
    }

    @Test
    void evictsTheLeastRecentlyUsedAndCountsTinyPagesAsWholeBlocks() {
        List<TestPage> pages = TestPage.many(4, 1);
        try (DiskTier tier = start(3 * 4096, 0)) {
            pages.subList(0, 3).forEach(page -> tier.put(page.key, page.bytes));
            settle();
            assertThat(tier.read(pages.get(0).key)).isNotNull();
            tier.put(pages.get(3).key, pages.get(3).bytes);
            settle();
            assertThat(tier.keys(STORE))
                    .containsExactlyInAnyOrder(pages.get(0).key, pages.get(2).key, pages.get(3).key);
        }
    }

    @Test
    void keepsItsLimitUnderManyWritersAndShrinksToANewOne() throws IOException {
        try (DiskTier tier = start(20 * 8192, 0);
                ExecutorService callers = Executors.newFixedThreadPool(8)) {
            TestPage.many(400, 8192).forEach(page -> callers.execute(() -> tier.put(page.key, page.bytes)));
        }
        assertThat(bytesOnDisk()).isEqualTo(20 * 8192);
        assertThat(mostOnDisk).hasValue(20 * 8192);
        start(5 * 8192, 0).close();
        assertThat(bytesOnDisk()).isEqualTo(5 * 8192);
    }

    @Test
    void givesEverythingBackBelowTheFreeSpaceFloorButLeavesOtherFiles() throws IOException {
        List<TestPage> pages = TestPage.many(2, 5000);
        Files.writeString(folder.resolve("notes"), "abc");
        try (DiskTier tier = start(1 << 20, 0)) {
            tier.put(pages.get(0).key, pages.get(0).bytes);
        }
        try (DiskTier tier = start(1 << 20, Long.MAX_VALUE / 2)) {
            tier.put(pages.get(1).key, pages.get(1).bytes);
            settle();
            assertThat(tier.keys(STORE)).isEmpty();
            assertThat(tier.state()).isEqualTo(DiskState.FULL);
        }
        assertThat(bytesOnDisk()).isEqualTo(3);
    }

    @Test
    void keepsItsFloorUnderManyWriters() {
        try (DiskTier tier = start(1 << 20, (1 << 20) - 10 * 8192);
                ExecutorService callers = Executors.newFixedThreadPool(8)) {
            TestPage.many(200, 8192).forEach(page -> callers.execute(() -> tier.put(page.key, page.bytes)));
        }
        assertThat(mostOnDisk).hasValue(10 * 8192);
    }

    @Test
    void stepsAsideWhileItIsSlowerThanTheNextTier() {
        TestPage page = new TestPage(0, 100);
        try (DiskTier tier = start(1 << 20, 0)) {
            tier.put(page.key, page.bytes);
            settle();
            health.nextTierTook(Duration.ofMillis(50).toNanos());
            for (int millis : new int[] {40, 60}) {
                disk.readTime = Duration.ofMillis(millis);
                for (int i = 0; i < DiskHealth.READS_JUDGED; i++) {
                    assertThat(tier.read(page.key)).isEqualTo(page.bytes);
                }
            }
            assertThat(tier.state()).isEqualTo(DiskState.SLOW);
            assertThat(tier.read(page.key)).isNull();
            assertThat(tier.room(STORE).fits(1)).isFalse();

            clock.addAndGet(DiskHealth.PAUSE.toNanos());
            assertThat(tier.read(page.key)).isEqualTo(page.bytes);
        }
    }

    @Test
    void pagesThatQueueBehindEachOtherDoNotMakeItSlow() {
        health = new DiskHealth(folder, clock::get);
        health.nextTierTook(Duration.ofMillis(1).toNanos());
        long gap = Duration.ofMillis(1).toNanos();
        for (int i = 0; i < 100; i++) {
            assertThat(health.beginRead(clock.addAndGet(gap))).isTrue();
            if (i >= 16) {
                health.readEnded(clock.get() - 16 * gap, true, true);
            }
        }
    }

    @Test
    void stepsAsideWhileAReadHangs() {
        patience = Duration.ofMillis(100);
        TestPage page = new TestPage(0, 100);
        try (DiskTier tier = start(1 << 20, 0)) {
            tier.put(page.key, page.bytes);
            settle();
            disk.readTime = DiskHealth.STUCK_AFTER.plusNanos(1);
            disk.readsGoOn = new CompletableFuture<>();
            assertThat(tier.read(page.key)).isNull();
            TestSite.await(() -> tier.state() == DiskState.SLOW);
            disk.readsGoOn.complete(true);
            TestSite.await(() -> tier.state() == DiskState.SERVING);
        }
    }

    @Test
    void pagesThatAreHandedOverReplaceIdleOnesAndNeverEachOther() {
        eviction = Eviction.DEFAULT;
        List<TestPage> pages = TestPage.many(45, 4096);
        try (DiskTier tier = start(20 * 4096, 0)) {
            pages.subList(0, 20).forEach(page -> tier.put(page.key, page.bytes));
            settle();
            clock.addAndGet(DiskIndex.IDLE_AFTER.toNanos() + 1);
            tier.keepUp();
            List<PageKey> kept = pages.subList(20, 45).stream()
                    .filter(page -> {
                        tier.settle();
                        return tier.keep(
                                        new Delivery(page.key, Delivery.Purpose.PLACE, List.of()), page.bytes, patience)
                                == Delivery.Outcome.KEPT;
                    })
                    .map(page -> page.key)
                    .toList();
            assertThat(kept).hasSize(20).containsExactlyInAnyOrderElementsOf(tier.written(STORE));
        }
    }

    @Test
    void stepsAsideWhileItFailsAndThenTriesAgain() throws IOException {
        List<TestPage> pages = TestPage.many(20, 100);
        try (DiskTier tier = start(1 << 20, 0)) {
            pages.subList(0, 10).forEach(page -> tier.put(page.key, page.bytes));
            settle();
            disk.writesFail = true;
            pages.forEach(page -> tier.put(page.key, page.bytes));
            settle();
            assertThat(tier.state()).isEqualTo(DiskState.FAILING);
            assertThat(bytesOnDisk()).as("no torn file stays").isEqualTo(10 * 100);
            assertThat(tier.read(pages.getFirst().key)).as("reads go on").isNotNull();

            disk.readsFail = true;
            pages.forEach(page -> assertThat(tier.read(page.key)).isNull());
            assertThat(tier.keys(STORE)).hasSize(10 - DiskHealth.ERRORS_IN_A_ROW);

            disk.readsFail = false;
            disk.writesFail = false;
            clock.addAndGet(DiskHealth.PAUSE.toNanos());
            pages.forEach(page -> tier.put(page.key, page.bytes));
            settle();
            pages.forEach(page -> assertThat(tier.read(page.key)).isEqualTo(page.bytes));
        }
    }
}
