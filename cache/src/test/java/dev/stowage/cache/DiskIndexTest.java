package dev.stowage.cache;

import static dev.stowage.cache.TestPage.STORE;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stowage.cache.DiskIndex.Hold;
import dev.stowage.cache.DiskIndex.Victim;
import dev.stowage.cache.policy.Eviction;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

class DiskIndexTest {
    private static final long ALL = 100 * 4096;

    private final List<PageKey> keys =
            TestPage.many(3, 1).stream().map(page -> page.key).toList();

    private DiskIndex filled(long maxPages) {
        DiskIndex index = new DiskIndex(
                new CacheSettings(Path.of("unused"), 0, ALL, 0, Duration.ofSeconds(1)).withEviction(Eviction.LRU),
                maxPages,
                0);
        keys.forEach(key -> index.add(key, 1, Hold.NONE));
        return index;
    }

    @Test
    void evictsPastItsNumberOfPagesThoughBytesAreLeft() {
        DiskIndex index = filled(2);
        assertThat(index.surplus(ALL)).isEqualTo(new Victim(keys.getFirst(), 1, false));
        index.remove(keys.getFirst());
        assertThat(index.surplus(ALL)).isNull();
        assertThat(index.fits(STORE, 1, ALL)).isFalse();
    }

    @Test
    void aSpareInUseOutlastsPagesThatHaveGoneIdle() {
        DiskIndex index = filled(100);
        index.spare(keys.getLast(), true);
        assertThat(index.victimFor(STORE, 1)).isEqualTo(new Victim(keys.getLast(), 1, true));

        index.age(DiskIndex.IDLE_AFTER.toNanos() + 1);
        index.use(keys.getLast());
        assertThat(index.victimFor(STORE, 1)).isEqualTo(new Victim(keys.getFirst(), 1, false));
        assertThat(index.room(STORE, 3 * 4096)).isEqualTo(new Standing.Room(3 * 4096, 0, 3 * 4096));
    }

    @Test
    void pinsInTheSharedPartitionGiveWayToAPartition() {
        DiskIndex index = filled(100);
        keys.forEach(key -> index.hold(key, Hold.LASTING));
        index.reserve(Map.of("00000000000000bb", ALL - 4096));
        assertThat(index.usage(STORE).pinnedBytes()).isEqualTo(4096);
    }

    @Test
    void aPassingHoldEndsByItself() {
        DiskIndex index = filled(100);
        keys.forEach(key -> index.hold(key, Hold.PASSING));
        assertThat(index.victimFor(STORE, 1)).isNull();
        index.age(DiskIndex.IDLE_AFTER.toNanos() + 1);
        assertThat(index.victimFor(STORE, 1)).isNotNull();
    }

    @Test
    void pinnedPagesMakeWayForTheFloorAlone() {
        DiskIndex index = filled(100);
        keys.forEach(key -> index.hold(key, Hold.LASTING));
        assertThat(index.victimFor(STORE, 1)).isNull();
        assertThat(index.surplus(3 * 4096)).isNull();
        assertThat(index.surplus(2 * 4096)).isNotNull();
    }
}
