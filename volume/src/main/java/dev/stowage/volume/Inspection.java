package dev.stowage.volume;

import dev.stowage.volume.clean.Checker;
import dev.stowage.volume.fs.Space;
import dev.stowage.volume.meta.SessionRecord;
import dev.stowage.volume.session.Context;
import java.util.ArrayList;
import java.util.List;
import java.util.OptionalLong;
import java.util.function.Predicate;

/** A look at a volume that writes nothing to Ceph. Each answer is as of the log's end. */
public final class Inspection implements AutoCloseable {
    private final Mount unstarted;
    private boolean mounted;

    Inspection(Mount unstarted) {
        this.unstarted = unstarted;
    }

    public Space.Usage usage() {
        unstarted.context().replica().catchUp();
        return unstarted.usage();
    }

    /** The nodes that have a session. */
    public List<String> nodes() {
        return ownSessions().stream().map(session -> session.opening().node()).toList();
    }

    /**
     * The nodes that have a session but do not renew it, which takes up to a lease to tell. A mount would fence them, and
     * they would lose what they have not synced.
     */
    public List<String> silentNodes() {
        Context context = unstarted.context();
        List<SessionRecord> silent = new ArrayList<>(ownSessions());
        for (long ticks = context.tuning().lease().dividedBy(context.tuning().tick());
                ticks > 0 && !silent.isEmpty();
                ticks--) {
            context.workers().sleep(context.tuning().tick());
            silent.retainAll(unstarted.sessions());
        }
        return silent.stream().map(session -> session.opening().node()).toList();
    }

    /** Checks the metadata, and with {@code data} reads every block from Ceph too. */
    public Checker.Report check(boolean data) {
        return unstarted.check(data);
    }

    /** As {@link Mount#pages}. */
    public OptionalLong pages(String path, Predicate<Page> visitor) {
        return unstarted.pages(path, visitor);
    }

    /** Gives folders and files as the log has them now. */
    public Browser browser() {
        unstarted.context().replica().catchUp();
        return new Browser(unstarted.context(), unstarted.reader());
    }

    /** The sessions on all of the family's volumes and snapshots. */
    List<SessionRecord> familySessions() {
        return unstarted.sessions();
    }

    private List<SessionRecord> ownSessions() {
        return familySessions().stream()
                .filter(session -> session.tree().equals(unstarted.context().tree()))
                .toList();
    }

    /** Opens a session after all. The mount is then the caller's to close. */
    public Mount mount() {
        try {
            unstarted.start();
            mounted = true;
            return unstarted;
        } finally {
            close();
        }
    }

    @Override
    public void close() {
        if (!mounted) {
            unstarted.detach();
        }
    }
}
