package dev.stowage.volume.fs;

import dev.stowage.volume.kv.View;
import dev.stowage.volume.meta.Extents;
import dev.stowage.volume.meta.Fields;
import dev.stowage.volume.meta.Tree;
import dev.stowage.volume.session.Context;
import dev.stowage.volume.session.Ledger;
import dev.stowage.volume.session.State;
import java.util.function.LongSupplier;

/** The volume's size and what is used of it. Files count by the bytes that their extents cover, once fetched. */
public final class Space {
    private final Context context;
    private final Ledger ledger;
    private final LongSupplier capacityBytes;

    Space(Context context, Ledger ledger, LongSupplier capacityBytes) {
        this.context = context;
        this.ledger = ledger;
        this.capacityBytes = capacityBytes;
    }

    public record Usage(long capacityBytes, long usedBytes, long inodeLimit, long usedInodes) {
        public long freeBytes() {
            return Math.max(0, capacityBytes - usedBytes);
        }
    }

    public Usage usage() {
        return ledger.read(this::usage);
    }

    Usage usage(State state) {
        return usage(state.view(), state.dirtyBytes());
    }

    /** As far as the log has told this node. Never waits for Ceph. */
    public Usage lastKnownUsage() {
        return context.monitor().get(() -> usage(context.decided(), 0));
    }

    /** Whether there is room to fill a range of a file. Overwriting needs none. */
    boolean fits(State state, long inode, long from, long to) {
        if (usage(state.view(), state.dirtyBytes()).freeBytes() >= to - from) {
            return true;
        }
        state.sealAll();
        long covered = Extents.overlapping(state.view(), state.tree(), inode, from, to).stream()
                .filter(placed -> placed.extent().takesSpace())
                .mapToLong(extent -> Math.min(to, extent.end()) - Math.max(from, extent.offset()))
                .sum();
        return usage(state.view(), 0).freeBytes() >= to - from - covered;
    }

    private Usage usage(View view, long dirtyBytes) {
        Fields used = Fields.decode(view.get(context.tree().usage()));
        return new Usage(
                capacityBytes.getAsLong(),
                used.get(Tree.USED_BYTES) + dirtyBytes,
                Limits.INODES,
                used.get(Tree.USED_INODES));
    }
}
