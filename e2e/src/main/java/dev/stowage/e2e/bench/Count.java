package dev.stowage.e2e.bench;

/** A counter of bytes at a moment of {@link System#nanoTime}. */
record Count(long bytes, long nanos) {
    static Count now(long bytes) {
        return new Count(bytes, System.nanoTime());
    }

    long bitsPerSecondSince(Count earlier) {
        return Math.round((bytes - earlier.bytes) * 8e9 / (nanos - earlier.nanos));
    }
}
