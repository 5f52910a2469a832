package dev.stowage.volume.fs;

import dev.stowage.volume.session.Context;
import dev.stowage.volume.session.Ledger;
import dev.stowage.volume.session.Survey;
import java.util.HashSet;
import java.util.Set;

/** Finds out which files are being written, on this node or another. */
record Writers(Context context, Ledger ledger, OpenFiles open) {
    Survey.Result among(Set<Long> inodes) {
        Survey.Result first = ask(inodes);
        // The kernel releases a handle only after close has returned, so a file that was just closed gets a moment.
        return first.writing().isEmpty()
                        || !context.workers().sleep(context.tuning().tick().dividedBy(50))
                ? first
                : ask(inodes);
    }

    private Survey.Result ask(Set<Long> inodes) {
        Survey.Result others = ledger.survey(inodes);
        Set<Long> writing = new HashSet<>(open.writable());
        writing.retainAll(inodes);
        writing.addAll(others.writing());
        return new Survey.Result(writing, others.complete(), others.outdated());
    }
}
