package dev.stowage.csi;

import java.util.Arrays;
import java.util.Comparator;

/** What the owner of a claim lets another namespace do with it. */
enum Consent {
    NONE,
    READ_ONLY,
    READ_WRITE;

    /**
     * Reads a list such as {@code partner:rw, audit:ro}. A name alone may read. An entry with any other ending grants
     * nothing, and of several entries for one namespace the strictest holds.
     */
    static Consent of(String list, String namespace) {
        return Arrays.stream(list.split(",", -1))
                .map(entry -> entry.split(":", 2))
                .filter(entry -> !namespace.isEmpty() && entry[0].strip().equals(namespace))
                .map(entry -> switch (entry.length == 1 ? "ro" : entry[1].strip()) {
                    case "ro" -> READ_ONLY;
                    case "rw" -> READ_WRITE;
                    default -> NONE;
                })
                .min(Comparator.naturalOrder())
                .orElse(NONE);
    }
}
