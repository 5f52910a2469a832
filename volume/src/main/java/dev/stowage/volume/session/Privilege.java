package dev.stowage.volume.session;

import dev.stowage.volume.journal.Stage;
import dev.stowage.volume.kv.View;
import dev.stowage.volume.meta.Change;
import dev.stowage.volume.meta.Fields;
import dev.stowage.volume.meta.Fork;
import dev.stowage.volume.meta.Keys;
import dev.stowage.volume.meta.Precondition;
import dev.stowage.volume.meta.SessionRecord;
import dev.stowage.volume.meta.Transaction;
import dev.stowage.volume.meta.Tree;
import dev.stowage.volume.meta.TreeState;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The right of a volume's only mount to acknowledge changes before they are in the log. The log refuses all other
 * sessions' changes to the tree while it is held, so no acknowledged change can meet a conflict. A second session on the
 * tree recalls it just by opening: the holder then queues a release behind all that it has acknowledged. Used under the monitor.
 */
final class Privilege {
    private final Context context;
    private final Backlog backlog;
    private final Peers peers;
    private final Set<Tree> flushedFor = new HashSet<>();
    private int holder;
    private @Nullable Pending asking;

    Privilege(Context context, Backlog backlog, Peers peers) {
        this.context = context;
        this.backlog = backlog;
        this.peers = peers;
    }

    boolean held() {
        return holder == self() && peers.none() && !isAsking();
    }

    /** Whether another session may have acknowledged changes that the log does not show. */
    boolean heldByAnother() {
        return holder != 0 && holder != self();
    }

    /** Reads the holder from the replica. Gives true if this session has just stopped being it. */
    boolean refresh() {
        int before = holder;
        holder = SessionRecord.privileged(context.decided(), context.tree());
        return before == self() && holder != self();
    }

    /** Claims or releases the privilege, as the number of sessions calls for. */
    void adjust() {
        if (isAsking()) {
            return;
        }
        if (holder == 0 && peers.none()) {
            ask(
                    alone(),
                    new Change.Put(
                            Keys.privilege(context.tree()), Fields.of(self()).encode()));
        } else if (holder == self() && !peers.none()) {
            ask(List.of(), new Change.Delete(Keys.privilege(context.tree())));
        }
    }

    /** Lets the snapshots and clones that were asked for begin, behind all that this mount has acknowledged. */
    void flushForCopies() {
        if (holder != self()) {
            return;
        }
        List<Fork> waiting = Fork.outOf(context.decided(), context.tree()).stream()
                .filter(fork -> fork.phase() == Fork.ASKED)
                .toList();
        flushedFor.retainAll(waiting.stream().map(Fork::to).toList());
        for (Fork fork : waiting) {
            if (!flushedFor.contains(fork.to())) {
                backlog.sealBefore(Long.MAX_VALUE);
                backlog.submit(List.of(fork.flushed()), Pending.Kind.BACKGROUND, Stage.EMPTY, 0);
                flushedFor.add(fork.to());
            }
        }
    }

    /** A family of one tree says it in the terms of format 1. */
    private List<Precondition> alone() {
        byte[] own = Keys.session(self());
        return TreeState.isBranched(context.decided())
                ? List.of(new Precondition.Alone(context.tree(), self()))
                : List.of(
                        new Precondition.Empty(Keys.SESSIONS, own),
                        new Precondition.Empty(View.after(own), View.after(Keys.SESSIONS)));
    }

    private void ask(List<Precondition> preconditions, Change change) {
        asking = backlog.submit(
                List.of(new Transaction(preconditions, List.of(change))), Pending.Kind.BACKGROUND, Stage.EMPTY, 0);
    }

    private boolean isAsking() {
        return asking != null && asking.state == Pending.State.WAITING;
    }

    private int self() {
        return backlog.identity().session();
    }
}
