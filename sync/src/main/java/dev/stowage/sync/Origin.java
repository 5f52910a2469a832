package dev.stowage.sync;

import java.util.Optional;

/** The file on the remote side that holds the bytes of a lazy file. */
public record Origin(String path, String version) {
    /** The text that a volume stores for a lazy file. It is part of the stored format. */
    public String reference() {
        return version + "\n" + path;
    }

    /** Reads a {@link #reference}, which anyone may have forged; empty unless it names a valid path. */
    public static Optional<Origin> parse(String reference) {
        int end = reference.indexOf('\n');
        String path = reference.substring(end + 1);
        return end > 0 && Names.fault(path).isEmpty()
                ? Optional.of(new Origin(path, reference.substring(0, end)))
                : Optional.empty();
    }
}
