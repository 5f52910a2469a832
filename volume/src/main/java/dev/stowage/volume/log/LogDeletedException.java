package dev.stowage.volume.log;

import dev.stowage.ceph.ObjectId;
import dev.stowage.volume.meta.Tree;

/** The volume was deleted: the log's head is gone, or the log has dropped its tree. */
public final class LogDeletedException extends RuntimeException {
    LogDeletedException(ObjectId head) {
        super("The volume was deleted: Ceph has no " + head + ".");
    }

    public LogDeletedException(Tree tree) {
        super("The volume was deleted: its family's log has no tree " + tree.number() + ".");
    }
}
