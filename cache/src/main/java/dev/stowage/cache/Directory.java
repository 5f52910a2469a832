package dev.stowage.cache;

import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * This node's share of one store's directory: who holds a page, and who is fetching it.
 *
 * <p>All of it is hearsay that may be lost. Each member's list carries the fingerprint of the {@link View} that it was
 * made for. A member that finds another one there sends its list again, and until then it counts as a possible holder
 * of every page.
 */
final class Directory {
    /** How long others wait for a node that keeps saying that it is fetching a page. Pacing can make that long. */
    static final Duration CLAIM_LIFETIME = Duration.ofMinutes(5);

    static final long INCOMPLETE = 0;
    private static final int MAX_HOLDERS_GIVEN = 3;
    private static final int MAX_CLAIMS = 100_000;
    private static final int MAX_PAGES_PER_MEMBER = 1_000_000;

    private final Map<String, Holdings> members = new HashMap<>();
    private final Map<PageKey, Claim> claims = new HashMap<>();

    private static final class Holdings {
        final Set<PageKey> pages = new HashSet<>();
        long fingerprint = INCOMPLETE;
    }

    private record Claim(String member, long sinceNanos) {
        boolean expired(long nowNanos) {
            return nowNanos - sinceNanos > CLAIM_LIFETIME.toNanos();
        }
    }

    /**
     * A change to what a member holds.
     *
     * @param restart whether to forget what the member said before
     * @param fingerprint that of the view for which the list is now whole, or {@link #INCOMPLETE}
     */
    record Announcement(boolean restart, List<PageKey> held, List<PageKey> gone, long fingerprint) {}

    /**
     * Whom to ask for a page. With nobody named, the asker is now the one who fetches it.
     */
    record Location(List<String> members, Basis basis) {}

    /** Why members are named. The names go over the wire. */
    enum Basis {
        HOLDING,
        /** Still fetching, and worth waiting for. */
        FETCHING,
        /** Their lists are not to be trusted. */
        GUESS
    }

    /**
     * @param tried the members that have failed the asker
     * @param fingerprint that of the view by which the asker chose this owner, or {@link #INCOMPLETE} for no guesses
     */
    record Query(PageKey key, List<String> tried, long fingerprint) {}

    /**
     * The holders of some pages.
     *
     * @param holders for each page in turn
     * @param fingerprint that of the owner's view if every member's list is whole for it, or {@link #INCOMPLETE}
     */
    record Census(List<List<String>> holders, long fingerprint) {}

    /** Gives those of a whole list's pages that another member holds too. */
    synchronized List<PageKey> apply(String member, Announcement announcement) {
        if (announcement.restart()) {
            members.put(member, new Holdings());
        }
        Holdings holdings = members.get(member);
        if (holdings == null) {
            return List.of();
        }
        boolean wholeList = holdings.fingerprint == INCOMPLETE;
        for (PageKey key : announcement.gone()) {
            // A page that came and went between two announcements was never listed, so its claim still stands.
            if (!holdings.pages.remove(key)) {
                claims.computeIfPresent(key, (_, claim) -> claim.member().equals(member) ? null : claim);
            }
        }
        for (PageKey key : announcement.held()) {
            if (holdings.pages.size() < MAX_PAGES_PER_MEMBER) {
                holdings.pages.add(key);
                claims.remove(key);
            }
        }
        holdings.fingerprint = announcement.fingerprint();
        return wholeList
                ? announcement.held().stream()
                        .filter(key -> members.values().stream()
                                .anyMatch(other -> other != holdings && other.pages.contains(key)))
                        .toList()
                : List.of();
    }

    /**
     * Strikes the asker off a page's holders if one of these members holds it too. Of two holders that ask at once, one
     * is refused, so a page is never lost by each counting on the other.
     */
    synchronized boolean release(PageKey key, String asker, List<String> staying) {
        if (staying.stream()
                .noneMatch(member -> !member.equals(asker) && pagesOf(member).contains(key))) {
            return false;
        }
        Holdings holdings = members.get(asker);
        if (holdings != null) {
            holdings.pages.remove(key);
        }
        return true;
    }

    synchronized Census census(List<PageKey> keys, View view) {
        return new Census(
                keys.stream()
                        .map(key -> view.members().stream()
                                .filter(member -> pagesOf(member).contains(key))
                                .toList())
                        .toList(),
                isWhole(view) ? view.fingerprint() : INCOMPLETE);
    }

    /** Whether every member of the view has sent its whole list for that view. */
    synchronized boolean isWhole(View view) {
        long expected = view.fingerprint();
        return view.members().stream().allMatch(member -> fingerprint(member) == expected);
    }

    /** Forgets a member's list, and gives the number of its copies. */
    synchronized int forget(String member) {
        Holdings holdings = members.remove(member);
        return holdings == null
                ? 0
                : (int) holdings.pages.stream()
                        .filter(entry -> !Listing.isAlias(entry))
                        .count();
    }

    private Set<PageKey> pagesOf(String member) {
        Holdings holdings = members.get(member);
        return holdings == null ? Set.of() : holdings.pages;
    }

    synchronized long fingerprint(String member) {
        Holdings holdings = members.get(member);
        return holdings == null ? INCOMPLETE : holdings.fingerprint;
    }

    synchronized Location locate(Query query, String asker, View view, long nowNanos) {
        PageKey key = query.key();
        PageKey inMemory = Listing.alias(key);
        List<String> tried = query.tried();
        List<String> holders = new ArrayList<>();
        List<String> unknown = new ArrayList<>();
        Claim claim = claims.get(key);
        String fetcher = claim == null || claim.expired(nowNanos) ? null : claim.member();
        for (String member : view.members()) {
            // A member that is fetching may still be listed for the copy that it has just evicted.
            if (member.equals(asker) || member.equals(fetcher) || tried.contains(member)) {
                continue;
            }
            Holdings holdings = members.get(member);
            if (holdings != null && (holdings.pages.contains(key) || holdings.pages.contains(inMemory))) {
                holders.add(member);
            } else if (holdings == null || holdings.fingerprint != query.fingerprint()) {
                unknown.add(member);
            }
        }
        if (!holders.isEmpty()) {
            return some(holders, key, Basis.HOLDING);
        }
        if (fetcher != null && !fetcher.equals(asker) && !tried.contains(fetcher)) {
            return new Location(List.of(fetcher), Basis.FETCHING);
        }
        if (!unknown.isEmpty() && query.fingerprint() != INCOMPLETE) {
            return some(unknown, key, Basis.GUESS);
        }
        if (claims.size() < MAX_CLAIMS || claim != null) {
            claims.put(key, new Claim(asker, nowNanos));
        }
        return new Location(List.of(), Basis.HOLDING);
    }

    private static Location some(List<String> members, PageKey key, Basis basis) {
        Collections.rotate(members, key.hashCode()); // Spreads a file's pages over its holders.
        return new Location(members.stream().limit(MAX_HOLDERS_GIVEN).toList(), basis);
    }

    /** Forgets old claims, and nodes that have left the site. */
    synchronized void prune(Set<String> present, long nowNanos) {
        members.keySet().retainAll(present);
        claims.values().removeIf(claim -> claim.expired(nowNanos));
    }
}
