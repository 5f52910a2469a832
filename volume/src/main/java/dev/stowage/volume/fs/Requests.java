package dev.stowage.volume.fs;

import dev.stowage.volume.meta.Fields;
import dev.stowage.volume.meta.Keys;
import dev.stowage.volume.session.Draft;
import dev.stowage.volume.session.Identity;
import dev.stowage.volume.session.Ledger;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.ToLongFunction;

/**
 * Makes changes safe to repeat. Each one records its request's id in its own transaction, in a row for its slot. So a
 * process that is sent a request again can tell whether its predecessor carried it out.
 */
final class Requests {
    private final Ledger ledger;
    private final OpenFiles open;
    private final Gate gate;

    Requests(Ledger ledger, OpenFiles open, Gate gate) {
        this.gate = gate;
        this.open = open;
        this.ledger = ledger;
    }

    /** Commits a change at most once, and gives the inode number that the drafter gave. */
    long commit(Caller caller, ToLongFunction<Draft> drafter) {
        Optional<Long> done = earlierResult(caller);
        if (done.isPresent()) {
            return done.get();
        }
        return ledger.commit(draft -> {
            gate.requireOpen(draft);
            long result = drafter.applyAsLong(draft);
            if (caller.request() != 0 && !draft.isEmpty()) {
                Identity identity = draft.identity();
                draft.put(
                        Keys.request(identity.session(), identity.epoch(), caller.slot()),
                        Fields.of(caller.request(), result).encode());
            }
            return result;
        });
    }

    /** What the drafter gave, if an earlier process has carried the request out. */
    Optional<Long> earlierResult(Caller caller) {
        if (caller.resent()) {
            Optional<Fields> done = ledger.read(state -> state
                    .view()
                    .under(Keys.requests(state.identity().session()), Integer.MAX_VALUE, (_, row) -> Fields.decode(row))
                    .stream()
                    .filter(row -> row.get(0) == caller.request())
                    .findFirst());
            if (done.isPresent()) {
                ledger.flush(0);
                return Optional.of(done.get().get(1));
            }
            // The rows went with the old session, so nobody can tell.
            FsException.Code.EIO.throwIf(open.sessionReplaced());
        }
        return Optional.empty();
    }

    void run(Caller caller, Consumer<Draft> drafter) {
        commit(caller, draft -> {
            drafter.accept(draft);
            return 0;
        });
    }
}
