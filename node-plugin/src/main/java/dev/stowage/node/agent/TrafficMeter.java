package dev.stowage.node.agent;

import dev.stowage.crds.CacheReport;
import java.time.Duration;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/** Turns one store's counts of bytes into rates, over windows of at least a given length. */
final class TrafficMeter {
    private record Sample(long downloaded, long uploaded, Instant at) {}

    private final Duration window;
    private @Nullable Sample start;
    private CacheReport.Traffic traffic = CacheReport.Traffic.NONE;

    TrafficMeter(Duration window) {
        this.window = window;
    }

    void observe(long downloadedBytes, long uploadedBytes, Instant now) {
        if (start != null && !now.isBefore(start.at())) {
            long millis = Duration.between(start.at(), now).toMillis();
            if (millis < window.toMillis()) {
                return;
            }
            traffic = new CacheReport.Traffic(
                    rate(downloadedBytes - start.downloaded(), millis), rate(uploadedBytes - start.uploaded(), millis));
        }
        start = new Sample(downloadedBytes, uploadedBytes, now);
    }

    /** The rates of the last whole window. */
    CacheReport.Traffic traffic() {
        return traffic;
    }

    private static long rate(long bytes, long millis) {
        return Math.round(bytes * 8000.0 / millis);
    }
}
