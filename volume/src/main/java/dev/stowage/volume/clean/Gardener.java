package dev.stowage.volume.clean;

import dev.stowage.volume.catalog.StoreRecord;
import dev.stowage.volume.log.Followers;
import dev.stowage.volume.meta.Fork;
import dev.stowage.volume.meta.LogEntry;
import dev.stowage.volume.meta.Tree;
import dev.stowage.volume.meta.TreeState;
import dev.stowage.volume.session.Context;
import java.util.function.Supplier;

/** Removes the trees of a family's deleted volumes and snapshots, and finishes copies whose caller has died. */
final class Gardener {
    private final Context context;
    private final LogTrimmer trimmer;
    private final Followers followers;

    Gardener(Context context, LogTrimmer trimmer) {
        this.context = context;
        this.trimmer = trimmer;
        this.followers = new Followers(context.replica());
    }

    /** Only a tree that the store's record lists as discarded is ever removed. */
    void dropDiscarded() {
        int rounds = 0;
        for (StoreRecord.Discarded discarded : context.layouts()
                .store()
                .droppable(context.replica().log().names().family())) {
            Tree tree = new Tree(discarded.tree());
            while (goesOn(
                    () -> !isGone(tree) && Fork.outOf(context.decided(), tree).isEmpty())) {
                followers.advance(new LogEntry.Drop(tree, context.tuning().stepRows()));
                rounds++;
            }
            if (context.monitor().get(() -> isGone(tree))) {
                context.layouts()
                        .update(store -> store.withDiscarded(store.discarded().stream()
                                .filter(other -> !other.equals(discarded))
                                .toList()));
            }
        }
        if (rounds > 1) {
            // The log has hardly grown, but a new replica would build those trees only to remove them.
            trimmer.run(true);
        }
    }

    /** While a copy is unfinished, each change to its source costs more. */
    void finishCopies() {
        for (Fork fork : context.monitor().get(() -> Fork.all(context.decided()))) {
            while (fork.phase() == Fork.BEGUN
                    && goesOn(() -> TreeState.of(context.decided(), fork.to()) == TreeState.COPYING)) {
                followers.advance(new LogEntry.Copy(
                        fork.from(), fork.to(), context.tuning().stepRows()));
            }
        }
    }

    private boolean isGone(Tree tree) {
        return TreeState.of(context.decided(), tree) == TreeState.GONE;
    }

    private boolean goesOn(Supplier<Boolean> condition) {
        return !context.workers().stopped() && context.monitor().get(condition);
    }
}
