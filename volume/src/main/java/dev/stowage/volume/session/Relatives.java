package dev.stowage.volume.session;

import dev.stowage.volume.meta.LogEntry;
import dev.stowage.volume.meta.SessionRecord;
import dev.stowage.volume.platform.Platform;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/**
 * The sessions on the family's other trees. They share the log and the blocks with this mount, but no file. So a silent
 * one holds up only clean-up, and gets as long to come back as on a volume that nobody else mounts. Used under the monitor.
 */
final class Relatives {
    private static final Duration QUIET_BEFORE_FENCING = Duration.ofDays(1);

    private final Platform platform;
    private Map<Integer, Heard> sessions = Map.of();

    private record Heard(SessionRecord record, long at) {}

    Relatives(Platform platform) {
        this.platform = platform;
    }

    void update(List<SessionRecord> live) {
        Map<Integer, Heard> now = new TreeMap<>();
        for (SessionRecord record : live) {
            Heard last = sessions.get(record.id());
            now.put(
                    record.id(),
                    last != null && record.isSilentSince(last.record())
                            ? last
                            : new Heard(record, platform.nanoTime()));
        }
        sessions = now;
    }

    /** Whether a session is a relative without a lease, which must catch up before it reads anything. */
    boolean isAway(SessionRecord session) {
        Heard heard = sessions.get(session.id());
        return heard != null
                && platform.nanoTime() - heard.at() > session.opening().timeoutMillis() * 1_000_000;
    }

    List<LogEntry.Close> expiries(long listeningSince) {
        long now = platform.nanoTime();
        return sessions.values().stream()
                .filter(heard -> Math.min(now - heard.at(), now - listeningSince) > QUIET_BEFORE_FENCING.toNanos())
                .map(heard -> heard.record().expiry())
                .toList();
    }
}
