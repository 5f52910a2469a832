package dev.stowage.cache;

import static dev.stowage.cache.TestPage.STORE;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stowage.cache.churn.RepairSettings;
import java.io.IOException;
import java.util.List;
import org.junit.jupiter.api.Test;

class SafeguardTest extends TestSite {
    private final List<TestPage> pages = TestPage.many(40, PAGE);

    @Test
    void theLeastQueriedPagesAreCopiedToTheStableNodeAndOutliveTheirHolder() throws IOException {
        settings = given -> given.withRepair(new RepairSettings(0.25, 2, 1));
        TieredCache a = start("a", 100);
        TieredCache ordinary = start("b", 100);
        start("stable", 100).setRole(NodeRole.STABLE);
        read(a, pages);
        read(a, pages.subList(10, 40));
        formSite();
        a.repair();
        relist();
        a.repair();
        assertThat(onDisk("stable", pages)).isEqualTo(pages.subList(0, 10));
        assertThat(a.stats(STORE).repairedPages()).isEqualTo(10);
        assertThat(ordinary.diskBytesUsed()).isZero();

        stop(a);
        awaitWholeDirectory();
        assertThat(read(ordinary, pages)).isEqualTo(30);
    }

    @Test
    void theRepairRatioBoundsTheCopies() throws IOException {
        settings = given -> given.withRepair(new RepairSettings(1, 2, 0.1));
        TieredCache a = start("a", 100);
        start("stable", 100).setRole(NodeRole.STABLE);
        read(a, pages);
        formSite();
        a.repair();
        assertThat(onDisk("stable", pages)).hasSize(4);
    }

    @Test
    void aLeavingNodeHandsOverItsSoleCopiesAndItsPins() throws IOException {
        TieredCache a = start("a", 100);
        TieredCache b = start("b", 100);
        a.join(STORE, KEY, List.of());
        assertThat(pages.subList(0, 10)).allMatch(page -> a.warm(page.key, page, new Pin("models", true)));
        read(a, pages);
        read(b, pages.subList(5, 20));
        formSite();

        a.setRole(NodeRole.LEAVING);
        await(() -> a.lastHandover().isPresent());
        assertThat(a.lastHandover().orElseThrow().leftPages()).isZero();
        assertThat(a.stats(STORE).handedOverPages()).isEqualTo(25);
        assertThat(b.stats(STORE).pinnedBytes()).isEqualTo(10 * PAGE);
        a.settle();
        assertThat(a.stats(STORE).pinnedBytes()).isZero();
        stop(a);
        assertThat(read(b, pages)).isZero();
    }

    @Test
    void aHandoverEvictsNoSoleCopyAndSaysWhatIsLeft() throws IOException {
        TieredCache a = start("a", 100);
        TieredCache b = start("b", 20);
        read(a, pages.subList(0, 25));
        read(b, pages.subList(25, 40));
        formSite();
        a.handOver();
        relist();
        assertThat(a.handOver()).isEqualTo(new Handover(0, 20));
        assertThat(onDisk("b", pages)).hasSize(20).containsAll(pages.subList(25, 40));
    }
}
