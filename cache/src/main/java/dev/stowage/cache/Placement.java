package dev.stowage.cache;

import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Optional;

/** The placement policies that a user can choose. */
public enum Placement implements PlacementPolicy {
    /** The peer with the most room. */
    MOST_ROOM,
    /** A node that is labelled as stable if one has room, and otherwise the peer with the most. */
    STABLE_FIRST,
    /** None: a node holds only what it has read itself. */
    LOCAL;

    public static final Placement DEFAULT = MOST_ROOM;

    private static final Comparator<Candidate> BY_ROOM =
            Comparator.comparingLong(Candidate::freeBytes).thenComparingLong(Candidate::reclaimableBytes);

    /** Refuses an unknown name with an {@link IllegalArgumentException} that lists the known ones. */
    public static Placement parse(String name) {
        return Arrays.stream(values())
                .filter(placement -> placement.toString().equalsIgnoreCase(name))
                .findFirst()
                .orElseThrow(() -> new IllegalArgumentException("\"%s\" is not a placement policy. Choose one of %s."
                        .formatted(name, Arrays.toString(values()))));
    }

    @Override
    public Optional<Candidate> choose(PageKey page, List<Candidate> candidates) {
        return switch (this) {
            case MOST_ROOM -> candidates.stream().max(BY_ROOM);
            case STABLE_FIRST ->
                candidates.stream().max(Comparator.comparing(Candidate::stable).thenComparing(BY_ROOM));
            case LOCAL -> Optional.empty();
        };
    }

    /** The name in settings. */
    @Override
    public String toString() {
        return name().toLowerCase(Locale.ROOT).replace('_', '-');
    }
}
