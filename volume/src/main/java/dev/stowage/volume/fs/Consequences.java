package dev.stowage.volume.fs;

import dev.stowage.volume.kv.View;
import dev.stowage.volume.meta.Change;
import dev.stowage.volume.meta.Tree;
import dev.stowage.volume.session.SessionObserver;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;

/** Turns what happens to the session into dropped caches, broken handles and reports. */
public final class Consequences implements SessionObserver {
    private static final int MOST_PATHS = 20;

    private final Tree tree;
    private final OpenFiles open;
    private final Consumer<String> reportLoss;
    private volatile Optional<CacheListener> caches = Optional.empty();

    public Consequences(Tree tree, OpenFiles open, Consumer<String> reportLoss) {
        this.tree = tree;
        this.open = open;
        this.reportLoss = reportLoss;
    }

    void listen(Optional<CacheListener> listener) {
        caches = listener;
    }

    void attributesChanged(long inode) {
        caches.ifPresent(listener -> listener.attributesChanged(inode));
    }

    void entryChanged(long directory) {
        caches.ifPresent(listener -> listener.entryChanged(directory));
    }

    @Override
    public void changed(Change change) {
        caches.ifPresent(listener -> {
            if (change instanceof Change.Delete(byte[] key) && tree.holds(Tree.Table.ENTRIES, key)) {
                listener.entryChanged(Tree.inodeOf(key));
            }
            change.inodeIn(tree)
                    .ifPresent(change instanceof Change.ToData ? listener::dataChanged : listener::attributesChanged);
        });
    }

    @Override
    public void reset() {
        caches.ifPresent(CacheListener::allChanged);
    }

    @Override
    public void awaitCachesDropped() {
        caches.ifPresent(CacheListener::awaitDropped);
    }

    @Override
    public List<Long> heldOrphans(View decided) {
        return open.inUse().stream()
                .filter(inode -> decided.has(tree.orphan(inode)))
                .toList();
    }

    @Override
    public Set<Long> openForWriting() {
        return open.writable();
    }

    @Override
    public void locksLost() {
        open.breakLocked();
    }

    @Override
    public void changesLost(Loss loss) {
        open.breakFiles(loss.inodes());
        reset();
        List<String> paths = Paths.of(loss.view(), tree, loss.inodes());
        String named = paths.isEmpty()
                ? "deleted files"
                : String.join(", ", paths.subList(0, Math.min(paths.size(), MOST_PATHS)));
        reportLoss.accept(
                "Changes that were not synced may be lost, because " + loss.cause() + ". They touched " + named
                        + (paths.size() > MOST_PATHS ? " and " + (paths.size() - MOST_PATHS) + " more." : ".")
                        + loss.remains()
                                .map(journal -> " Their journal is kept in " + journal + ".")
                                .orElse(""));
    }
}
