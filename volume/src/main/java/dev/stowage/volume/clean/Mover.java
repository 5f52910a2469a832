package dev.stowage.volume.clean;

import dev.stowage.ceph.ObjectStoreException;
import dev.stowage.volume.catalog.Layout;
import dev.stowage.volume.catalog.StoreRecord;
import dev.stowage.volume.codec.Decoder;
import dev.stowage.volume.kv.View;
import dev.stowage.volume.log.Head;
import dev.stowage.volume.meta.Block;
import dev.stowage.volume.meta.Cursor;
import dev.stowage.volume.meta.Keys;
import dev.stowage.volume.meta.Segment;
import dev.stowage.volume.meta.SessionRecord;
import dev.stowage.volume.session.Context;
import dev.stowage.volume.session.Ledger;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;

/**
 * Brings a family under its store's newest layout while it is in use, and then says so in the catalog, which lets the old
 * pools go. All its progress is in the log, so any mount can carry on from any point.
 *
 * <p>It says so only after every session has promised to write no earlier layout, a pass over the block table after that
 * has found none, and the log has been sealed into the new pool and checkpointed there.
 */
final class Mover {
    private static final int ROWS_AT_ONCE = 2048;
    private static final int BLOCKS_AT_ONCE = 4;

    private final Context context;
    private final Ledger ledger;
    private final BlockMover blocks;
    private final LogTrimmer trimmer;
    private final Sweeper sweeper;
    private final String family;
    private int logMovedTo;

    Mover(Context context, Ledger ledger, BlockMover blocks, LogTrimmer trimmer, Sweeper sweeper) {
        this.context = context;
        this.ledger = ledger;
        this.blocks = blocks;
        this.trimmer = trimmer;
        this.sweeper = sweeper;
        this.family = context.replica().log().names().family();
    }

    /** Does what can be done now, and gives whether the move is complete. */
    boolean run() {
        StoreRecord store = context.layouts().store();
        Layout target = store.layouts().getLast();
        if (store.family(family).stream().allMatch(record -> record.oldestLayout() >= target.id())) {
            return true;
        }
        boolean promised = ledger.read(_ -> SessionRecord.all(context.decided()).stream()
                .allMatch(session -> session.renewal().layout() >= target.id()));
        if (!moveBlocks(target)
                || !promised
                || !moveLog(target)
                || hasRemains(target, store.logPools().getLast())) {
            return false;
        }
        sweeper.run();
        report(target.id(), 0);
        return true;
    }

    private boolean moveBlocks(Layout target) {
        AtomicLong left = new AtomicLong();
        if (!eachBehind(target, some -> some.forEach(block -> left.addAndGet(block.length())))) {
            return false;
        }
        if (left.get() == 0) {
            return true;
        }
        report(0, left.get());
        long[] reportedAt = {context.platform().nanoTime()};
        AtomicBoolean damaged = new AtomicBoolean();
        eachBehind(target, some -> {
            some.stream()
                    .map(block -> context.platform().spawn(() -> {
                        if (blocks.move(block, target)) {
                            left.addAndGet(-block.length());
                        } else {
                            damaged.set(true);
                        }
                    }))
                    .toList()
                    .forEach(ObjectStoreException::await);
            if (context.platform().nanoTime() - reportedAt[0]
                    > context.tuning().idleAge().toNanos()) {
                report(0, Math.max(0, left.get()));
                reportedAt[0] = context.platform().nanoTime();
            }
        });
        report(0, Math.max(0, left.get()));
        if (damaged.get()) {
            context.workers().sleep(context.tuning().patience());
        }
        return false;
    }

    /** Gives the blocks under earlier layouts, a few at a time. Gives false if it gave up for a stop or a newer plan. */
    private boolean eachBehind(Layout target, Consumer<List<Block>> visitor) {
        for (byte[] next = Keys.BLOCKS; ; ) {
            byte[] from = next;
            List<Block> rows = ledger.read(_ -> context.decided()
                    .collect(from, View.after(Keys.BLOCKS), ROWS_AT_ONCE, (_, row) -> Block.decode(new Decoder(row))));
            List<Block> behind =
                    rows.stream().filter(block -> block.layout() < target.id()).toList();
            for (int i = 0; i < behind.size(); i += BLOCKS_AT_ONCE) {
                if (context.workers().stopped() || context.layouts().newest().id() != target.id()) {
                    return false;
                }
                visitor.accept(behind.subList(i, Math.min(behind.size(), i + BLOCKS_AT_ONCE)));
            }
            if (rows.size() < ROWS_AT_ONCE) {
                return true;
            }
            next = Keys.block(rows.getLast().id() + 1);
        }
    }

    /** Seals and checkpoints even a log that is in the right pool, to defeat a stale mount's attempt that is still on its way. */
    private boolean moveLog(Layout target) {
        if (logMovedTo != target.id()) {
            context.replica().catchUp();
            context.replica().rollPast(0, context.layouts()::logPool);
            if (!trimmer.run(true)) {
                return false;
            }
            logMovedTo = target.id();
        }
        trimmer.run(false);
        return true;
    }

    private boolean hasRemains(Layout target, String logPool) {
        Head head = context.replica().log().head().head();
        context.replica().catchUp();
        return ledger.read(_ -> {
            View decided = context.decided();
            List<Segment> segments = decided.under(
                    Keys.SEALED_SEGMENTS, Integer.MAX_VALUE, (_, row) -> Segment.decode(new Decoder(row)));
            boolean logBehind = !head.pool().equals(logPool)
                    || !Cursor.find(decided)
                            .orElseThrow()
                            .segment()
                            .object()
                            .pool()
                            .equals(logPool);
            boolean segmentsBehind = segments.stream()
                    .anyMatch(segment -> !segment.object().pool().equals(logPool));
            if (logBehind || !head.cursor().segment().object().pool().equals(logPool)) {
                logMovedTo = 0;
            }
            return logBehind
                    || segmentsBehind
                    || decided.keysUnder(Keys.CONDEMNED).stream().anyMatch(key -> Keys.tail(key, 4) < target.id());
        });
    }

    private void report(int oldestLayout, long bytesLeft) {
        context.layouts().update(store -> store.withProgress(family, oldestLayout, bytesLeft));
    }
}
