package dev.stowage.sync;

import java.io.IOException;
import java.nio.file.AccessDeniedException;

/**
 * Fetches lazy files that the plan does not see, because they were renamed or excluded: those that may stand for an
 * object about to be replaced, and all of them once the binding is no longer lazy.
 */
final class Strays implements Side.Listing {
    private final Run run;
    private final boolean all;
    private boolean failed;

    Strays(Run run) {
        this.run = run;
        this.all = !run.options().lazy();
    }

    /** Returns whether none is left that had to be fetched. */
    boolean fetch() throws IOException {
        if (run.dry()) {
            return true;
        }
        if (all ? run.state().hasLazyFiles() : replacesLazyObjects()) {
            run.local().list(Exclusions.NONE, this);
        }
        run.state().setHasLazyFiles(!all || failed);
        return !failed;
    }

    @Override
    public void file(Entry file) throws IOException {
        Agreed base = run.state().base.get(file.path());
        boolean inPlace = base != null && Judge.isAt(file, base.local());
        boolean stillLazy = base != null && base.lazy() && !isOutgoing(file);
        if (inPlace && !(all && stillLazy)) {
            return;
        }
        try {
            if (all || run.local().origin(file).map(this::isReplaced).orElse(true)) {
                run.local().fetch(file.path());
            }
        } catch (AccessDeniedException | ChangedException _) {
            // It is somebody's private file, or it is gone.
        } catch (UnavailableException e) {
            throw e;
        } catch (IOException e) {
            failed = true;
            run.tally().problem(file.path(), "its lazy bytes cannot be fetched: " + Failures.describe(e));
        }
    }

    @Override
    public void skipped(String path, String reason) {}

    private boolean replacesLazyObjects() {
        for (Step step : run.scratch().transfers.values()) {
            if (run.replacesLazyObject(step)) {
                return true;
            }
        }
        return false;
    }

    private boolean isReplaced(Origin origin) {
        Step step = run.scratch().transfers.get(origin.path());
        return step != null && run.replacesLazyObject(step);
    }

    /** Whether the plan replaces or deletes a local file. */
    private boolean isOutgoing(Entry file) {
        Step transfer = run.scratch().transfers.get(file.path());
        return run.scratch().deletions.has(file.path()) || (transfer != null && !transfer.changesRemote());
    }
}
