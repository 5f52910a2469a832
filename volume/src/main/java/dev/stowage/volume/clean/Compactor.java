package dev.stowage.volume.clean;

import static java.util.Objects.requireNonNull;

import dev.stowage.cache.Pacer;
import dev.stowage.volume.block.BlockReader;
import dev.stowage.volume.block.Pace;
import dev.stowage.volume.codec.CorruptDataException;
import dev.stowage.volume.kv.View;
import dev.stowage.volume.meta.Block;
import dev.stowage.volume.meta.Change;
import dev.stowage.volume.meta.Extent;
import dev.stowage.volume.meta.Extents;
import dev.stowage.volume.meta.Fields;
import dev.stowage.volume.meta.Keys;
import dev.stowage.volume.meta.Precondition;
import dev.stowage.volume.meta.Transaction;
import dev.stowage.volume.meta.Tree;
import dev.stowage.volume.session.CarriedWrites;
import dev.stowage.volume.session.Context;
import dev.stowage.volume.session.Ledger;
import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Rewrites runs of many small extents as one, and moves data out of the metadata and out of blocks that are mostly
 * dead. A rewrite requires each extent that it replaces to be unchanged, so it loses to any write and never changes a
 * file's bytes.
 */
final class Compactor {
    private static final int ROWS_AT_ONCE = 4096;
    private static final int FRAGMENTED_RUN = 16;

    private final Context context;
    private final Ledger ledger;
    private final BlockReader blocks;
    private final Pace pace;

    Compactor(Context context, Ledger ledger, BlockReader blocks, Pace pace) {
        this.pace = pace;
        this.context = context;
        this.ledger = ledger;
        this.blocks = blocks;
    }

    /** An extent, with its block if it has one. */
    @SuppressWarnings("ArrayRecordComponent") // Never compared.
    private record Row(
            byte[] key,
            byte[] value,
            Extents.Placed placed,
            @Nullable Block block,
            boolean misplaced,
            boolean shared) {
        long length() {
            return placed.extent().length();
        }
    }

    /** Goes over every extent of the volume once, and gives the bytes that it rewrote. */
    long run() {
        byte[] table = context.tree().table(Tree.Table.EXTENTS);
        long rewritten = 0;
        for (byte[] next = table; !context.workers().stopped(); ) {
            byte[] from = next;
            List<Row> rows =
                    ledger.read(_ -> context.decided().collect(from, View.after(table), ROWS_AT_ONCE, this::row));
            rewritten += rewrite(choose(rows));
            if (rows.size() < ROWS_AT_ONCE) {
                break;
            }
            next = View.after(rows.getLast().key());
        }
        return rewritten;
    }

    /** Moves into blocks what this mount has had the log carry. */
    void storeCarried() {
        Tree tree = context.tree();
        NavigableMap<byte[], Row> rows = new TreeMap<>(Arrays::compareUnsigned);
        for (CarriedWrites.Range range : ledger.read(state -> state.carried().take())) {
            context.monitor()
                    .run(() -> context.decided()
                            .scan(
                                    tree.extent(range.inode(), range.from() + 1),
                                    tree.extent(range.inode(), range.to() + 1),
                                    (key, value) -> {
                                        if (CarriedWrites.isCarried(Extents.Placed.decode(key, value)
                                                .extent())) {
                                            rows.put(key, row(key, value));
                                        }
                                        return true;
                                    }));
        }
        rewrite(runs(rows.values().stream()));
    }

    private Row row(byte[] key, byte[] value) {
        Extents.Placed placed = Extents.Placed.decode(key, value);
        if (!(placed.extent() instanceof Extent.Stored stored)) {
            return new Row(key, value, placed, null, CarriedWrites.isCarried(placed.extent()), false);
        }
        Block block = Block.find(context.decided(), stored.block()).orElseThrow();
        // A block that another tree shares stays in any case, so moving this volume's part would only take more space.
        List<Long> held = context.decided()
                .under(
                        Keys.holders(block.id()),
                        2,
                        (_, row) -> Fields.decode(row).get(0));
        return new Row(
                key, value, placed, block, held.size() == 1 && 2 * held.getFirst() < block.length(), held.size() > 1);
    }

    /** Runs of adjoining extents, each to become one. */
    private List<List<Row>> choose(List<Row> rows) {
        List<List<Row>> chosen = new ArrayList<>();
        for (List<Row> run : runs(rows.stream()
                .filter(row -> !row.shared())
                .filter(row -> row.length() < context.tuning().pageBytes() / 2 || row.misplaced()))) {
            if (run.size() >= FRAGMENTED_RUN) {
                chosen.add(run);
            } else {
                chosen.addAll(runs(run.stream().filter(Row::misplaced)));
            }
        }
        return chosen;
    }

    private List<List<Row>> runs(Stream<Row> rows) {
        List<List<Row>> runs = new ArrayList<>();
        rows.filter(row -> row.block() != null || row.placed().extent() instanceof Extent.Inline)
                .forEachOrdered(row -> {
                    if (runs.isEmpty() || !continues(runs.getLast(), row)) {
                        runs.add(new ArrayList<>());
                    }
                    runs.getLast().add(row);
                });
        return runs;
    }

    private boolean continues(List<Row> run, Row row) {
        return Tree.inodeOf(run.getLast().key()) == Tree.inodeOf(row.key())
                && run.getLast().placed().end() == row.placed().offset()
                && row.placed().end() - run.getFirst().placed().offset()
                        <= context.tuning().blockBytes();
    }

    private long rewrite(List<List<Row>> runs) {
        long rewritten = 0;
        for (Iterator<List<Row>> rest = runs.iterator();
                rest.hasNext() && !context.workers().stopped(); ) {
            List<Ledger.Chore> chores = new ArrayList<>();
            for (long bytes = 0; rest.hasNext() && bytes < context.tuning().blockBytes(); ) {
                Optional<Ledger.Chore> chore = chore(rest.next());
                chore.ifPresent(chores::add);
                bytes += chore.map(made -> made.data().capacity()).orElse(0);
            }
            List<Boolean> passed = ledger.tidy(_ -> chores);
            for (int i = 0; i < chores.size(); i++) {
                rewritten += passed.get(i) ? chores.get(i).data().capacity() : 0;
            }
        }
        return rewritten;
    }

    /** Nothing if the run cannot be read: it was replaced meanwhile, or is damaged and must stay as it is. */
    private Optional<Ledger.Chore> chore(List<Row> run) {
        long start = run.getFirst().placed().offset();
        byte[] data = new byte[(int) (run.getLast().placed().end() - start)];
        // Once for reading and once for writing, which then take the paths that users' data does.
        pace.acquire(Pacer.Traffic.BACKGROUND, 2 * data.length).join();
        try {
            for (Row row : run) {
                MemorySegment into =
                        MemorySegment.ofArray(data).asSlice(row.placed().offset() - start, row.length());
                if (row.placed().extent() instanceof Extent.Stored stored) {
                    blocks.begin(
                                    new BlockReader.Range(
                                            requireNonNull(row.block()), (int) stored.offset(), (int) stored.length()),
                                    false)
                            .copyTo(into);
                } else {
                    into.copyFrom(
                            MemorySegment.ofArray(((Extent.Inline) row.placed().extent()).bytes()));
                }
            }
        } catch (CorruptDataException e) {
            return Optional.empty();
        }
        Transaction transaction = new Transaction(
                run.stream()
                        .<Precondition>map(row -> new Precondition.Equals(row.key(), row.value()))
                        .toList(),
                List.of(new Change.Write(
                        context.tree(),
                        Tree.inodeOf(run.getFirst().key()),
                        start,
                        new Extent.Staged(data.length, 0, 0))));
        return Optional.of(new Ledger.Chore(List.of(transaction), ByteBuffer.wrap(data)));
    }
}
