package dev.stowage.sync;

import static java.util.Objects.requireNonNull;

import dev.stowage.sync.Step.Kind;
import java.io.IOException;
import java.io.InputStream;
import java.security.DigestInputStream;
import java.security.MessageDigest;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;

/** Carries steps out: stages their bytes, publishes them, and then records them in the base. */
final class Mover {
    /** Bounds what lies staged and unseen, outside a gang. */
    private static final long BATCH_BYTES = 64 << 20;

    private final Run run;
    private final State state;
    private final Tally tally;

    Mover(Run run) {
        this.run = run;
        this.state = run.state();
        this.tally = run.tally();
    }

    /** Applies each step that can be applied. */
    void applyEach(Table<Step> steps) throws IOException {
        List<Step> batch = new ArrayList<>();
        long bytes = 0;
        for (Step step : steps.values()) {
            if (batch.size() == Run.BATCH || bytes + step.bytes() > BATCH_BYTES) {
                apply(batch);
                batch.clear();
                bytes = 0;
            }
            batch.add(step);
            bytes += step.bytes();
        }
        apply(batch);
    }

    /** Returns the steps that are ready to be published, and reports the others. */
    List<Step> stage(List<Step> steps) throws IOException {
        for (Step step : steps) {
            if (!step.deletes() && step.kind() != Kind.BIND) {
                state.staged.put(run.upload(step).id(), step);
            }
        }
        run.checkpoint();
        return run.map(steps, step -> tally.attempt(step.path(), () -> stage(step))).stream()
                .flatMap(Optional::stream)
                .toList();
    }

    /** Publishes steps that change one and the same side, and records those that are done. */
    List<Outcome> publish(List<Step> steps, boolean gang) throws IOException {
        if (steps.isEmpty()) {
            return List.of();
        }
        List<Outcome> outcomes = run.target(steps.getFirst())
                .publish(steps.stream().map(run::change).toList(), gang);
        for (int i = 0; i < steps.size(); i++) {
            if (outcomes.get(i) instanceof Outcome.Done(String version)) {
                record(steps.get(i), version);
            }
        }
        return outcomes;
    }

    void report(List<Step> steps, List<Outcome> outcomes) {
        for (int i = 0; i < steps.size(); i++) {
            switch (outcomes.get(i)) {
                case Outcome.Done _ -> {}
                case Outcome.Stale _ -> tally.defer();
                case Outcome.Refused(String reason) -> tally.refuse(steps.get(i).path(), reason);
            }
        }
    }

    /** Drops what earlier runs staged and this one has no use for. */
    void discardLeftovers() throws IOException {
        for (List<String> ids = state.staged.keysAfter("", Run.BATCH);
                !ids.isEmpty();
                ids = state.staged.keysAfter(ids.getLast(), Run.BATCH)) {
            for (String id : ids) {
                Step step = requireNonNull(state.staged.get(id));
                if (!isPlanned(id, step)) {
                    Upload now = run.upload(step);
                    var upload = new Upload(id, now.path(), now.size(), now.modified(), now.mode());
                    tally.attempt(step.path(), () -> {
                        run.target(step).discard(upload);
                        state.staged.remove(id);
                        return id;
                    });
                }
            }
            run.checkpoint();
        }
    }

    private boolean isPlanned(String id, Step step) {
        Scratch scratch = run.scratch();
        Step planned =
                (step.kind() == Kind.COPY_CONFLICT ? scratch.conflictCopies : scratch.transfers).get(step.path());
        return planned != null && run.upload(planned).id().equals(id);
    }

    private void apply(List<Step> batch) throws IOException {
        List<Step> staged = stage(batch);
        for (boolean remote : List.of(false, true)) {
            List<Step> steps = staged.stream()
                    .filter(step -> step.changesRemote() == remote)
                    .toList();
            report(steps, publish(steps, false));
            run.checkpoint();
        }
    }

    private Step stage(Step planned) throws IOException {
        if (planned.deletes()) {
            return planned;
        }
        if (planned.kind() == Kind.BIND) {
            run.local()
                    .stageLazily(
                            run.upload(planned),
                            new Origin(planned.path(), planned.file().version()));
            return planned;
        }
        Entry file = run.source(planned)
                .stat(planned.path())
                .filter(now -> Judge.isAt(now, planned.file().version()) && !now.busy())
                .orElseThrow(() -> new ChangedException(planned.path()));
        var step = new Step(planned.kind(), file, planned.other(), "");
        Upload upload = run.upload(step);
        OptionalLong resumeAt = run.target(step).resumeAt(upload);
        long offset = resumeAt.orElse(file.size());
        tally.resumed(offset);
        if (resumeAt.isEmpty()) {
            return step;
        }
        MessageDigest digest = Digests.start();
        try (InputStream rest = run.source(step).read(file.path(), file.version(), offset, file.size() - offset)) {
            run.target(step).stage(upload, offset, new Metered(rest, digest));
        }
        return new Step(step.kind(), file, step.other(), offset == 0 ? Digests.finish(digest) : "");
    }

    private void record(Step step, String version) throws IOException {
        String path = step.path();
        Entry file = step.file();
        if (step.deletes()) {
            state.base.remove(path);
        } else if (step.kind() == Kind.COPY_CONFLICT) {
            Dispute earlier = state.disputes.get(path);
            if (earlier != null && !earlier.remote().equals(file.version())) {
                // The remote side has itself replaced that version. A copy that was edited stays.
                run.local()
                        .publish(
                                List.of(new Change.Delete(Names.conflictCopy(path, earlier.remote()), earlier.copy())),
                                false);
            }
            state.disputes.put(path, new Dispute(requireNonNull(step.other()), file.version(), version));
        } else {
            boolean push = step.changesRemote();
            if (step.other() == null) {
                (push ? state.remoteArrivals : state.localArrivals).add(path);
            }
            state.base.put(
                    path,
                    new Agreed(
                            push ? file.version() : version,
                            push ? version : file.version(),
                            file.size(),
                            file.mode(),
                            step.digest(),
                            step.kind() == Kind.BIND,
                            false));
        }
        if (step.kind() != Kind.COPY_CONFLICT) {
            state.disputes.remove(path);
        }
        state.staged.remove(run.upload(step).id());
        tally.done(step);
    }

    /** Counts and digests what is read, and ends when the run is stopped. */
    private final class Metered extends DigestInputStream {
        Metered(InputStream source, MessageDigest digest) {
            super(source, digest);
        }

        @Override
        public int read(byte[] buffer, int offset, int length) throws IOException {
            if (Thread.currentThread().isInterrupted()) {
                throw Parallel.interrupted();
            }
            int count = super.read(buffer, offset, length);
            tally.moved(Math.max(0, count));
            return count;
        }
    }
}
