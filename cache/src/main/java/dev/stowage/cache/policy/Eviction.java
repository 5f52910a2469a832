package dev.stowage.cache.policy;

import java.util.Arrays;

/** The eviction policies that a user can choose. Each takes constant time for an operation. */
public enum Eviction {
    /** Keeps the pages that were read again soonest, so that a scan or a long loop leaves them alone. */
    SCAN_RESISTANT("scan-resistant"),
    LRU("lru"),
    LFU("lfu"),
    RANDOM("random");

    public static final Eviction DEFAULT = SCAN_RESISTANT;

    private final String label;

    Eviction(String label) {
        this.label = label;
    }

    /** Refuses an unknown name with an {@link IllegalArgumentException} that lists the known ones. */
    public static Eviction parse(String name) {
        for (Eviction eviction : values()) {
            if (eviction.label.equalsIgnoreCase(name)) {
                return eviction;
            }
        }
        throw new IllegalArgumentException(
                "\"%s\" is not an eviction policy. Choose one of %s.".formatted(name, Arrays.toString(values())));
    }

    /** The same calls always give the same victims. */
    public <K> EvictionPolicy<K> create() {
        return switch (this) {
            case SCAN_RESISTANT -> new Lirs<>();
            case LRU -> new LeastRecent<>();
            case LFU -> new LeastFrequent<>();
            case RANDOM -> new RandomChoice<>();
        };
    }

    /** The name in settings and on the command line. */
    @Override
    public String toString() {
        return label;
    }
}
