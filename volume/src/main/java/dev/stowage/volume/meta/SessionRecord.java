package dev.stowage.volume.meta;

import dev.stowage.volume.codec.Decoder;
import dev.stowage.volume.codec.Encoder;
import dev.stowage.volume.kv.Layer;
import dev.stowage.volume.kv.View;
import java.util.List;
import java.util.Optional;

/**
 * A live session. It lasts from mount to unmount, and owns locks and sequence numbers. Each process that takes it up
 * starts a new epoch, which fences the one before and prefixes the ids that the new one makes.
 *
 * @param id the session's first epoch
 * @param opening the entry that began the present epoch
 * @param lastSequence of the last gang that was decided
 * @param renewal the last one of this epoch
 */
public record SessionRecord(int id, int epoch, LogEntry.Open opening, long lastSequence, LogEntry.Renew renewal) {
    public static Optional<SessionRecord> find(View view, int id) {
        return Optional.ofNullable(view.get(Keys.session(id))).map(SessionRecord::decode);
    }

    public static List<SessionRecord> all(View view) {
        return view.under(Keys.SESSIONS, Integer.MAX_VALUE, (_, row) -> decode(row));
    }

    public static List<SessionRecord> on(View view, Tree tree) {
        return all(view).stream().filter(session -> session.tree().equals(tree)).toList();
    }

    public static int privileged(View view) {
        return privileged(view, Tree.FIRST);
    }

    /** The session that may acknowledge changes to a tree before they are in the log, or 0. */
    public static int privileged(View view, Tree tree) {
        return (int) Fields.decode(view.get(Keys.privilege(tree))).get(0);
    }

    public Tree tree() {
        return opening.tree();
    }

    /** The entry that closes the session, unless it renews first. */
    public LogEntry.Close expiry() {
        return new LogEntry.Close(id, epoch, renewal.count());
    }

    /** Whether the session has given no sign of life since it was like this. */
    public boolean isSilentSince(SessionRecord earlier) {
        return expiry().equals(earlier.expiry());
    }

    void store(Layer state) {
        Encoder out = new Encoder().number(id).number(epoch).number(lastSequence);
        opening.encode(out);
        renewal.encode(out);
        state.put(Keys.session(id), out.toBytes());
    }

    private static SessionRecord decode(byte[] row) {
        Decoder in = new Decoder(row);
        int id = in.count();
        int epoch = in.count();
        long lastSequence = in.number();
        return new SessionRecord(
                id, epoch, (LogEntry.Open) LogEntry.decode(in), lastSequence, (LogEntry.Renew) LogEntry.decode(in));
    }
}
