package dev.stowage.volume.meta;

import dev.stowage.volume.codec.Encoder;
import dev.stowage.volume.kv.Layer;
import dev.stowage.volume.kv.View;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/**
 * Decides log entries. The result depends on the state and the entry alone, so every replica comes to the same one.
 * These rules are part of the stored format: changing one changes what old logs mean.
 */
public final class StateMachine {
    private StateMachine() {}

    /** The fate of a gang. One that was sent twice, or by a closed epoch, gets none. */
    public record Verdict(int session, Gang gang, boolean passed) {}

    /** Applies the entry that starts at a cursor. */
    public static List<Verdict> apply(Layer state, LogEntry entry, Cursor at) {
        switch (entry) {
            case LogEntry.Open open -> open(state, open, at.position());
            case LogEntry.Renew renew ->
                live(state, renew.session(), renew.epoch())
                        .filter(session -> renew.count() > session.renewal().count())
                        .ifPresent(session -> new SessionRecord(
                                        session.id(), session.epoch(), session.opening(), session.lastSequence(), renew)
                                .store(state));
            case LogEntry.Close close ->
                live(state, close.session(), close.epoch()).ifPresent(session -> close(state, session, close));
            case LogEntry.Seal _ -> {
                Encoder row = new Encoder();
                at.segment().encode(row);
                state.put(Keys.sealedSegment(at.segment().number()), row.toBytes());
            }
            case LogEntry.Branch branch -> Branching.branch(state, branch);
            case LogEntry.Copy copy -> Branching.copy(state, copy);
            case LogEntry.Drop drop -> {
                if (Branching.drop(state, drop)) {
                    SessionRecord.on(state, drop.tree()).forEach(session -> close(state, session, session.expiry()));
                }
            }
            case LogEntry.Batch batch -> {
                return live(state, batch.session(), batch.epoch())
                        .map(session -> decide(state, session, batch, at.position()))
                        .orElse(List.of());
            }
        }
        return List.of();
    }

    private static Optional<SessionRecord> live(View state, int session, int epoch) {
        return SessionRecord.find(state, session).filter(found -> found.epoch() == epoch);
    }

    private static void open(Layer state, LogEntry.Open open, long position) {
        Optional<SessionRecord> previous = SessionRecord.all(state).stream()
                .filter(session -> session.opening().nonce() == open.nonce())
                .findFirst();
        if (previous.map(SessionRecord::epoch).orElse(0) != open.previousEpoch()
                || TreeState.of(state, open.tree()) != TreeState.WHOLE) {
            return;
        }
        int epoch = Math.toIntExact(Fields.add(state, Keys.LAST_EPOCH, 0, 1));
        int id = previous.map(SessionRecord::id).orElse(epoch);
        // A session that is taken up again may hold orphans that it has not told of yet, so its position stands.
        LogEntry.Renew renewal = previous.map(SessionRecord::renewal)
                .map(last -> new LogEntry.Renew(id, epoch, 0, last.position(), 0, last.heldOrphans()))
                .orElse(new LogEntry.Renew(id, epoch, 0, position, 0, List.of()));
        new SessionRecord(
                        id,
                        epoch,
                        open,
                        previous.map(SessionRecord::lastSequence).orElse(0L),
                        renewal)
                .store(state);
        if (previous.isPresent()) {
            state.put(Keys.brokenEpoch(open.previousEpoch()), new byte[0]);
        }
    }

    private static void close(Layer state, SessionRecord session, LogEntry.Close close) {
        if (close.lastRenewal() != LogEntry.Close.BY_ITSELF) {
            if (close.lastRenewal() != session.renewal().count()) {
                return;
            }
            state.put(Keys.brokenEpoch(session.epoch()), new byte[0]);
        }
        state.delete(Keys.session(session.id()));
        state.keysUnder(Keys.requests(session.id())).forEach(state::delete);
        state.keysUnder(Keys.LOCKS).stream()
                .filter(key -> Keys.tail(key, 4) == session.id())
                .forEach(state::delete);
        if (SessionRecord.privileged(state, session.tree()) == session.id()) {
            state.delete(Keys.privilege(session.tree()));
        }
    }

    private static List<Verdict> decide(Layer state, SessionRecord session, LogEntry.Batch batch, long position) {
        if (batch.gangs().isEmpty() || batch.gangs().getFirst().sequence() <= session.lastSequence()) {
            return List.of();
        }
        for (Block block : batch.blocks()) {
            state.put(Keys.block(block.id()), block.row());
            state.put(Keys.unreferenced(block.id()), new byte[0]);
        }
        List<Fork> copies = Fork.outOf(state, session.tree()).stream()
                .filter(fork -> fork.phase() == Fork.BEGUN)
                .toList();
        int privileged = SessionRecord.privileged(state, session.tree());
        boolean allowed = privileged == 0 || privileged == session.id();
        List<Verdict> verdicts = new ArrayList<>();
        for (Gang gang : batch.gangs()) {
            verdicts.add(new Verdict(session.id(), gang, allowed && apply(state, gang, position, copies)));
        }
        new SessionRecord(
                        session.id(),
                        session.epoch(),
                        session.opening(),
                        batch.gangs().getLast().sequence(),
                        session.renewal())
                .store(state);
        return verdicts;
    }

    private static boolean apply(Layer state, Gang gang, long position, List<Fork> copies) {
        if (copies.isEmpty()) {
            return gang.apply(state, position);
        }
        Layer changes = new Layer(state);
        boolean passed = gang.apply(changes, position);
        copies.forEach(fork -> Branching.preserve(state, changes, fork));
        state.absorb(changes);
        return passed;
    }
}
