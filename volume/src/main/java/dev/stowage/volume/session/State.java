package dev.stowage.volume.session;

import dev.stowage.volume.block.BlockReader;
import dev.stowage.volume.codec.CorruptDataException;
import dev.stowage.volume.journal.DirtyFile;
import dev.stowage.volume.kv.View;
import dev.stowage.volume.meta.Block;
import dev.stowage.volume.meta.Change;
import dev.stowage.volume.meta.Extent;
import dev.stowage.volume.meta.Extents;
import dev.stowage.volume.meta.Inode;
import dev.stowage.volume.meta.Tree;
import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;

/** The volume as this mount serves it. Valid only within the call that it was given to, which holds the monitor. */
public class State {
    final Context context;
    final Backlog backlog;

    State(Context context, Backlog backlog) {
        this.context = context;
        this.backlog = backlog;
    }

    /** The metadata, with every acknowledged change but the writes that are still dirty. */
    public View view() {
        return backlog.view();
    }

    public Tree tree() {
        return context.tree();
    }

    public Identity identity() {
        return backlog.identity();
    }

    /** An inode with its dirty writes. */
    public Optional<Inode> inode(long number) {
        DirtyFile dirty = backlog.dirty().get(number);
        return Inode.find(view(), tree(), number).map(clean -> dirty == null ? clean : dirty.over(clean));
    }

    public CarriedWrites carried() {
        return backlog.carried();
    }

    public long dirtyBytes() {
        return backlog.dirty().bytes();
    }

    /** Brings a file's dirty writes into {@link #view}, and queues them. */
    public void seal(long inode) {
        backlog.seal(inode);
    }

    public void sealAll() {
        backlog.sealBefore(Long.MAX_VALUE);
    }

    /** Journals a write, at an offset or with {@link Change.Write#APPEND}. From then on it survives this process. */
    public void write(long inode, long offset, long request, ByteBuffer data) {
        backlog.write(inode, offset, request, data);
    }

    /** Whether an earlier process had journalled the write with this request id. */
    public boolean wasWritten(long request) {
        return backlog.wasRecovered(request);
    }

    /** Bytes of a block that belong at an offset of a reader's buffer. */
    public record Wanted(long at, BlockReader.Range range) {}

    /** The parts of a range of a file that lie in blocks, dirty writes aside. */
    public List<Wanted> blocksOf(long inode, long from, long to) {
        List<Wanted> wanted = new ArrayList<>();
        for (Extents.Placed whole : Extents.overlapping(view(), tree(), inode, from, to)) {
            Extents.Placed part = whole.clip(from, to);
            if (part.extent() instanceof Extent.Stored stored) {
                wanted.add(wanted(part.offset() - from, stored));
            }
        }
        return wanted;
    }

    /** Fills a buffer with what this node has of a range of a file, and gives the parts that must come from blocks. */
    public List<Wanted> read(long inode, long from, MemorySegment into) {
        return read(inode, from, into, _ -> {
            throw new IllegalStateException("Inode " + inode + " has bytes that lie in an outside source.");
        });
    }

    /** As the other, and hands over the parts that must come from an outside source. */
    public List<Wanted> read(long inode, long from, MemorySegment into, Consumer<Extents.Placed> outside) {
        long to = from + into.byteSize();
        List<Wanted> wanted = new ArrayList<>();
        DirtyFile dirty = backlog.dirty().get(inode);
        long[] done = {from};
        if (dirty != null) {
            dirty.visit(Inode.find(view(), tree(), inode).orElseThrow(), from, to, (offset, span) -> {
                readClean(inode, done[0], offset, from, into, wanted, outside);
                backlog.journal()
                        .read(
                                span.position(),
                                into.asSlice(offset - from, span.length()).asByteBuffer());
                done[0] = offset + span.length();
            });
        }
        readClean(inode, done[0], to, from, into, wanted, outside);
        return wanted;
    }

    private void readClean(
            long inode,
            long from,
            long to,
            long base,
            MemorySegment into,
            List<Wanted> wanted,
            Consumer<Extents.Placed> outside) {
        long done = from;
        for (Extents.Placed whole : Extents.overlapping(view(), tree(), inode, from, to)) {
            Extents.Placed part = whole.clip(from, to);
            into.asSlice(done - base, part.offset() - done).fill((byte) 0);
            MemorySegment target =
                    into.asSlice(part.offset() - base, part.extent().length());
            switch (part.extent()) {
                case Extent.Stored stored -> wanted.add(wanted(part.offset() - base, stored));
                case Extent.Inline inline -> target.copyFrom(MemorySegment.ofArray(inline.bytes()));
                case Extent.Reserved _ -> target.fill((byte) 0);
                case Extent.Outside _ -> outside.accept(part);
                case Extent.Staged staged ->
                    backlog.stage(staged.stage()).read(backlog.journal(), staged.offset(), target.asByteBuffer());
            }
            done = part.end();
        }
        into.asSlice(done - base, to - done).fill((byte) 0);
    }

    private Wanted wanted(long at, Extent.Stored stored) {
        Block block = Block.find(view(), stored.block())
                .orElseThrow(() -> new CorruptDataException(
                        "A file names block " + Long.toHexString(stored.block()) + ", which the block table lacks."));
        return new Wanted(at, new BlockReader.Range(block, (int) stored.offset(), (int) stored.length()));
    }
}
