package dev.stowage.volume.meta;

import dev.stowage.volume.codec.Decoder;
import dev.stowage.volume.codec.Encoder;
import dev.stowage.volume.kv.Layer;
import dev.stowage.volume.kv.View;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** A file's extents, and the counts that follow from them: allocated bytes, the volume's usage and blocks' holders. */
public final class Extents {
    private Extents() {}

    /** An extent at its place in a file. */
    public record Placed(long offset, Extent extent) {
        public static Placed decode(byte[] key, byte[] row) {
            Extent extent = Extent.decode(new Decoder(row));
            return new Placed(Keys.tail(key, 8) - extent.length(), extent);
        }

        public long end() {
            return offset + extent.length();
        }

        /** The part within a range that it overlaps. */
        public Placed clip(long from, long to) {
            long start = Math.max(from, offset);
            return new Placed(start, extent.slice(start - offset, Math.min(to, end()) - start));
        }
    }

    /** Visits, in order and whole, the extents that overlap a range, while the visitor gives true. */
    public static void visit(View view, Tree tree, long inode, long from, long to, Predicate<Placed> visitor) {
        if (from < to) {
            view.scan(tree.extent(inode, from + 1), View.after(tree.of(Tree.Table.EXTENTS, inode)), (key, row) -> {
                Placed placed = Placed.decode(key, row);
                return placed.offset() < to && visitor.test(placed) && placed.end() < to;
            });
        }
    }

    public static List<Placed> overlapping(View view, Tree tree, long inode, long from, long to) {
        return first(view, tree, inode, from, to, Integer.MAX_VALUE);
    }

    public static List<Placed> first(View view, Tree tree, long inode, long from, long to, int limit) {
        List<Placed> found = new ArrayList<>();
        visit(view, tree, inode, from, to, placed -> found.add(placed) && found.size() < limit);
        return found;
    }

    /** Replaces a range with an extent, or with a hole. Gives false if the file or the extent's block does not exist. */
    static boolean replace(Layer state, Tree tree, long inode, long from, long to, @Nullable Extent extent) {
        byte[] row = state.get(tree.inode(inode));
        if (row == null || (extent instanceof Extent.Stored stored && !state.has(Keys.block(stored.block())))) {
            return false;
        }
        Fields file = Fields.decode(row);
        long growth = 0;
        long usedGrowth = 0;
        if (file.get(Inode.ALLOCATED) > 0) {
            for (Placed old : overlapping(state, tree, inode, from, to)) {
                state.delete(tree.extent(inode, old.end()));
                if (old.offset() < from) {
                    put(state, tree, inode, old.clip(old.offset(), from));
                }
                if (old.end() > to) {
                    put(state, tree, inode, old.clip(to, old.end()));
                }
                long dropped = Math.min(to, old.end()) - Math.max(from, old.offset());
                hold(state, tree, old.extent(), -dropped);
                growth -= dropped;
                usedGrowth -= old.extent().takesSpace() ? dropped : 0;
            }
        }
        if (extent != null) {
            put(state, tree, inode, new Placed(from, extent));
            hold(state, tree, extent, extent.length());
            growth += extent.length();
            usedGrowth += extent.takesSpace() ? extent.length() : 0;
        }
        file = file.with(Inode.ALLOCATED, file.get(Inode.ALLOCATED) + growth);
        state.put(
                tree.inode(inode),
                file.with(Inode.DATA_VERSION, file.get(Inode.DATA_VERSION) + 1).encode());
        Fields.add(state, tree.usage(), Tree.USED_BYTES, usedGrowth);
        return true;
    }

    private static void put(Layer state, Tree tree, long inode, Placed placed) {
        Encoder row = new Encoder();
        placed.extent().encode(row);
        state.put(tree.extent(inode, placed.end()), row.toBytes());
    }

    static void hold(Layer state, Tree tree, Extent extent, long bytes) {
        if (!(extent instanceof Extent.Stored stored)) {
            return;
        }
        byte[] holder = Keys.holder(stored.block(), tree.number());
        long held = Fields.add(state, holder, 0, bytes);
        if (held == 0) {
            state.delete(holder);
            if (state.isEmptyUnder(Keys.holders(stored.block()))) {
                state.put(Keys.unreferenced(stored.block()), new byte[0]);
            }
        } else if (held == bytes) {
            state.delete(Keys.unreferenced(stored.block()));
        }
    }
}
