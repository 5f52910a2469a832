package dev.stowage.volume.log;

import dev.stowage.ceph.ObjectStoreException;
import dev.stowage.volume.codec.Decoder;
import dev.stowage.volume.codec.Encoder;
import dev.stowage.volume.meta.LogEntry;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;

/** Reaches the mounts that watch a family's log, for a caller that appends without a session. Calls block. */
public record Followers(Replica replica) {
    /** What a mount adds to its reply. One that reads only format 1 adds nothing. */
    public static final int FORMAT = 3;

    private static final Duration REPLY_TIME = Duration.ofSeconds(1);
    private static final int STEPS_AT_ONCE = 4;

    /** Appends entries, and gives the mounts a moment to apply them. */
    public void append(List<? extends LogEntry> entries) {
        replica.append(entries);
        call(replica.position());
    }

    /** Appends a few steps. Waiting for the mounts keeps them from falling so far behind that their leases run out. */
    public void advance(LogEntry.Step step) {
        append(Collections.nCopies(STEPS_AT_ONCE, step));
    }

    /** The sessions that answer, and read only format 1. */
    public List<Integer> outdated() {
        List<Integer> sessions = new ArrayList<>();
        for (byte[] reply : call(0)) {
            Decoder in = new Decoder(reply);
            int session = in.hasMore() ? in.count() : 0;
            if (session != 0 && !in.hasMore()) {
                sessions.add(session);
            }
        }
        return sessions;
    }

    private List<byte[]> call(long position) {
        Log log = replica.log();
        return ObjectStoreException.await(log.objects()
                .broadcast(
                        log.headId(), new Encoder().number(0).number(position).toBytes(), REPLY_TIME));
    }
}
