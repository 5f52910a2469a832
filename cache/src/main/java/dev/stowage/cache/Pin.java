package dev.stowage.cache;

import java.util.regex.Pattern;

/**
 * Keeps pages from eviction until {@link TieredCache#retainPins} leaves its label out.
 *
 * @param label 1 to 80 lower-case letters, digits and hyphens
 * @param lasting whether the pin outlives a restart and counts against the reservable room. A pin that is not lasting
 *     only keeps a warm-up from evicting its own pages.
 */
public record Pin(String label, boolean lasting) {
    private static final Pattern LABEL = Pattern.compile("[a-z0-9-]{1,80}");

    public Pin {
        // The label becomes a file name.
        if (!isLabel(label)) {
            throw new IllegalArgumentException(
                    "A pin's label is 1 to 80 lower-case letters, digits and hyphens, got \"" + label + "\"");
        }
    }

    static boolean isLabel(String text) {
        return LABEL.matcher(text).matches();
    }
}
