package dev.stowage.volume.session;

import dev.stowage.volume.meta.StateMachine;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;

/** Takes the log's decisions on a mount's own gangs off its backlog. Used under the monitor. */
record Verdicts(Context context, SessionObserver observer) {
    /** Gives whether a change that other mounts must see has passed. */
    boolean take(Backlog backlog, List<StateMachine.Verdict> verdicts) {
        Set<Long> refused = new TreeSet<>();
        boolean any = false;
        boolean visible = false;
        for (StateMachine.Verdict verdict : verdicts) {
            if (verdict.session() == backlog.identity().session()) {
                any = true;
                Pending pending = backlog.decide(verdict.gang().sequence(), verdict.passed());
                if (verdict.passed() && pending.kind != Pending.Kind.BACKGROUND) {
                    visible = true;
                    backlog.carried().passed(verdict.gang(), context.decided());
                } else if (pending.kind == Pending.Kind.EAGER) {
                    refused.addAll(pending.gang.inodes(context.tree()));
                }
            }
        }
        if (!verdicts.isEmpty()) {
            backlog.rebase();
        }
        if (any) {
            backlog.tidyJournal();
        }
        // Data for a file that was deleted meanwhile is no loss.
        refused.removeIf(inode -> !backlog.view().has(context.tree().inode(inode)));
        if (!refused.isEmpty()) {
            observer.changesLost(
                    new SessionObserver.Loss("the log refused them", refused, backlog.view(), Optional.empty()));
        }
        return visible;
    }
}
