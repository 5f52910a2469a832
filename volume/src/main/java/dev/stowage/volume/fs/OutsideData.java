package dev.stowage.volume.fs;

import static dev.stowage.volume.fs.FsException.Code.EIO;
import static dev.stowage.volume.fs.FsException.Code.ENOSPC;

import dev.stowage.volume.kv.View;
import dev.stowage.volume.meta.Change;
import dev.stowage.volume.meta.Extent;
import dev.stowage.volume.meta.Extents;
import dev.stowage.volume.meta.Precondition;
import dev.stowage.volume.meta.Transaction;
import dev.stowage.volume.platform.Budget;
import dev.stowage.volume.session.Context;
import dev.stowage.volume.session.Ledger;
import dev.stowage.volume.session.State;
import dev.stowage.volume.session.UnavailableException;
import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicLong;

/**
 * Reads the parts of files that lie in an outside source, a range at a time, and then stores them. Storing is
 * housekeeping: it requires the range to be outside still, so it loses to any write, and it changes no time of the file.
 */
final class OutsideData {
    private static final int RANGES_AHEAD = 4;
    /** Reading alone leaves this part of the volume free, so that it does not take the room that writers need. */
    private static final int KEPT_FREE_PERCENT = 10;

    private final Context context;
    private final Ledger ledger;
    private final Space space;
    private final Gate gate;
    private final Fetches fetches;
    /** Bytes on their way to the log, which the volume's usage does not show yet. */
    private final AtomicLong storing = new AtomicLong();

    /** How much of a file is outside, and the first extent that is. */
    record Remainder(long bytes, Optional<Extent.Outside> first) {}

    OutsideData(Context context, Ledger ledger, Space space, Gate gate, Budget budget) {
        this.context = context;
        this.ledger = ledger;
        this.space = space;
        this.gate = gate;
        this.fetches = new Fetches(context, budget, this::storeIfAllowed);
    }

    void fetchFrom(Sources sources) {
        fetches.fetchFrom(sources);
    }

    /** Fills parts of a buffer that starts at {@code base} in the file. Gives false if one is no longer outside. */
    boolean copy(long inode, List<Extents.Placed> parts, long base, MemorySegment into, boolean sequential) {
        for (Extents.Placed part : parts) {
            for (long at = part.offset(); at < part.end(); ) {
                Fetches.Fetch fetch = begin(inode, at, sequential).orElse(null);
                if (fetch == null || hasFailedInVain(fetch, at)) {
                    return false;
                }
                long length = Math.min(part.end(), fetch.range.end()) - at;
                MemorySegment.copy(
                        MemorySegment.ofArray(fetch.bytes()), at - fetch.range.offset(), into, at - base, length);
                at += length;
            }
        }
        return true;
    }

    /** Returns once nothing of the file is outside, and Ceph has all of it that was. */
    void fetchAll(long inode) {
        Optional<Long> next = nextOutside(inode, 0);
        // Writes that cover the last outside bytes may be in the journal alone.
        boolean unsynced = next.isPresent()
                || ledger.read(
                        state -> !outside(context.decided(), state, inode).isEmpty());
        for (; next.isPresent(); next = nextOutside(inode, next.get())) {
            Fetches.Fetch fetch = begin(inode, next.get(), true).orElse(null);
            if (fetch != null && !hasFailedInVain(fetch, next.get())) {
                fetch.awaitSettled();
                store(fetch, 0);
            }
        }
        if (unsynced) {
            ledger.sync(inode);
        }
    }

    Remainder remainder(long inode) {
        List<Extents.Placed> parts = ledger.read(state -> {
            state.seal(inode);
            return outside(state.view(), state, inode);
        });
        return new Remainder(
                parts.stream().mapToLong(part -> part.extent().length()).sum(),
                parts.stream().findFirst().map(part -> (Extent.Outside) part.extent()));
    }

    /** Whether the fetch failed, and another node has stored or overwritten the bytes meanwhile. */
    private boolean hasFailedInVain(Fetches.Fetch fetch, long offset) {
        if (fetch.await().isPresent()) {
            return false;
        }
        EIO.throwIf(context.workers().stopped());
        context.replica().catchUp();
        return !isOutside(fetch.inode, offset);
    }

    /** Gives nothing if the byte at the offset is not outside. */
    private Optional<Fetches.Fetch> begin(long inode, long offset, boolean ahead) {
        long deadline =
                context.platform().nanoTime() + context.tuning().patience().toNanos();
        while (true) {
            Optional<Fetches.Fetch> begun = ledger.read(state -> tryToBegin(state, inode, offset, ahead));
            if (begun.isPresent() || !isOutside(inode, offset)) {
                return begun;
            }
            if (context.platform().nanoTime() - deadline > 0) {
                throw new UnavailableException(
                        "Other reads of lazy files take all the memory that the node has for them.");
            }
            fetches.awaitRoom();
        }
    }

    /** Under the monitor, so that nothing is fetched again once it has been stored. */
    private Optional<Fetches.Fetch> tryToBegin(State state, long inode, long offset, boolean ahead) {
        Optional<Fetches.Fetch> own =
                rangeAround(state, inode, offset).flatMap(range -> fetches.begin(inode, offset, range));
        for (int i = 0; ahead && own.isPresent() && i < RANGES_AHEAD; i++) {
            rangeAround(state, inode, own.get().range.end() + (long) i * fetches.rangeBytes())
                    .ifPresent(later -> fetches.beginAhead(inode, offset, later));
        }
        return own;
    }

    private boolean isOutside(long inode, long offset) {
        return ledger.read(state -> rangeAround(state, inode, offset)).isPresent();
    }

    private Optional<Extents.Placed> rangeAround(State state, long inode, long offset) {
        long from = offset - offset % fetches.rangeBytes();
        return outside(state.view(), state, inode, offset, offset + 1).stream()
                .findFirst()
                .map(whole -> whole.clip(from, from + fetches.rangeBytes()));
    }

    private Optional<Long> nextOutside(long inode, long from) {
        return ledger.read(state -> {
            state.seal(inode);
            long[] found = {-1};
            Extents.visit(state.view(), state.tree(), inode, from, Long.MAX_VALUE, placed -> {
                if (placed.extent() instanceof Extent.Outside) {
                    found[0] = Math.max(from, placed.offset());
                }
                return found[0] < 0;
            });
            return found[0] < 0 ? Optional.empty() : Optional.of(found[0]);
        });
    }

    private static List<Extents.Placed> outside(View view, State state, long inode) {
        return outside(view, state, inode, 0, Long.MAX_VALUE);
    }

    private static List<Extents.Placed> outside(View view, State state, long inode, long from, long to) {
        List<Extents.Placed> found = new ArrayList<>();
        Extents.visit(
                view,
                state.tree(),
                inode,
                from,
                to,
                placed -> !(placed.extent() instanceof Extent.Outside) || found.add(placed));
        return found;
    }

    private boolean storeIfAllowed(Fetches.Fetch fetch) {
        try {
            return store(fetch, KEPT_FREE_PERCENT);
        } catch (FsException e) {
            // A snapshot, a full volume, or one that another node holds.
            return false;
        }
    }

    /** Stores what is still outside of a fetched range, and gives whether all of that passed. */
    private boolean store(Fetches.Fetch fetch, int keptFreePercent) {
        byte[] bytes = fetch.bytes();
        Extents.Placed range = fetch.range;
        long[] counted = {0};
        try {
            return !ledger.tidy(state -> {
                        List<Extents.Placed> parts =
                                outside(state.view(), state, fetch.inode, range.offset(), range.end()).stream()
                                        .map(whole -> whole.clip(range.offset(), range.end()))
                                        .toList();
                        if (!parts.isEmpty()) {
                            gate.requireOpen(state);
                            counted[0] = parts.stream()
                                    .mapToLong(part -> part.extent().length())
                                    .sum();
                            Space.Usage usage = space.usage(state);
                            ENOSPC.throwIf(storing.addAndGet(counted[0])
                                    > usage.freeBytes() - usage.capacityBytes() / 100 * keptFreePercent);
                        }
                        return parts.stream()
                                .map(part -> chore(
                                        fetch.inode,
                                        range.clip(part.offset(), part.end()),
                                        ByteBuffer.wrap(bytes).slice((int) (part.offset() - range.offset()), (int)
                                                part.extent().length())))
                                .toList();
                    })
                    .contains(false);
        } finally {
            storing.addAndGet(-counted[0]);
        }
    }

    private Ledger.Chore chore(long inode, Extents.Placed part, ByteBuffer bytes) {
        return new Ledger.Chore(
                List.of(new Transaction(
                        List.of(new Precondition.StillOutside(context.tree(), inode, part.offset(), part.extent())),
                        List.of(new Change.Write(
                                context.tree(), inode, part.offset(), new Extent.Staged(bytes.remaining(), 0, 0))))),
                bytes);
    }
}
