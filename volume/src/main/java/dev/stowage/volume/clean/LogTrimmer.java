package dev.stowage.volume.clean;

import dev.stowage.volume.block.Layouts;
import dev.stowage.volume.codec.Decoder;
import dev.stowage.volume.codec.StoredObjects;
import dev.stowage.volume.kv.KeyValueStore;
import dev.stowage.volume.log.Checkpoints;
import dev.stowage.volume.log.Log;
import dev.stowage.volume.meta.Change;
import dev.stowage.volume.meta.Cursor;
import dev.stowage.volume.meta.Keys;
import dev.stowage.volume.meta.Segment;
import dev.stowage.volume.session.Context;
import dev.stowage.volume.session.Ledger;
import java.util.List;

/** Keeps the log short: takes checkpoints, and deletes the segments that a checkpoint covers and every session has read. */
final class LogTrimmer {
    private final Context context;
    private final Ledger ledger;
    private final Layouts layouts;
    private final Log log;
    private volatile boolean abandoned;

    LogTrimmer(Context context, Ledger ledger) {
        this.context = context;
        this.ledger = ledger;
        this.layouts = context.layouts();
        this.log = context.replica().log();
    }

    /** Takes a checkpoint once replaying the log would cost about as much as loading one, or if {@code always}. Gives whether it took one. */
    boolean run(boolean always) {
        if (!always && ledger.read(_ -> context.decided().isEmptyUnder(Keys.SEALED_SEGMENTS))) {
            return false;
        }
        boolean taken = false;
        Log.VersionedHead head = log.head();
        long segmentsSince = (long) Cursor.segmentOf(context.replica().position())
                - head.head().cursor().segment().number();
        boolean due = segmentsSince >= 2
                && segmentsSince * context.tuning().segmentBytes()
                        >= head.head().bytes() / 2;
        if (always || due) {
            boolean abandonedBefore = abandoned;
            // The head's checkpoint was taken before this read, so the new one cannot be the older.
            context.replica().catchUp();
            try (KeyValueStore.Snapshot snapshot =
                    ledger.read(_ -> context.replica().store().snapshot())) {
                abandoned = true;
                taken = new Checkpoints(log)
                        .write(
                                snapshot,
                                head,
                                layouts.logPool(),
                                context.platform().randomLong());
                abandoned = abandonedBefore || !taken;
            }
            head = log.head();
        }
        trimBefore(head.head().cursor().segment().number());
        return taken;
    }

    /** Whether an attempt has left parts behind since this was last asked. */
    boolean takeAbandoned() {
        boolean was = abandoned;
        abandoned = false;
        return was;
    }

    private void trimBefore(int checkpointed) {
        List<Segment> spent = ledger.read(state -> {
            int keep = Math.min(checkpointed, Cursor.segmentOf(Reaper.seenByOthers(ledger.presentSessions(), state)));
            return context.decided()
                    .collect(
                            Keys.SEALED_SEGMENTS,
                            Keys.sealedSegment(keep),
                            1024,
                            (_, row) -> Segment.decode(new Decoder(row)));
        });
        if (!spent.isEmpty()) {
            StoredObjects.removeAll(
                    log.objects(), spent.stream().map(Segment::object).toList());
            List<Change> deletions = spent.stream()
                    .<Change>map(segment -> new Change.Delete(Keys.sealedSegment(segment.number())))
                    .toList();
            ledger.tidy(_ -> List.of(Ledger.Chore.of(List.of(), deletions)));
        }
    }
}
