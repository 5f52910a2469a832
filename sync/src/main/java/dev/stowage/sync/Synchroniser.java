package dev.stowage.sync;

import dev.stowage.sync.Progress.Phase;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.lang.System.Logger.Level;
import java.nio.file.Path;
import java.util.List;
import java.util.function.BiConsumer;
import org.h2.mvstore.MVStoreException;

/**
 * Keeps two sides in step, one run at a time. A run lists both, plans against the base of what they last agreed on,
 * and applies the plan. It may be killed at any moment; interrupting its thread stops it. Failures are returned, not
 * thrown.
 */
public final class Synchroniser {
    private static final System.Logger LOG = System.getLogger(Synchroniser.class.getName());

    private final Side local;
    private final Side remote;
    private final Options options;
    private final Path stateFolder;
    private final Path scratchFolder;
    private final int threads;
    private volatile Tally tally = new Tally();

    private interface Body {
        Result apply(Run run) throws IOException;
    }

    /**
     * @param stateFolder durable, and of this binding alone
     * @param scratchFolder for the listings and the plan of a run
     */
    public Synchroniser(Side local, Side remote, Options options, Path stateFolder, Path scratchFolder) {
        this(local, remote, options, stateFolder, scratchFolder, Parallel.THREADS);
    }

    Synchroniser(Side local, Side remote, Options options, Path stateFolder, Path scratchFolder, int threads) {
        this.threads = threads;
        this.local = local;
        this.remote = remote;
        this.options = options;
        this.stateFolder = stateFolder;
        this.scratchFolder = scratchFolder;
    }

    public Result run() {
        return perform(true, false, Synchroniser::apply);
    }

    /** A run over the paths that changed locally, which does not list the remote side. */
    public Result runLocalChanges() {
        return perform(false, false, Synchroniser::apply);
    }

    /** Tells {@code steps} the action and the path of all that a run would do, and changes no file. */
    public Result dryRun(BiConsumer<String, String> steps) {
        return perform(true, true, run -> {
            if (options.gang() && !new Gang(run, new Mover(run)).admissible()) {
                return run.tally().held();
            }
            Scratch scratch = run.scratch();
            for (Table<Step> table : List.of(scratch.conflictCopies, scratch.deletions, scratch.transfers)) {
                for (Step step : table.values()) {
                    steps.accept(step.kind().words, step.path());
                    run.tally().done(step);
                }
            }
            return run.tally().finished();
        });
    }

    /** Of the current run, or else of the last. Any thread may ask. */
    public Progress progress() {
        return tally.progress();
    }

    private synchronized Result perform(boolean listsRemote, boolean dry, Body body) {
        var counts = new Tally();
        tally = counts;
        try {
            List<String> identities = identities();
            try (State state = State.open(stateFolder);
                    var scratch = new Scratch(scratchFolder)) {
                state.bind(identities.getFirst(), identities.getLast());
                var run = new Run(local, remote, options, state, scratch, counts, dry, threads);
                if (!dry) {
                    new Gang(run, new Mover(run)).recover();
                }
                var planner = new Planner(run, listsRemote);
                planner.list();
                if (!identities().equals(identities)) {
                    return counts.failed("A side was replaced or unmounted while it was being listed.");
                }
                planner.plan();
                return body.apply(run);
            }
        } catch (IOException | UncheckedIOException | MVStoreException e) {
            LOG.log(Level.DEBUG, "A run failed", e);
            return counts.failed(
                    Failures.describe(Thread.currentThread().isInterrupted() ? Parallel.interrupted() : e));
        } catch (RuntimeException e) {
            LOG.log(Level.WARNING, "A run failed unexpectedly", e);
            return counts.failed("The run failed unexpectedly: " + e);
        } finally {
            counts.enter(Phase.IDLE);
        }
    }

    private List<String> identities() throws IOException {
        return List.of(local.identity(), remote.identity());
    }

    private static Result apply(Run run) throws IOException {
        run.tally().enter(Phase.TRANSFERRING);
        var mover = new Mover(run);
        mover.discardLeftovers();
        mover.applyEach(run.scratch().conflictCopies);
        if (run.options().gang()) {
            return new Gang(run, mover).apply()
                    ? run.tally().finished()
                    : run.tally().held();
        }
        mover.applyEach(run.scratch().deletions);
        mover.applyEach(run.scratch().transfers);
        return run.tally().finished();
    }
}
