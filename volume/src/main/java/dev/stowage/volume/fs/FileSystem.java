package dev.stowage.volume.fs;

import static dev.stowage.volume.fs.FsException.Code.ESTALE;

import dev.stowage.volume.block.BlockReader;
import dev.stowage.volume.meta.Keys;
import dev.stowage.volume.platform.Budget;
import dev.stowage.volume.session.Context;
import dev.stowage.volume.session.Ledger;
import dev.stowage.volume.session.State;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.LongSupplier;

/**
 * One volume on one node. Inode numbers are never reused, and handles survive a restart, so a new process can go on
 * serving the same kernel. Operations are safe from any thread. They refuse with {@link FsException}, and any other
 * exception is a fault.
 */
public final class FileSystem {
    private final Ledger ledger;
    private final OpenFiles open;
    private final Consequences consequences;
    private final Directories directories;
    private final Names names;
    private final Attributes attributes;
    private final Space space;
    private final Reads reads;
    private final Writes writes;
    private final Locks locks;
    private final Gate gate;
    private final MountGroup group;
    private final OutsideData outside;
    private final Controls controls;

    public FileSystem(
            Context context,
            Ledger ledger,
            OpenFiles open,
            Consequences consequences,
            BlockReader blocks,
            LongSupplier capacityBytes) {
        this(
                context,
                ledger,
                open,
                consequences,
                blocks,
                capacityBytes,
                new Budget(context.platform(), Long.MAX_VALUE));
    }

    public FileSystem(
            Context context,
            Ledger ledger,
            OpenFiles open,
            Consequences consequences,
            BlockReader blocks,
            LongSupplier capacityBytes,
            Budget forSources) {
        this.gate = new Gate(context, ledger, open);
        this.group = new MountGroup(consequences);
        Requests requests = new Requests(ledger, open, gate);
        this.ledger = ledger;
        this.open = open;
        this.consequences = consequences;
        this.directories = new Directories(ledger, group);
        this.names = new Names(ledger, requests, open, group);
        this.attributes = new Attributes(ledger, requests, group);
        this.space = new Space(context, ledger, capacityBytes);
        this.outside = new OutsideData(context, ledger, space, gate, forSources);
        this.reads = new Reads(context, ledger, open, blocks, outside);
        this.writes = new Writes(context, ledger, requests, open, space, consequences, gate);
        this.locks = new Locks(context, ledger, open);
        Writers writers = new Writers(context, ledger, open);
        this.controls = new Controls(
                new Publisher(context, this, ledger, requests, open, writers, consequences, forSources),
                new ChangeFeed(context),
                writers,
                outside);
    }

    public Directories directories() {
        return directories;
    }

    public Names names() {
        return names;
    }

    public Attributes attributes() {
        return attributes;
    }

    public Space space() {
        return space;
    }

    public Reads reads() {
        return reads;
    }

    public Writes writes() {
        return writes;
    }

    public Locks locks() {
        return locks;
    }

    public Gate gate() {
        return gate;
    }

    public MountGroup group() {
        return group;
    }

    public Controls controls() {
        return controls;
    }

    /** Sets where the bytes of lazy files come from. Until then they cannot be read. */
    public void fetchFrom(Sources sources) {
        outside.fetchFrom(sources);
    }

    /** Opens a file or a directory, and gives its handle. */
    public long open(Caller caller, long number, boolean writable) {
        return ledger.read(state -> {
            ESTALE.throwIf(Inodes.get(state, number).links() == 0 && !open.inUse(number));
            if (writable) {
                gate.requireOpen(state);
            }
            return open.open(caller, number, writable);
        });
    }

    /** The last close of a handle. It frees the handle's locks, and on the only mount a deleted file's space. */
    public void release(long handle, long inode) {
        if (open.has(handle, OpenFiles.LOCKED)) {
            ledger.persistently(() -> locks.release(handle, inode));
        }
        reads.end(handle);
        directories.endListing(handle);
        open.release(handle);
        Function<State, Boolean> unused = state -> {
            state.seal(inode);
            return !open.inUse(inode) && state.view().has(state.tree().orphan(inode));
        };
        if (ledger.read(unused)) {
            ledger.commit(draft -> {
                if (draft.alone() && unused.apply(draft) && Inodes.isQuickToRemove(draft, inode)) {
                    Inodes.removal(draft.tree(), inode).forEach(draft::change);
                }
                return true;
            });
        }
    }

    /** The kernel no longer knows the inode. */
    public void forget(long inode) {
        open.forget(inode);
    }

    /** Sets who hears of other nodes' changes. */
    public void listen(Optional<CacheListener> listener) {
        consequences.listen(listener);
    }

    /** Makes the root directory if the volume is new. */
    public void format() {
        ledger.commit(draft -> {
            Inodes.makeRootIfMissing(draft);
            return true;
        });
    }

    /** Drops the handles, locks and request ids of an earlier kernel mount. */
    public void beginConnection() {
        endReads();
        open.clear();
        gate.beginConnection();
        ledger.persistently(() -> ledger.commit(draft -> {
            int session = draft.identity().session();
            draft.sealAll();
            draft.view().keysUnder(Keys.requests(session)).forEach(draft::delete);
            draft.view().keysUnder(Keys.LOCKS).stream()
                    .filter(key -> Keys.tail(key, 4) == session && !gate.keeps(draft, key))
                    .forEach(draft::delete);
            return true;
        }));
    }

    /** Gives back the handles' shares of the node's read-ahead memory. */
    public void endReads() {
        reads.endAll();
    }
}
