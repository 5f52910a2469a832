package dev.stowage.volume.fs;

import static java.util.Objects.requireNonNull;

import dev.stowage.volume.log.Replica;
import dev.stowage.volume.meta.Change;
import dev.stowage.volume.meta.Inode;
import dev.stowage.volume.meta.StateMachine;
import dev.stowage.volume.meta.Tree;
import dev.stowage.volume.session.Context;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.SequencedMap;

/**
 * The inodes that changed last, on any node. Every change by a user sets a change time, and housekeeping sets none, so
 * that is what it looks for in the log. It follows the log only from the first question on.
 */
final class ChangeFeed {
    static final int MOST_INODES = 2000;

    private final Context context;
    /** Each inode with the count at its last change, oldest first. */
    private final SequencedMap<Long, Long> changed = new LinkedHashMap<>();
    /** Tells this process's tokens from another's. Empty until the first question. */
    private String prefix = "";

    private long count;
    private long forgottenThrough;

    /** The token to ask with next, and the inodes. Without those, anything may have changed. */
    record Answer(String token, Optional<List<Long>> inodes) {}

    ChangeFeed(Context context) {
        this.context = context;
    }

    Answer since(String token) {
        return context.monitor().get(() -> {
            if (prefix.isEmpty()) {
                prefix = Long.toHexString(context.platform().randomLong()) + "-";
                context.replica().alsoObserve(this::advanced);
            }
            long seen = countOf(token);
            return new Answer(
                    prefix + count,
                    seen < forgottenThrough || seen > count
                            ? Optional.empty()
                            : Optional.of(changed.reversed().entrySet().stream()
                                    .takeWhile(inode -> inode.getValue() > seen)
                                    .map(Map.Entry::getKey)
                                    .toList()));
        });
    }

    private long countOf(String token) {
        return token.matches(prefix + "[0-9]{1,18}") ? Long.parseLong(token.substring(prefix.length())) : -1;
    }

    private void advanced(Replica.Advance advance) {
        if (advance.jumped()) {
            forgottenThrough = ++count;
            changed.clear();
        }
        advance.verdicts().stream()
                .filter(StateMachine.Verdict::passed)
                .flatMap(verdict -> verdict.gang().changes())
                .forEach(this::note);
    }

    private void note(Change change) {
        if (change instanceof Change.Adjust adjust
                && adjust.field() == Inode.CTIME
                && context.tree().holds(Tree.Table.INODES, adjust.key())) {
            changed.putLast(Tree.inodeOf(adjust.key()), ++count);
            if (changed.size() > MOST_INODES) {
                forgottenThrough = requireNonNull(changed.pollFirstEntry()).getValue();
            }
        }
    }
}
