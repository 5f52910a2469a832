package dev.stowage.volume.session;

import dev.stowage.volume.journal.Journal;
import dev.stowage.volume.journal.Recovery;
import dev.stowage.volume.kv.Layer;
import dev.stowage.volume.meta.Gang;
import dev.stowage.volume.meta.SessionRecord;
import dev.stowage.volume.platform.LocalFiles;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;

/**
 * The journals in a mount's folder, one for each session. Only the live session's is replayed. One that a closed session
 * left with work undone is moved aside and reported: other nodes have gone on without it, so it must not be applied.
 */
final class Journals {
    private static final String PREFIX = "journal-";

    private final Context context;
    private final Path folder;
    private final SessionObserver observer;

    Journals(Context context, Path folder, SessionObserver observer) {
        this.context = context;
        this.folder = folder;
        this.observer = observer;
    }

    Backlog recover(SessionRecord session) {
        Path own = of(session.id());
        if (!Files.exists(own)) {
            observer.locksLost();
        }
        for (Path other : LocalFiles.list(folder)) {
            if (LocalFiles.name(other).startsWith(PREFIX) && !other.equals(own)) {
                Recovery recovery = new Recovery();
                open(other, recovery).close();
                retire(other, recovery, "this node was cut off for too long, and the other nodes closed its session");
            }
        }
        Recovery recovery = new Recovery();
        Journal journal = open(own, recovery);
        if (recovery.lastSequence() < session.lastSequence()) {
            // The journal lost its end, so the writes in it may be older than what the log has for the same bytes.
            journal.close();
            recovery.decidedThrough(session.lastSequence());
            retire(own, recovery, "the node stopped before its journal reached the disk");
            recovery = new Recovery();
            journal = open(own, recovery);
        }
        try {
            return new Backlog(
                    context, new Identity(session.id(), session.epoch()), journal, recovery, session.lastSequence());
        } catch (RuntimeException e) {
            journal.close();
            throw e;
        }
    }

    void discard(int session) {
        LocalFiles.deleteTree(of(session));
    }

    private void retire(Path journal, Recovery recovery, String cause) {
        if (recovery.isEmpty()) {
            LocalFiles.deleteTree(journal);
            return;
        }
        Set<Long> inodes = new TreeSet<>(recovery.dirty().dirtyBefore(Long.MAX_VALUE));
        Layer view = new Layer(context.decided());
        for (Recovery.Unfinished unfinished : recovery.gangs()) {
            Gang gang = unfinished.record().gang();
            gang.apply(view, Long.MAX_VALUE);
            inodes.addAll(gang.inodes(context.tree()));
        }
        Path kept = folder.resolve("lost-" + context.platform().wallNanos() + "-" + journal.getFileName());
        observer.changesLost(new SessionObserver.Loss(cause, inodes, view, Optional.of(kept)));
        LocalFiles.run(() -> Files.move(journal, kept));
    }

    private Journal open(Path journal, Recovery recovery) {
        return new Journal(
                journal,
                2L * context.tuning().blockBytes(),
                context.replica().log().key(),
                recovery::replay);
    }

    private Path of(int session) {
        return folder.resolve(PREFIX + session);
    }
}
