package dev.stowage.volume.fs;

import static dev.stowage.volume.fs.FsException.Code.EFBIG;
import static dev.stowage.volume.fs.FsException.Code.EINVAL;
import static dev.stowage.volume.fs.FsException.Code.EIO;
import static dev.stowage.volume.fs.FsException.Code.ENOSPC;

import dev.stowage.ceph.ObjectStoreException;
import dev.stowage.volume.meta.Change;
import dev.stowage.volume.meta.Extent;
import dev.stowage.volume.meta.Inode;
import dev.stowage.volume.meta.Tree;
import dev.stowage.volume.session.Context;
import dev.stowage.volume.session.Ledger;
import dev.stowage.volume.session.SessionObserver;
import dev.stowage.volume.session.State;
import java.io.UncheckedIOException;
import java.lang.foreign.MemorySegment;
import java.util.Optional;
import java.util.Set;
import java.util.function.LongSupplier;

/** Changes to a file's data. A write is acknowledged once it is in the node's journal. */
public final class Writes {
    private final Context context;
    private final Ledger ledger;
    private final Requests requests;
    private final OpenFiles open;
    private final Space space;
    private final Consequences consequences;
    private final Steps steps;
    private final Gate gate;

    Writes(
            Context context,
            Ledger ledger,
            Requests requests,
            OpenFiles open,
            Space space,
            Consequences consequences,
            Gate gate) {
        this.gate = gate;
        this.consequences = consequences;
        this.steps = new Steps(ledger);
        this.context = context;
        this.ledger = ledger;
        this.requests = requests;
        this.open = open;
        this.space = space;
    }

    public enum Allocation {
        /** Counts a range's holes against the volume's size, so that writing them needs no more. */
        RESERVE,
        ZERO,
        PUNCH
    }

    /**
     * Writes at an offset, or at the end with {@link Change.Write#APPEND}, and gives the offset as this node sees it.
     * Appends of several nodes never overwrite each other.
     */
    public long write(Caller caller, long handle, long number, long offset, MemorySegment data) {
        EINVAL.throwIf(data.byteSize() > Limits.WRITE_BYTES);
        return withSpace(() -> ledger.write(state -> {
            gate.requireOpen(state);
            open.requireSound(handle);
            Inode inode = Inodes.get(state, number);
            long from = offset == Change.Write.APPEND ? inode.size() : offset;
            if (data.byteSize() > 0 && !(caller.resent() && state.wasWritten(caller.request()))) {
                requireRoom(state, number, from, data.byteSize());
                state.write(number, offset, caller.request(), data.asByteBuffer());
            }
            return from;
        }));
    }

    /** Writes pages of a mapping. The kernel drops them if this fails, so it waits out any outage, and reports a refusal. */
    public void writeBack(Caller caller, long handle, long number, long offset, MemorySegment data) {
        try {
            ledger.persistently(() -> write(caller, handle, number, offset, data));
        } catch (FsException | UncheckedIOException e) {
            if (!open.isBroken(handle)) {
                ledger.read(state -> {
                    consequences.changesLost(new SessionObserver.Loss(
                            "pages of a memory mapping could not be written (" + e.getMessage() + ")",
                            Set.of(number),
                            state.view(),
                            Optional.empty()));
                    return true;
                });
            }
            throw e;
        }
    }

    public void allocate(Caller caller, long number, Allocation how, long from, long length, boolean keepSize) {
        long end = from + length;
        for (long start : steps.cuts(number, from, end).reversed()) {
            allocateAtOnce(Caller.ROOT, number, how, start, end - start, keepSize);
            ledger.sync(number);
            end = start;
        }
        allocateAtOnce(caller, number, how, from, end - from, keepSize);
    }

    private void allocateAtOnce(Caller caller, long number, Allocation how, long from, long length, boolean keepSize) {
        withSpace(() -> requests.commit(caller, draft -> {
            draft.seal(number);
            Inodes.get(draft, number);
            if (how != Allocation.PUNCH) {
                requireRoom(draft, number, from, length);
            }
            draft.change(
                    switch (how) {
                        case RESERVE -> new Change.Reserve(draft.tree(), number, from, from + length);
                        case ZERO -> new Change.Write(draft.tree(), number, from, new Extent.Reserved(length));
                        case PUNCH ->
                            new Change.Punch(draft.tree(), number, Math.min(from, Limits.FILE_BYTES), from + length);
                    });
            if (!keepSize) {
                draft.change(new Change.Adjust(
                        Change.Operation.RAISE, draft.tree().inode(number), Inode.SIZE, from + length));
            }
            draft.touch(number);
            return 0;
        }));
    }

    /** For {@code close}: afterwards, a node that opens the file sees what was written. */
    public void flush(long handle, long inode) {
        if (open.has(handle, OpenFiles.WRITABLE)) {
            ledger.flush(inode);
        }
        open.requireSound(handle);
    }

    /** For {@code fsync}: afterwards the file, and every change that this node made before, is in Ceph. */
    public void sync(long handle, long inode) {
        ledger.sync(inode);
        EIO.throwIf(open.takeLoss(inode));
        open.requireSound(handle);
    }

    private void requireRoom(State state, long inode, long from, long length) {
        EFBIG.throwIf(from > Limits.FILE_BYTES - length);
        ENOSPC.throwIf(!space.fits(state, inode, from, from + length));
    }

    /** A full volume may hold files that were just deleted. They get the time that the other mounts need to let go. */
    private long withSpace(LongSupplier change) {
        try {
            return change.getAsLong();
        } catch (FsException e) {
            if (e.code() != ENOSPC) {
                throw e;
            }
            learnNewSize();
            ledger.awaitState(
                    state -> state.view().keysUnder(state.tree().table(Tree.Table.ORPHANS)).stream()
                            .allMatch(key -> open.isOpen(Tree.inodeOf(key))),
                    context.tuning().lease());
            return change.getAsLong();
        }
    }

    private void learnNewSize() {
        try {
            context.layouts().refresh();
        } catch (ObjectStoreException e) {
            // The size that is known decides.
        }
    }
}
