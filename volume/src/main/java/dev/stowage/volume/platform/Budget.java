package dev.stowage.volume.platform;

import java.time.Duration;
import java.util.HashMap;
import java.util.Map;

/** Memory that all mounts of a process draw on. No user gets more than a third, so none can hold up the others alone. */
public final class Budget {
    private final Monitor monitor;
    private final long totalBytes;
    private final long shareBytes;
    private final Map<String, Long> taken = new HashMap<>();
    private long takenBytes;

    public Budget(Platform platform, long totalBytes) {
        this.monitor = new Monitor(platform);
        this.totalBytes = totalBytes;
        this.shareBytes = totalBytes / 3;
    }

    /** Gives false if the bytes did not come free in time. Asking for more than a share takes all of it. */
    public boolean take(String user, long bytes, Duration patience) {
        long wanted = Math.min(bytes, shareBytes);
        return monitor.get(() -> {
            boolean free = monitor.await(
                    () -> taken.getOrDefault(user, 0L) + wanted <= shareBytes && takenBytes + wanted <= totalBytes,
                    patience);
            if (free) {
                add(user, wanted);
            }
            return free;
        });
    }

    public void giveBack(String user, long bytes) {
        monitor.run(() -> {
            add(user, -Math.min(bytes, shareBytes));
            monitor.signal();
        });
    }

    private void add(String user, long bytes) {
        takenBytes += bytes;
        taken.merge(user, bytes, Long::sum);
        taken.remove(user, 0L);
    }
}
