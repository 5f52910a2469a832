package dev.stowage.volume.session;

import dev.stowage.volume.kv.View;
import dev.stowage.volume.meta.Change;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/** What the file system needs to hear from its session, and to tell it. Called under the monitor unless it says not. */
public interface SessionObserver {
    /** Another session made this change. */
    void changed(Change change);

    /** Anything may have changed. */
    void reset();

    /** Waits, for a bounded time and outside the monitor, until no cache holds what the changes so far outdated. */
    void awaitCachesDropped();

    /** The files without a name that this mount still uses. */
    List<Long> heldOrphans(View decided);

    /** The files that this mount has open for writing. */
    default Set<Long> openForWriting() {
        return Set.of();
    }

    /** A new session has begun, so the locks of the one before are gone. */
    void locksLost();

    /** Acknowledged changes will never reach the log. */
    void changesLost(Loss loss);

    /**
     * Changes that were lost.
     *
     * @param inodes the files and directories that they touched
     * @param view the metadata as it would have been with them
     * @param remains where the journal that holds them is kept, if one does
     */
    record Loss(String cause, Set<Long> inodes, View view, Optional<Path> remains) {}
}
