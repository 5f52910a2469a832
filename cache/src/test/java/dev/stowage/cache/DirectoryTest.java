package dev.stowage.cache;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stowage.cache.Directory.Announcement;
import dev.stowage.cache.Directory.Basis;
import dev.stowage.cache.Directory.Location;
import dev.stowage.cache.Directory.Query;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;

class DirectoryTest {
    private static final PageKey PAGE = new TestPage(0, 1).key;
    private static final View VIEW = View.of(List.of("a", "b", "c"));
    private static final Location FETCH = new Location(List.of(), Basis.HOLDING);

    private final Directory directory = new Directory();

    private void holds(String member, PageKey... pages) {
        directory.apply(member, new Announcement(true, List.of(pages), List.of(), VIEW.fingerprint()));
    }

    @Test
    void aMemberWithoutAListMayHoldAnything() {
        holds("b");
        assertThat(directory.locate(new Query(PAGE, List.of(), VIEW.fingerprint()), "a", VIEW, 0))
                .isEqualTo(new Location(List.of("c"), Basis.GUESS));
        assertThat(directory.locate(new Query(PAGE, List.of(), Directory.INCOMPLETE), "a", VIEW, 0))
                .isEqualTo(FETCH);
    }

    @Test
    void aClaimPassesOnWhenItsHolderFailsOrItExpires() {
        VIEW.members().forEach(this::holds);
        assertThat(directory.locate(new Query(PAGE, List.of(), VIEW.fingerprint()), "a", VIEW, 0))
                .isEqualTo(FETCH);
        assertThat(directory.locate(new Query(PAGE, List.of(), VIEW.fingerprint()), "b", VIEW, 0))
                .isEqualTo(new Location(List.of("a"), Basis.FETCHING));
        assertThat(directory.locate(new Query(PAGE, List.of("a"), VIEW.fingerprint()), "b", VIEW, 0))
                .isEqualTo(FETCH);
        assertThat(directory.locate(new Query(PAGE, List.of(), VIEW.fingerprint()), "c", VIEW, 0))
                .isEqualTo(new Location(List.of("b"), Basis.FETCHING));
        assertThat(directory.locate(
                        new Query(PAGE, List.of(), VIEW.fingerprint()),
                        "c",
                        VIEW,
                        Directory.CLAIM_LIFETIME.toNanos() + 1))
                .isEqualTo(FETCH);
    }

    @Test
    void aClaimEndsWhenItsHolderHasEvictedThePageUnannounced() {
        VIEW.members().forEach(this::holds);
        Query query = new Query(PAGE, List.of(), VIEW.fingerprint());
        Announcement gone = new Announcement(false, List.of(), List.of(PAGE), VIEW.fingerprint());
        directory.locate(query, "a", VIEW, 0);

        directory.apply("c", gone);
        assertThat(directory.locate(query, "b", VIEW, 0).members()).containsExactly("a");
        directory.apply("a", gone);
        assertThat(directory.locate(query, "b", VIEW, 0)).isEqualTo(FETCH);
    }

    @Test
    void aHolderThatFetchesItsPageAgainIsWaitedFor() {
        VIEW.members().forEach(this::holds);
        holds("a", PAGE);
        Query query = new Query(PAGE, List.of(), VIEW.fingerprint());

        assertThat(directory.locate(query, "a", VIEW, 0)).isEqualTo(FETCH);
        assertThat(directory.locate(query, "b", VIEW, 0)).isEqualTo(new Location(List.of("a"), Basis.FETCHING));
    }

    @Test
    void aChangeAloneDoesNotRestoreALostList() {
        holds("b", PAGE);
        directory.prune(Set.of("a"), 0);
        directory.apply("b", new Announcement(false, List.of(PAGE), List.of(), VIEW.fingerprint()));
        assertThat(directory.fingerprint("b")).isEqualTo(Directory.INCOMPLETE);
    }

    @Test
    void ofTwoHoldersOnlyOneMayGiveUpItsCopy() {
        holds("a", PAGE);
        holds("b", PAGE);
        assertThat(directory.release(PAGE, "a", List.of("a", "c")))
                .as("b is leaving")
                .isFalse();
        assertThat(directory.release(PAGE, "a", VIEW.members())).isTrue();
        assertThat(directory.release(PAGE, "b", VIEW.members())).isFalse();
    }

    @Test
    void pagesSpreadEvenlyAndOnlyALeaversShareMoves() {
        List<PageKey> keys =
                TestPage.many(3000, 1).stream().map(page -> page.key).toList();
        Map<String, Long> shares = keys.stream().collect(Collectors.groupingBy(VIEW::owner, Collectors.counting()));
        assertThat(shares.values()).hasSize(3).allMatch(share -> share > 900 && share < 1100);
        View smaller = View.of(List.of("a", "c"));
        assertThat(keys)
                .filteredOn(key -> !VIEW.owner(key).equals("b"))
                .allMatch(key -> smaller.owner(key).equals(VIEW.owner(key)));
    }
}
