package dev.stowage.volume.meta;

import dev.stowage.volume.codec.Decoder;
import dev.stowage.volume.kv.Layer;
import dev.stowage.volume.kv.View;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;

/**
 * Copies and removes trees, a bounded number of rows to an entry, so that no replica holds a tree in memory or stops
 * serving. These rules are part of the stored format.
 *
 * <p>A copy goes through its source in key order while the source is in use. Before a gang changes a row that the copy has
 * not reached, the row is copied as it was and its key is marked as preserved, and the copy later skips it. So the copy
 * shows the source as it was at the first step. A block is always held by the source's row or by the copied one.
 */
final class Branching {
    private static final int STEP_BYTES = 4 << 20;
    private static final int PREFIX_BYTES = 5;
    private static final byte[] NOTHING = {};

    private Branching() {}

    static void branch(Layer state, LogEntry.Branch branch) {
        if (TreeState.of(state, branch.from()) == TreeState.WHOLE
                && TreeState.of(state, branch.to()) == TreeState.UNKNOWN) {
            TreeState.COPYING.store(state, branch.to());
            new Fork(branch.from(), branch.to(), Fork.ASKED, NOTHING).store(state);
        }
    }

    static void copy(Layer state, LogEntry.Copy step) {
        Fork fork = Fork.into(state, step.to())
                .filter(found -> found.from().equals(step.from()))
                .orElse(null);
        if (fork == null) {
            return;
        }
        Stride stride = Stride.of(state, fork.from(), fork.to(), fork.next(), step.rows());
        stride.rows().forEach((key, row) -> {
            if (!stride.marks().containsKey(key)) {
                put(state, fork.to(), key, row);
            }
        });
        stride.unmark(state, fork.to());
        if (stride.isLast()) {
            state.delete(fork.key());
            TreeState.WHOLE.store(state, fork.to());
        } else {
            new Fork(fork.from(), fork.to(), Fork.BEGUN, stride.end()).store(state);
        }
    }

    /** Adds to a gang's changes what keeps a begun copy as it was. {@code before} is the state without them. */
    static void preserve(View before, Layer changes, Fork fork) {
        byte[] prefix = fork.from().prefix();
        for (byte[] changed : List.copyOf(changes.changes().keySet())) {
            if (changed.length > PREFIX_BYTES && Arrays.equals(changed, 0, PREFIX_BYTES, prefix, 0, PREFIX_BYTES)) {
                byte[] key = withoutPrefix(changed);
                byte[] mark = join(Keys.preserved(fork.to()), key);
                if (Arrays.compareUnsigned(key, fork.next()) >= 0 && !changes.has(mark)) {
                    changes.put(mark, NOTHING);
                    Optional.ofNullable(before.get(changed)).ifPresent(row -> put(changes, fork.to(), key, row));
                }
            }
        }
    }

    /** Gives false, and does nothing, if the tree is gone or is being copied. */
    static boolean drop(Layer state, LogEntry.Drop step) {
        Tree tree = step.tree();
        if (TreeState.of(state, tree) == TreeState.GONE
                || !Fork.outOf(state, tree).isEmpty()) {
            return false;
        }
        Fork.into(state, tree).ifPresent(fork -> state.delete(fork.key()));
        Stride stride = Stride.of(
                state,
                tree,
                tree,
                Fields.decode(state.get(Keys.treeState(tree))).tail(),
                step.rows());
        stride.rows().forEach((key, row) -> {
            byte[] whole = join(tree.prefix(), key);
            state.delete(whole);
            hold(state, tree, whole, row, -1);
        });
        stride.unmark(state, tree);
        if (stride.isLast()) {
            TreeState.GONE.store(state, tree);
        } else {
            TreeState.DROPPING.store(state, tree, stride.end());
        }
        return true;
    }

    private static void put(Layer state, Tree tree, byte[] key, byte[] row) {
        byte[] whole = join(tree.prefix(), key);
        state.put(whole, row);
        hold(state, tree, whole, row, 1);
    }

    private static void hold(Layer state, Tree tree, byte[] key, byte[] row, int sign) {
        if (Tree.Table.EXTENTS.holds(key)) {
            Extent extent = Extent.decode(new Decoder(row));
            Extents.hold(state, tree, extent, sign * extent.length());
        }
    }

    private static byte[] withoutPrefix(byte[] key) {
        return Arrays.copyOfRange(key, PREFIX_BYTES, key.length);
    }

    private static byte[] join(byte[] prefix, byte[] key) {
        byte[] whole = Arrays.copyOf(prefix, PREFIX_BYTES + key.length);
        System.arraycopy(key, 0, whole, PREFIX_BYTES, key.length);
        return whole;
    }

    /** The rows and the marks of one step, all before {@code end}. Keys lack their prefix. */
    @SuppressWarnings("ArrayRecordComponent") // Never compared.
    private record Stride(SortedMap<byte[], byte[]> rows, SortedMap<byte[], byte[]> marks, byte[] end) {
        static Stride of(View view, Tree source, Tree marked, byte[] from, int most) {
            NavigableMap<byte[], byte[]> rows = new TreeMap<>(Arrays::compareUnsigned);
            NavigableMap<byte[], byte[]> marks = new TreeMap<>(Arrays::compareUnsigned);
            byte[] rowsEnd = read(view, source.prefix(), from, Keys.END, most, rows);
            byte[] end = read(view, Keys.preserved(marked), from, rowsEnd, most, marks);
            return new Stride(rows.headMap(end), marks, end);
        }

        boolean isLast() {
            return Arrays.equals(end, Keys.END);
        }

        void unmark(Layer state, Tree marked) {
            marks.keySet().forEach(key -> state.delete(join(Keys.preserved(marked), key)));
        }

        /** Gives the first key that it left out, or {@code to}. */
        private static byte[] read(
                View view, byte[] prefix, byte[] from, byte[] to, int most, Map<byte[], byte[]> into) {
            byte[][] end = {to};
            long[] bytes = {0};
            view.scan(join(prefix, from), join(prefix, to), (key, row) -> {
                if (into.size() >= most || bytes[0] >= STEP_BYTES) {
                    end[0] = withoutPrefix(key);
                    return false;
                }
                into.put(withoutPrefix(key), row);
                bytes[0] += row.length;
                return true;
            });
            return end[0];
        }
    }
}
