package dev.stowage.sync;

import java.time.Instant;
import java.util.regex.Pattern;

/**
 * A file on its way to a side.
 *
 * @param id 32 hexadecimal digits, the same for every attempt to bring the same version to the same path
 * @param mode the nine permission bits; others are dropped
 */
public record Upload(String id, String path, long size, Instant modified, int mode) {
    private static final Pattern ID = Pattern.compile("[0-9a-f]{32}");

    public Upload {
        if (!ID.matcher(id).matches()) {
            throw new IllegalArgumentException("id must be 32 hexadecimal digits");
        }
        if (size < 0) {
            throw new IllegalArgumentException("size must not be negative, got " + size);
        }
        mode &= 0777;
    }
}
