package dev.stowage.sync;

import java.time.Instant;

/**
 * A regular file on one side.
 *
 * @param path relative to the side's root, with {@code /} between names
 * @param mode the nine permission bits; others are dropped
 * @param version means something to its own side only, and changes whenever the bytes do
 * @param busy whether a writer may be in the middle of it
 */
public record Entry(String path, long size, Instant modified, int mode, String version, boolean busy) {
    public Entry {
        if (size < 0) {
            throw new IllegalArgumentException("size must not be negative, got " + size);
        }
        mode &= 0777;
    }
}
