package dev.stowage.sync;

import dev.stowage.sync.Progress.Phase;
import dev.stowage.sync.Step.Kind;
import java.io.IOException;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Lists the sides, has each path that differs from the base judged, and leaves the steps in the scratch tables. */
final class Planner {
    static final long MOST_FILES = 5_000_000;

    private final Run run;
    private final Scratch scratch;
    private final boolean listsRemote;

    /** @param listsRemote if false, the remote side is asked only about the paths that changed locally */
    Planner(Run run, boolean listsRemote) {
        this.run = run;
        this.scratch = run.scratch();
        this.listsRemote = listsRemote;
    }

    void list() throws IOException {
        run.tally().enter(Phase.LISTING);
        list(run.local(), scratch.local, run.state().localArrivals);
        if (listsRemote) {
            list(run.remote(), scratch.remote, run.state().remoteArrivals);
        }
    }

    void plan() throws IOException {
        run.tally().enter(Phase.PLANNING);
        var judge = new Judge(run);
        for (List<String> paths = pathsAfter(""); !paths.isEmpty(); paths = pathsAfter(paths.getLast())) {
            run.map(
                    paths.stream().filter(this::differs).toList(),
                    path -> run.tally().attempt(path, () -> {
                        judge(judge, path).ifPresent(this::add);
                        return path;
                    }));
            run.checkpoint();
        }
        run.state().localArrivals.listed();
        if (listsRemote) {
            run.state().remoteArrivals.listed();
        }
        boolean secured = new Strays(run).fetch() && !judge.fetchFailed();
        for (Step step : scratch.deletions.values()) {
            (step.changesRemote() ? scratch.remote : scratch.local).remove(step.path());
            run.tally().planned(step);
            scratch.spill();
        }
        for (Step step : scratch.transfers.values()) {
            if (fits(step) && (secured || !endangersLazyFiles(step))) {
                run.tally().planned(step);
            } else {
                scratch.transfers.remove(step.path());
            }
            scratch.spill();
        }
        scratch.conflictCopies.values().forEach(run.tally()::planned);
        run.checkpoint();
    }

    private void list(Side side, Table<Entry> files, Arrivals arrivals) throws IOException {
        arrivals.beginListing();
        Exclusions exclusions = run.options().exclusions();
        side.list(exclusions, new Side.Listing() {
            @Override
            public void file(Entry entry) throws IOException {
                Optional<String> fault = Names.fault(entry.path());
                if (fault.isPresent()) {
                    skipped(entry.path(), fault.get());
                } else if (!exclusions.excludes(entry.path())) {
                    files.put(entry.path(), entry);
                    arrivals.found(entry.path(), run.state().base);
                    count();
                }
            }

            @Override
            public void skipped(String path, String reason) throws IOException {
                scratch.skipped.put(path, "");
                run.tally().problem(path, reason);
                count();
            }

            private void count() throws IOException {
                if (Thread.currentThread().isInterrupted()) {
                    throw Parallel.interrupted();
                }
                if (files.size() + scratch.skipped.size() > MOST_FILES) {
                    throw new UnavailableException("A side has more than " + MOST_FILES
                            + " files. Bind a narrower prefix or folder, or exclude some.");
                }
                run.tally().listed();
                scratch.spill();
            }
        });
    }

    private List<String> pathsAfter(String path) {
        return Stream.of(scratch.local, scratch.remote, run.state().base, run.state().disputes)
                .flatMap(table -> table.keysAfter(path, Run.BATCH).stream())
                .sorted()
                .distinct()
                .limit(Run.BATCH)
                .toList();
    }

    private boolean differs(String path) {
        Agreed base = run.state().base.get(path);
        return base == null
                || (listsRemote && base.spared())
                || (base.lazy() && !run.options().lazy())
                || !Judge.isAt(scratch.local.get(path), base.local())
                || (listsRemote && !Judge.isAt(scratch.remote.get(path), base.remote()));
    }

    private Optional<Step> judge(Judge judge, String path) throws IOException {
        if (run.options().exclusions().excludes(path)) {
            judge.forget(path);
            return Optional.empty();
        }
        Entry local = scratch.local.get(path);
        Entry remote =
                listsRemote ? scratch.remote.get(path) : run.remote().stat(path).orElse(null);
        if (!listsRemote && remote == null && local != null && run.state().base.has(path) && judge.spreadsToLocal()) {
            // Only a listing can tell a deletion from an emptied side.
            return Optional.empty();
        }
        if (scratch.skipped.has(path) || Names.ancestors(path).stream().anyMatch(scratch.skipped::has)) {
            Agreed base = run.state().base.get(path);
            if ((run.options().pushes() && isNew(local, base == null ? "" : base.local()))
                    || (run.options().pulls() && isNew(remote, base == null ? "" : base.remote()))) {
                run.tally().refuse(path, "something that is not synchronised is in its way on the other side");
            }
            return Optional.empty();
        }
        return judge.decide(path, local, remote);
    }

    private static boolean isNew(@Nullable Entry file, String agreedVersion) {
        return file != null && !file.version().equals(agreedVersion);
    }

    private void add(Step step) {
        Table<Step> steps = step.deletes()
                ? scratch.deletions
                : step.kind() == Kind.COPY_CONFLICT ? scratch.conflictCopies : scratch.transfers;
        steps.put(step.path(), step);
    }

    /** Whether a new file can have its name, which a bucket may also use for a folder. */
    private boolean fits(Step step) {
        if (step.other() != null) {
            return true;
        }
        Table<Entry> from = step.changesRemote() ? scratch.local : scratch.remote;
        Table<Entry> to = step.changesRemote() ? scratch.remote : scratch.local;
        if (from.hasBelow(step.path())) {
            run.tally().problem(step.path(), "a file and a folder have this name; only the folder is synchronised");
            return false;
        }
        if (to.hasBelow(step.path()) || Names.ancestors(step.path()).stream().anyMatch(to::has)) {
            run.tally().refuse(step.path(), "one side has a file where the other has a folder; rename one of them");
            return false;
        }
        return true;
    }

    /** The file that could not be fetched may be a renamed one, whose only bytes this step would replace. */
    private boolean endangersLazyFiles(Step step) {
        boolean endangers = run.replacesLazyObject(step);
        if (endangers) {
            run.tally().refuse(step.path(), "its object is not replaced while a changed lazy file cannot be fetched");
        }
        return endangers;
    }
}
