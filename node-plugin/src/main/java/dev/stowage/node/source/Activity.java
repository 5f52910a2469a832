package dev.stowage.node.source;

import dev.stowage.crds.VolumeSourceSpec;
import dev.stowage.crds.VolumeSourceStatus;
import dev.stowage.crds.VolumeSourceStatus.Conflict;
import dev.stowage.crds.VolumeSourceStatus.Phase;
import dev.stowage.crds.VolumeSourceStatus.Report;
import dev.stowage.crds.VolumeSourceStatus.Run;
import dev.stowage.crds.VolumeSourceStatus.Skipped;
import dev.stowage.sync.Progress;
import dev.stowage.sync.Result;
import java.lang.System.Logger.Level;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** What the worker does and did, for the operator, and the operator's requests for a run. */
final class Activity {
    private static final System.Logger LOG = System.getLogger(Activity.class.getName());
    private static final int LONGEST_TEXT = 1024;

    private final VolumeSourceSpec spec;

    private boolean begun;
    private @Nullable String obstacle;
    private @Nullable Supplier<Progress> progress;
    private boolean showsListing;
    private String requested = "";
    private String fulfilled = "";
    private @Nullable Run lastRun;
    private List<Conflict> conflicts = List.of();

    // What only the next full run can settle, since a local run does not list the bucket.
    private List<Skipped> skippedByFullRun = List.of();
    private List<Conflict> overruledDeletions = List.of();
    private boolean fullRunUnfinished;

    Activity(VolumeSourceSpec spec) {
        this.spec = spec;
    }

    synchronized void blocked(String cause) {
        if (!cause.equals(obstacle)) {
            LOG.log(Level.WARNING, "{0}", cause);
        }
        obstacle = cause;
        progress = null;
    }

    synchronized void unblocked() {
        obstacle = null;
        begun = true;
    }

    /** The operator repeats a request until it has seen it carried out, and then sends an empty one. */
    synchronized void request(String request) {
        requested = request;
    }

    synchronized Optional<String> openRequest() {
        return Optional.of(requested).filter(request -> !request.isEmpty() && !request.equals(fulfilled));
    }

    /** @param listingToo false for a run that mostly finds nothing, and should not stir the status then */
    synchronized void watch(Supplier<Progress> ofRun, boolean listingToo) {
        progress = ofRun;
        showsListing = listingToo;
    }

    synchronized void ended(Result result, Instant start, Optional<String> request) {
        request.ifPresent(text -> fulfilled = text);
        skippedByFullRun = listed(skipped(result));
        overruledDeletions = List.of();
        fullRunUnfinished = result.deferred() > 0 || result.status() == Result.Status.HELD;
        List<Conflict> open = openConflicts(result);
        keep(describe(result, start, open, skippedByFullRun, false), open);
    }

    /** Such a run counts only if it has news. */
    synchronized void endedLocally(Result result, Instant start) {
        List<Conflict> open = openConflicts(result);
        Run run = describe(
                result,
                start,
                open,
                listed(Stream.concat(skipped(result), skippedByFullRun.stream())),
                fullRunUnfinished);
        if (lastRun == null
                || run.pulled() + run.pushed() + run.deleted() > 0
                || run.result() != lastRun.result()
                || !open.equals(conflicts)) {
            keep(run, open);
        }
        progress = null;
    }

    /** A run tells of a conflict that has no copy only once, and one that failed may not have come as far as any. */
    private List<Conflict> openConflicts(Result result) {
        if (result.status() == Result.Status.FAILED) {
            return conflicts;
        }
        List<Conflict> open = listed(Stream.concat(conflicts(result), overruledDeletions.stream()));
        overruledDeletions =
                open.stream().filter(conflict -> conflict.copy() == null).toList();
        return open;
    }

    private void keep(Run run, List<Conflict> open) {
        LOG.log(run.result() == VolumeSourceStatus.Result.FAILED ? Level.WARNING : Level.INFO, "{0}", run.message());
        open.stream()
                .filter(conflict -> !conflicts.contains(conflict))
                .forEach(conflict -> LOG.log(Level.WARNING, "Changed on both sides: {0}", conflict.path()));
        lastRun = run;
        conflicts = open;
        progress = null;
    }

    synchronized Report report() {
        Optional<Progress> running = Optional.ofNullable(progress)
                .map(Supplier::get)
                .filter(now -> now.phase() != Progress.Phase.IDLE && (showsListing || now.filesTotal() > 0));
        Phase phase = !begun || obstacle != null ? Phase.PENDING : running.isPresent() ? Phase.RUNNING : Phase.IDLE;
        return new Report(
                spec,
                phase,
                obstacle,
                running.map(now -> VolumeSourceStatus.Progress.of(
                                now.filesDone(), now.filesTotal(), now.bytesDone(), now.bytesTotal()))
                        .orElse(null),
                lastRun,
                conflicts);
    }

    private Run describe(Result result, Instant start, List<Conflict> open, List<Skipped> skipped, boolean behind) {
        VolumeSourceStatus.Result outcome;
        if (result.status() == Result.Status.FAILED) {
            outcome = VolumeSourceStatus.Result.FAILED;
        } else if (!open.isEmpty()) {
            outcome = VolumeSourceStatus.Result.CONFLICTS;
        } else if (result.status() != Result.Status.SYNCED || !skipped.isEmpty() || behind) {
            outcome = VolumeSourceStatus.Result.INCOMPLETE;
        } else {
            outcome = VolumeSourceStatus.Result.SUCCEEDED;
        }
        boolean inherited = result.status() == Result.Status.SYNCED && outcome != VolumeSourceStatus.Result.SUCCEEDED;
        return new Run(
                outcome,
                brief(result.message()) + (inherited ? " What an earlier run left over remains." : ""),
                start.truncatedTo(ChronoUnit.SECONDS).toString(),
                Instant.now().truncatedTo(ChronoUnit.SECONDS).toString(),
                fulfilled.isEmpty() ? null : fulfilled,
                result.pulled(),
                result.pushed(),
                result.deleted(),
                result.bytes(),
                skipped);
    }

    private static Stream<Skipped> skipped(Result result) {
        return result.problems().stream().map(problem -> new Skipped(brief(problem.path()), brief(problem.reason())));
    }

    private static Stream<Conflict> conflicts(Result result) {
        return result.conflicts().stream()
                .map(conflict -> new Conflict(
                        brief(conflict.path()), conflict.copy().isEmpty() ? null : brief(conflict.copy())));
    }

    private static <T> List<T> listed(Stream<T> all) {
        return all.distinct().limit(VolumeSourceStatus.MOST_LISTED).toList();
    }

    /** Keys and devices may bring any text, which goes on to a log and to people's terminals. */
    private static String brief(String text) {
        return text.codePoints()
                .limit(LONGEST_TEXT)
                .map(c -> Character.isISOControl(c) || Character.getType(c) == Character.SURROGATE ? '?' : c)
                .collect(StringBuilder::new, StringBuilder::appendCodePoint, StringBuilder::append)
                .toString();
    }
}
