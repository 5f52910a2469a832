package dev.stowage.volume.clean;

import static java.util.Objects.requireNonNull;

import dev.stowage.volume.block.BlockWriter;
import dev.stowage.volume.codec.Decoder;
import dev.stowage.volume.fs.Inodes;
import dev.stowage.volume.fs.Limits;
import dev.stowage.volume.fs.OpenFiles;
import dev.stowage.volume.kv.View;
import dev.stowage.volume.meta.Block;
import dev.stowage.volume.meta.Change;
import dev.stowage.volume.meta.Extents;
import dev.stowage.volume.meta.Fields;
import dev.stowage.volume.meta.Keys;
import dev.stowage.volume.meta.Precondition;
import dev.stowage.volume.meta.SessionRecord;
import dev.stowage.volume.meta.Tree;
import dev.stowage.volume.session.Context;
import dev.stowage.volume.session.Ledger;
import dev.stowage.volume.session.State;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.Stream;

/** Removes the files that have no name and no user, and the blocks that no file needs. */
final class Reaper {
    private static final int BATCH = 512;

    private final Context context;
    private final Ledger ledger;
    private final OpenFiles open;
    private final BlockWriter blocks;

    Reaper(Context context, Ledger ledger, OpenFiles open, BlockWriter blocks) {
        this.context = context;
        this.ledger = ledger;
        this.open = open;
        this.blocks = blocks;
    }

    /** Goes on while a step has more than it can take at once, but does not chase a steady trickle. */
    void run() {
        boolean more;
        do {
            boolean orphansLeft = reapOrphans();
            int condemned = condemn();
            if (condemned > 0) {
                ledger.hint();
            }
            int blocksDone = Math.max(condemned, deleteCondemned());
            more = orphansLeft || blocksDone >= BATCH;
        } while (more && !context.workers().stopped());
    }

    /** Only the part that a session on another tree cannot do. */
    void runOnTree() {
        boolean more;
        do {
            more = reapOrphans();
        } while (more && !context.workers().stopped());
    }

    /** An orphan goes once each other session has renewed past its unlinking without listing it as held. Gives whether more may be waiting. */
    private boolean reapOrphans() {
        AtomicBoolean more = new AtomicBoolean();
        ledger.tidy(state -> {
            Tree tree = state.tree();
            List<SessionRecord> sameTree = SessionRecord.on(context.decided(), tree);
            long seenByAll = seenByOthers(sameTree, state);
            Set<Long> held = new HashSet<>();
            others(sameTree, state)
                    .forEach(session -> held.addAll(session.renewal().heldOrphans()));
            List<Long> free = new ArrayList<>();
            byte[] orphans = tree.table(Tree.Table.ORPHANS);
            context.decided().scan(orphans, View.after(orphans), (key, row) -> {
                long inode = Tree.inodeOf(key);
                if (Fields.decode(row).get(0) < seenByAll && !held.contains(inode) && !open.inUse(inode)) {
                    free.add(inode);
                }
                return free.size() < BATCH;
            });
            more.set(free.size() >= BATCH);
            return removals(state, free, more);
        });
        return more.get();
    }

    /** Removes whole files while a budget of extents lasts, and then the first part of the next. */
    private static List<Ledger.Chore> removals(State state, List<Long> inodes, AtomicBoolean more) {
        List<Ledger.Chore> chores = new ArrayList<>();
        int budget = Limits.EXTENTS_AT_ONCE;
        for (long inode : inodes) {
            state.seal(inode);
            List<Extents.Placed> extents = Extents.first(state.view(), state.tree(), inode, 0, Long.MAX_VALUE, budget);
            budget -= extents.size();
            if (budget == 0) {
                chores.add(Ledger.Chore.of(
                        List.of(),
                        List.of(new Change.Punch(
                                state.tree(), inode, 0, extents.getLast().end()))));
                more.set(true);
                break;
            }
            chores.add(Ledger.Chore.of(List.of(), Inodes.removal(state.tree(), inode)));
        }
        return chores;
    }

    /** Takes unreferenced blocks out of the block table, after which the log refuses references to them. */
    private int condemn() {
        View decided = context.decided();
        return passed(ledger.tidy(_ -> decided.under(Keys.UNREFERENCED, BATCH, (key, mark) -> {
            long block = Keys.tail(key, 8);
            byte[] row = requireNonNull(decided.get(Keys.block(block)));
            return Ledger.Chore.of(
                    List.of(new Precondition.Equals(key, mark), new Precondition.Equals(Keys.block(block), row)),
                    List.of(
                            new Change.Delete(key),
                            new Change.Delete(Keys.block(block)),
                            new Change.Stamp(Keys.condemned(Block.decode(new Decoder(row))), row)));
        })));
    }

    /** Deletes the condemned blocks that every session knows to be so. */
    private int deleteCondemned() {
        List<Block> doomed = ledger.read(state -> {
            long seenByAll = seenByOthers(ledger.presentSessions(), state);
            List<Block> found = new ArrayList<>();
            context.decided().scan(Keys.CONDEMNED, View.after(Keys.CONDEMNED), (_, row) -> {
                Fields stamped = Fields.decode(row);
                if (stamped.get(0) < seenByAll) {
                    found.add(Block.decode(new Decoder(stamped.tail())));
                }
                return found.size() < BATCH;
            });
            return found;
        });
        if (!doomed.isEmpty()) {
            blocks.remove(doomed);
            List<Change> deletions = doomed.stream()
                    .<Change>map(block -> new Change.Delete(Keys.condemned(block)))
                    .toList();
            ledger.tidy(_ -> List.of(Ledger.Chore.of(List.of(), deletions)));
        }
        return doomed.size();
    }

    /** Every other session has applied the entries before this position. */
    static long seenByOthers(List<SessionRecord> sessions, State state) {
        return others(sessions, state)
                .mapToLong(session -> session.renewal().position())
                .min()
                .orElse(Long.MAX_VALUE);
    }

    private static Stream<SessionRecord> others(List<SessionRecord> sessions, State state) {
        return sessions.stream()
                .filter(session -> session.id() != state.identity().session());
    }

    private static int passed(List<Boolean> verdicts) {
        return (int) verdicts.stream().filter(passed -> passed).count();
    }
}
