package dev.stowage.volume.fs;

import static dev.stowage.volume.fs.FsException.Code.ENXIO;

import dev.stowage.ceph.ObjectStoreException;
import dev.stowage.volume.block.BlockReader;
import dev.stowage.volume.codec.CorruptDataException;
import dev.stowage.volume.meta.Extent;
import dev.stowage.volume.meta.Extents;
import dev.stowage.volume.session.Context;
import dev.stowage.volume.session.Ledger;
import dev.stowage.volume.session.State;
import java.lang.foreign.MemorySegment;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/** Reads a file's data. The range is resolved under the monitor, and blocks are fetched outside it. */
public final class Reads {
    private static final int SMALL_FILE_BYTES = 128 << 10;

    private final Context context;
    private final Ledger ledger;
    private final OpenFiles open;
    private final BlockReader blocks;
    private final OutsideData outside;
    private final Map<Long, ReadAhead> streams = new ConcurrentHashMap<>();

    Reads(Context context, Ledger ledger, OpenFiles open, BlockReader blocks, OutsideData outside) {
        this.outside = outside;
        this.context = context;
        this.ledger = ledger;
        this.open = open;
        this.blocks = blocks;
    }

    private record Plan(
            int length,
            boolean alone,
            List<State.Wanted> wanted,
            List<State.Wanted> ahead,
            List<State.Wanted> behind,
            List<Extents.Placed> outside) {}

    /** Gives the number of bytes read, which is short only at the file's end. */
    public int read(long handle, long inode, long offset, MemorySegment into) {
        ReadAhead.Advice advice = streams.computeIfAbsent(handle, _ -> new ReadAhead(blocks.window(), blocks.pace()))
                .onRead(offset, into.byteSize());
        long deadline =
                context.platform().nanoTime() + context.tuning().patience().toNanos();
        List<State.Wanted> unreadable = List.of();
        while (true) {
            Plan plan = ledger.read(state -> plan(state, handle, inode, offset, into, advice));
            try {
                fetch(plan, into, advice.sequential());
                if (plan.outside().isEmpty()
                        || outside.copy(inode, plan.outside(), offset, into, advice.sequential())) {
                    return plan.length();
                }
            } catch (CorruptDataException e) {
                // The blocks may have been replaced and deleted since the plan was made. The same plan twice is damage.
                if (plan.wanted().equals(unreadable)) {
                    throw e;
                }
                unreadable = plan.wanted();
            } catch (ObjectStoreException e) {
                if (e.kind() != ObjectStoreException.Kind.UNAVAILABLE
                        || context.platform().nanoTime() - deadline > 0
                        || !context.workers().sleep(context.tuning().tick().dividedBy(10))) {
                    throw e;
                }
            }
        }
    }

    /** The first offset from this one on that holds data, or that does not. The file's end counts as a hole. */
    public long seek(long number, long offset, boolean data) {
        return ledger.read(state -> {
            state.seal(number);
            long size = Inodes.get(state, number).size();
            ENXIO.throwIf(offset < 0 || offset >= size);
            long[] found = {data ? size : offset};
            Extents.visit(state.view(), state.tree(), number, offset, size, placed -> {
                boolean hasData = !(placed.extent() instanceof Extent.Reserved);
                if (data) {
                    found[0] = hasData ? Math.max(offset, placed.offset()) : size;
                    return !hasData;
                }
                boolean adjoins = hasData && placed.offset() <= found[0];
                found[0] = adjoins ? Math.min(size, placed.end()) : found[0];
                return adjoins;
            });
            ENXIO.throwIf(data && found[0] == size);
            return found[0];
        });
    }

    void end(long handle) {
        ReadAhead stream = streams.remove(handle);
        if (stream != null) {
            stream.end();
        }
    }

    void endAll() {
        streams.keySet().forEach(this::end);
    }

    private Plan plan(State state, long handle, long number, long offset, MemorySegment into, ReadAhead.Advice advice) {
        open.requireSound(handle);
        long size = Inodes.get(state, number).size();
        int length = Math.clamp(size - offset, 0, (int) into.byteSize());
        List<Extents.Placed> unfetched = new ArrayList<>();
        return new Plan(
                length,
                // Who begins a larger file at its start mostly reads on.
                offset > 0 || size <= SMALL_FILE_BYTES,
                state.read(number, offset, into.asSlice(0, length), unfetched::add),
                state.blocksOf(number, advice.fetchFrom(), advice.fetchTo()),
                state.blocksOf(number, advice.releaseFrom(), advice.releaseTo()),
                unfetched);
    }

    private void fetch(Plan plan, MemorySegment into, boolean sequential) {
        List<BlockReader.Reading> readings = plan.wanted().stream()
                .map(wanted -> blocks.begin(wanted.range(), sequential, plan.alone()))
                .toList();
        plan.behind().forEach(behind -> blocks.release(behind.range()));
        blocks.prefetch(plan.ahead().stream().map(State.Wanted::range).toList());
        for (int i = 0; i < readings.size(); i++) {
            readings.get(i).copyTo(into.asSlice(plan.wanted().get(i).at()));
        }
    }
}
