package dev.stowage.volume.clean;

import dev.stowage.volume.block.BlockReader;
import dev.stowage.volume.block.BlockWriter;
import dev.stowage.volume.block.Pace;
import dev.stowage.volume.catalog.VolumeRecord;
import dev.stowage.volume.fs.OpenFiles;
import dev.stowage.volume.meta.SessionRecord;
import dev.stowage.volume.platform.Monitor;
import dev.stowage.volume.platform.Workers;
import dev.stowage.volume.session.Context;
import dev.stowage.volume.session.Ledger;
import java.time.Duration;

/**
 * Schedules a volume's housekeeping. Any number of mounts may do it at once safely. A tree's oldest session looks after its
 * files, and the family's oldest after the log and the blocks.
 */
public final class Cleaner {
    /** A pass over all extents or all objects waits this many times as long as the last one took. */
    private static final int REST_FACTOR = 20;

    private final Context context;
    private final Ledger ledger;
    private final Reaper reaper;
    private final LogTrimmer trimmer;
    private final Sweeper sweeper;
    private final Compactor compactor;
    private final Mover mover;
    private final Gardener gardener;
    private final String volume;
    private final Monitor moving;
    private long compactedAt = -1;

    public Cleaner(
            Context context,
            Ledger ledger,
            OpenFiles open,
            BlockReader reader,
            BlockWriter writer,
            Pace pace,
            String volume) {
        this.context = context;
        this.ledger = ledger;
        this.reaper = new Reaper(context, ledger, open, writer);
        this.trimmer = new LogTrimmer(context, ledger);
        this.sweeper = new Sweeper(context, ledger);
        this.compactor = new Compactor(context, ledger, reader, pace);
        this.mover = new Mover(context, ledger, new BlockMover(context, ledger, reader, writer), trimmer, sweeper);
        this.gardener = new Gardener(context, trimmer);
        this.volume = volume;
        this.moving = new Monitor(context.platform());
    }

    /** What a full clean-up did, beyond removing deleted files. */
    public record Result(long rewrittenBytes, int strayObjects) {}

    public void start() {
        Workers workers = context.workers();
        workers.repeat("reclaim space", context.tuning().tick(), () -> {
            if (isOldest()) {
                gardener.dropDiscarded();
                reaper.run();
            } else if (isOldestOnTree()) {
                reaper.runOnTree();
            }
        });

        workers.repeat("store its small writes", context.tuning().tick(), () -> {
            if (ledger.read(state -> state.carried().isDue())) {
                compactor.storeCarried();
            }
        });
        workers.repeat("trim its log", context.tuning().idleAge(), () -> whenOldest(() -> trimmer.run(false)));
        workers.repeat("move to its new layout", context.tuning().tick(), () -> whenOldest(this::move));
        workers.repeat("compact files", Duration.ZERO, () -> {
            if (workers.sleep(context.tuning().idleAge().multipliedBy(6))) {
                long began = context.platform().nanoTime();
                if (isOldestOnTree()) {
                    compactIfChanged();
                }
                whenOldest(this::longPasses);
                workers.sleep(
                        Duration.ofNanos(context.platform().nanoTime() - began).multipliedBy(REST_FACTOR));
            }
        });
    }

    /** Removes what has been deleted, as far as the other mounts allow. */
    public void reclaim() {
        reaper.run();
    }

    /** Moves what it can to the store's newest layout, and gives whether all is there. */
    public boolean move() {
        return moving.get(mover::run);
    }

    /** Does all the housekeeping now. */
    public Result collect() {
        gardener.finishCopies();
        gardener.dropDiscarded();
        reaper.run();
        long rewritten = compact();
        reaper.run();
        trimmer.run(true);
        return new Result(rewritten, sweeper.run());
    }

    /** A snapshot is left as it was taken. */
    private long compact() {
        return context.layouts()
                        .store()
                        .volume(volume)
                        .filter(VolumeRecord::isSnapshot)
                        .isPresent()
                ? 0
                : compactor.run();
    }

    private void compactIfChanged() {
        long version = context.replica().dataChanges();
        if (version != compactedAt) {
            compact();
            compactedAt = version;
        }
    }

    private void longPasses() {
        gardener.finishCopies();
        if (trimmer.takeAbandoned() || sweeper.isDue()) {
            sweeper.run();
        }
    }

    private void whenOldest(Runnable work) {
        if (isOldest()) {
            work.run();
        }
    }

    private boolean isOldest() {
        return ledger.read(state ->
                ledger.presentSessions().getFirst().id() == state.identity().session());
    }

    private boolean isOldestOnTree() {
        return ledger.read(state ->
                SessionRecord.on(context.decided(), state.tree()).getFirst().id()
                        == state.identity().session());
    }
}
