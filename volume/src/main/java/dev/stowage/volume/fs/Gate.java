package dev.stowage.volume.fs;

import static dev.stowage.volume.fs.FsException.Code.EIO;
import static dev.stowage.volume.fs.FsException.Code.EROFS;

import dev.stowage.volume.meta.Keys;
import dev.stowage.volume.meta.Precondition;
import dev.stowage.volume.meta.RangeLock;
import dev.stowage.volume.meta.SessionRecord;
import dev.stowage.volume.meta.Tree;
import dev.stowage.volume.platform.LocalFiles;
import dev.stowage.volume.session.Context;
import dev.stowage.volume.session.Draft;
import dev.stowage.volume.session.Ledger;
import dev.stowage.volume.session.State;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicBoolean;

/**
 * Decides whether a mount may change files. A snapshot's never may. That of a single-node volume may while its session
 * has the hold: a write lock on the root directory, which the kernel never asks for and the log drops with the session.
 */
public final class Gate {
    private static final RangeLock HOLD = new RangeLock(0, 0, true, true, 0, Long.MAX_VALUE, 0);

    private final Context context;
    private final Ledger ledger;
    private final OpenFiles open;
    private final AtomicBoolean regaining = new AtomicBoolean();
    private volatile boolean frozen;

    /** The session that took the hold, 0 if none is needed, or -1 if it is needed and was never had. */
    private volatile int holder;

    /** Whether this process was asked for the hold, and has not only inherited the need. */
    private volatile boolean asked;

    /** A file that exists while the hold is needed, so that the next process serves no change without it. */
    private volatile Optional<Path> marker = Optional.empty();

    Gate(Context context, Ledger ledger, OpenFiles open) {
        this.context = context;
        this.ledger = ledger;
        this.open = open;
    }

    /** Refuses all changes from now on. */
    public void freeze() {
        frozen = true;
    }

    /** Takes up what an earlier process left. Call it once the session is open, and before serving. */
    public void resume(Path markerFile) {
        marker = Optional.of(markerFile);
        if (Files.exists(markerFile)) {
            require(ledger.read(
                    state -> state.view().has(key(state)) ? state.identity().session() : -1));
        }
    }

    /** For a new kernel mount, which inherits no need for the hold.  */
    synchronized void beginConnection() {
        if (!asked) {
            end();
        }
    }

    /** Whether a row of locks is a hold that outlasts the start of a kernel mount. */
    boolean keeps(State state, byte[] locks) {
        return asked && Arrays.equals(locks, key(state));
    }

    /** The hold is no longer needed. */
    public synchronized void end() {
        holder = 0;
        marker.ifPresent(LocalFiles::deleteTree);
    }

    /** Takes the hold, or gives the node that has it. A silent holder is waited for until it is fenced. */
    public Optional<String> hold() {
        synchronized (this) {
            asked = true;
        }
        while (true) {
            SessionRecord taker = ledger.commit(Gate::take);
            if (ledger.read(state -> state.identity().session()) == taker.id()) {
                marker.ifPresent(file -> LocalFiles.get(() -> Files.write(file, new byte[0])));
                require(taker.id());
                return Optional.empty();
            }
            ledger.awaitState(
                    state -> holderIn(state).filter(taker::isSilentSince).isEmpty(),
                    context.tuning().patience());
            if (ledger.read(Gate::holderIn)
                    .filter(now -> now.id() == taker.id())
                    .isPresent()) {
                return Optional.of(taker.opening().node());
            }
        }
    }

    private void require(int session) {
        open.tieToSession();
        holder = session;
        if (regaining.compareAndSet(false, true)) {
            context.workers().repeat("regain its hold", context.tuning().tick(), this::regain);
        }
    }

    /** Takes the hold again after this mount was fenced, unless another node has it. */
    private void regain() {
        if (holdLost()) {
            int taker = ledger.commit(Gate::take).id();
            if (ledger.read(state -> state.identity().session()) == taker) {
                synchronized (this) {
                    holder = holder == 0 ? 0 : taker;
                }
            }
        }
    }

    /** Whether the session that took the hold has been fenced. Never waits for Ceph. */
    public boolean holdLost() {
        return holder != 0
                && context.monitor()
                        .get(() -> SessionRecord.find(context.decided(), holder))
                        .isEmpty();
    }

    /** Whether a handle that could write is still open after a fence broke it. */
    public boolean hasBrokenWriter() {
        return holder != 0 && open.hasBrokenTied();
    }

    void requireOpen(State state) {
        EROFS.throwIf(frozen);
        EIO.throwIf(holder != 0 && holder != state.identity().session());
    }

    private static byte[] key(State state) {
        return Keys.locks(state.tree().number(), Tree.ROOT, state.identity().session());
    }

    /** Gives the session that has the hold once the draft has passed. */
    private static SessionRecord take(Draft draft) {
        Optional<SessionRecord> present = holderIn(draft);
        if (present.isPresent()) {
            return present.get();
        }
        int self = draft.identity().session();
        draft.require(new Precondition.Lockable(draft.tree(), Tree.ROOT, self, HOLD));
        draft.put(key(draft), RangeLock.encodeAll(List.of(HOLD)));
        return SessionRecord.find(draft.view(), self).orElseThrow();
    }

    private static Optional<SessionRecord> holderIn(State state) {
        return state.view().keysUnder(Keys.locks(state.tree().number(), Tree.ROOT)).stream()
                .findFirst()
                .flatMap(key -> SessionRecord.find(state.view(), (int) Keys.tail(key, 4)));
    }
}
