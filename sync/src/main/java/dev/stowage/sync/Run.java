package dev.stowage.sync;

/**
 * What the parts of one run share.
 *
 * @param dry whether the sides and the stored state must stay as they are
 */
record Run(Side local, Side remote, Options options, State state, Scratch scratch, Tally tally, boolean dry) {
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

    void checkpoint() {
        scratch.spill();
        if (!dry) {
            state.commit();
        }
    }
}
