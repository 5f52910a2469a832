package dev.stowage.sync;

import java.io.IOException;
import java.util.List;

/**
 * What the parts of one run share.
 *
 * @param dry whether the sides and the stored state must stay as they are
 */
record Run(
        Side local, Side remote, Options options, State state, Scratch scratch, Tally tally, boolean dry, int threads) {
    /** How many paths are worked on between two commits of the state. */
    static final int BATCH = 512;

    Side target(Step step) {
        return step.changesRemote() ? remote : local;
    }

    Side source(Step step) {
        return step.changesRemote() ? local : remote;
    }

    Change change(Step step) {
        return step.change(state.binding());
    }

    Upload upload(Step step) {
        return step.upload(state.binding());
    }

    <T, R> List<R> map(List<T> items, Parallel.Task<T, R> task) throws IOException {
        return Parallel.map(items, threads, task);
    }

    /** Whether a step replaces a remote version that some lazy file may still stand for. */
    boolean replacesLazyObject(Step step) {
        if (step.kind() != Step.Kind.PUSH || step.other() == null) {
            return false;
        }
        Agreed base = state.base.get(step.path());
        return base != null && base.lazy();
    }

    void checkpoint() {
        scratch.spill();
        if (!dry) {
            state.commit();
        }
    }
}
