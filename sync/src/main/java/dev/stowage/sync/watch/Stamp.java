package dev.stowage.sync.watch;

import java.io.IOException;
import java.time.Duration;

/** A text that differs once a folder has changed. Looking for changes takes a fifth of the time at most. */
public abstract sealed class Stamp permits FolderStamp, VolumeStamp {
    private static final Duration LEAST_PAUSE = Duration.ofMillis(500);

    private String stamp = "";
    private long lookAtNanos = System.nanoTime();

    public final synchronized String get() {
        long start = System.nanoTime();
        if (start - lookAtNanos >= 0) {
            try {
                stamp = look();
            } catch (IOException e) {
                stamp = "unreadable";
            }
            long end = System.nanoTime();
            lookAtNanos = end + Math.max(LEAST_PAUSE.toNanos(), 4 * (end - start));
        }
        return stamp;
    }

    abstract String look() throws IOException;
}
