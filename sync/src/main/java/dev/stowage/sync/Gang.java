package dev.stowage.sync;

import dev.stowage.sync.Step.Kind;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;

/**
 * Applies a plan whole or not at all. Everything is staged and every target checked; then the steps are written to the
 * state, and the sides publish in turn. The first change that either side makes is the point of no return: before it
 * the gang can be dropped, and after it the rest is rolled forward, by the next run if need be.
 */
final class Gang {
    static final int MOST_STEPS = 5_000;

    /** No file system keeps times more coarsely. */
    private static final Duration COARSEST_TIME = Duration.ofSeconds(2);

    private final Run run;
    private final State state;
    private final Tally tally;
    private final Mover mover;

    Gang(Run run, Mover mover) {
        this.run = run;
        this.state = run.state();
        this.tally = run.tally();
        this.mover = mover;
    }

    /** Whether the plan may be tried. It reports a plan that is too large. */
    boolean admissible() {
        long count = run.scratch().deletions.size() + run.scratch().transfers.size();
        if (count > MOST_STEPS) {
            tally.refuse(
                    "",
                    "A gang holds at most %d changes, and this run has %d. Apply it incrementally."
                            .formatted(MOST_STEPS, count));
        }
        return tally.obstacles() == 0;
    }

    /** Returns false if nothing was applied. */
    boolean apply() throws IOException {
        if (!admissible()) {
            return false;
        }
        List<Step> planned = new ArrayList<>();
        run.scratch().deletions.values().forEach(planned::add);
        run.scratch().transfers.values().forEach(planned::add);
        if (planned.isEmpty()) {
            return true;
        }
        List<Step> steps = mover.stage(planned);
        // The side that can refuse atomically goes first.
        boolean remoteFirst = on(steps, false).isEmpty()
                || (run.remote().atomic()
                        && !run.local().atomic()
                        && !on(steps, true).isEmpty());
        List<Step> first = on(steps, remoteFirst);
        List<Step> second = on(steps, !remoteFirst);
        run.map(second, step -> tally.attempt(step.path(), () -> requireExpected(step)));
        if (tally.obstacles() > 0) {
            return false;
        }
        steps.forEach(step -> state.gang.put(step.path(), step));
        run.checkpoint();
        List<Outcome> outcomes = mover.publish(first, true);
        mover.report(first, outcomes);
        boolean begun = outcomes.stream().anyMatch(Outcome.Done.class::isInstance);
        if (begun) {
            first.forEach(step -> state.gang.remove(step.path()));
            state.markGangBegun();
            run.checkpoint();
            mover.report(second, mover.publish(second, false));
        }
        state.endGang();
        run.checkpoint();
        return begun;
    }

    /** Finishes a gang that an earlier run began to publish. Steps that were done come back stale, and are no harm. */
    void recover() throws IOException {
        List<Step> steps = new ArrayList<>();
        state.gang.values().forEach(steps::add);
        steps.sort(Comparator.comparing(step -> !step.deletes()));
        if (state.gangBegun() || run.map(steps, this::looksDone).contains(true)) {
            state.markGangBegun();
            run.checkpoint();
            List<Step> allowed = steps.stream().filter(this::stillAllowed).toList();
            mover.publish(on(allowed, false), false);
            mover.publish(on(allowed, true), false);
        }
        if (!steps.isEmpty() || state.gangBegun()) {
            state.endGang();
            run.checkpoint();
        }
    }

    private boolean stillAllowed(Step step) {
        Options options = run.options();
        boolean allowed = (step.changesRemote() ? options.pushes() : options.pulls())
                && (options.deletions() || !step.deletes())
                && !options.exclusions().excludes(step.path());
        if (!allowed) {
            tally.problem(step.path(), "an interrupted gang was finished without it, since the options now forbid it");
        }
        return allowed;
    }

    private Step requireExpected(Step step) throws IOException {
        Optional<Entry> target = run.target(step).stat(step.path());
        if (!isExpected(step, target) || target.filter(Entry::busy).isPresent()) {
            throw new ChangedException(step.path());
        }
        return step;
    }

    private boolean looksDone(Step step) throws IOException {
        Optional<Entry> target;
        try {
            target = run.target(step).stat(step.path());
        } catch (UnavailableException e) {
            throw e;
        } catch (IOException _) {
            // One path that became a link or unreadable must not stop every later run.
            return false;
        }
        if (step.deletes() || isExpected(step, target)) {
            return step.deletes() && target.isEmpty();
        }
        Entry file = step.file();
        return target.filter(now -> now.size() == file.size()
                                && Duration.between(now.modified(), file.modified())
                                                .abs()
                                                .compareTo(COARSEST_TIME)
                                        <= 0)
                        .isPresent()
                || (step.kind() != Kind.BIND
                        && run.target(step).resumeAt(run.upload(step)).isPresent());
    }

    private boolean isExpected(Step step, Optional<Entry> target) {
        return target.map(Entry::version)
                .equals(Optional.ofNullable(run.change(step).expected()));
    }

    private static List<Step> on(List<Step> steps, boolean remote) {
        return steps.stream().filter(step -> step.changesRemote() == remote).toList();
    }
}
