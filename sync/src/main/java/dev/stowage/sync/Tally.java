package dev.stowage.sync;

import dev.stowage.sync.Progress.Phase;
import dev.stowage.sync.Result.Conflict;
import dev.stowage.sync.Result.Problem;
import dev.stowage.sync.Result.Status;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;

/** Counts what a run does, from any thread. */
final class Tally {
    private final List<Conflict> conflicts = new ArrayList<>();
    private final List<Problem> problems = new ArrayList<>();
    private Phase phase = Phase.IDLE;
    private long listed;
    private long filesTotal;
    private long bytesTotal;
    private long bytesMoved;
    private long bytesResumed;
    private long pulled;
    private long pushed;
    private long deleted;
    private long deferred;
    private long conflictCount;
    private long problemCount;
    private long obstacles;

    /** Work on one file. */
    interface Attempt<T> {
        T run() throws IOException;
    }

    /** Reports a failure that concerns one file, and returns empty for it. */
    <T> Optional<T> attempt(String path, Attempt<T> attempt) throws UnavailableException {
        try {
            return Optional.of(attempt.run());
        } catch (UnavailableException e) {
            throw e;
        } catch (ChangedException _) {
            defer();
        } catch (IOException e) {
            if (Thread.currentThread().isInterrupted()) {
                throw Parallel.interrupted();
            }
            refuse(path, Failures.describe(e));
        }
        return Optional.empty();
    }

    synchronized void enter(Phase next) {
        phase = next;
    }

    synchronized void listed() {
        listed++;
    }

    synchronized void planned(Step step) {
        filesTotal++;
        bytesTotal += step.bytes();
    }

    synchronized void moved(long bytes) {
        bytesMoved += bytes;
    }

    synchronized void resumed(long bytes) {
        bytesResumed += bytes;
    }

    synchronized void done(Step step) {
        switch (step.kind()) {
            case PULL, BIND -> pulled++;
            case PUSH -> pushed++;
            case DELETE_LOCAL, DELETE_REMOTE -> deleted++;
            case COPY_CONFLICT -> filesTotal--;
        }
    }

    synchronized void defer() {
        deferred++;
        obstacles++;
    }

    /** A change on both sides, which stays until a person settles it. */
    synchronized void conflict(String path, String copy) {
        obstacles++;
        addConflict(new Conflict(path, copy));
    }

    /** A file that was changed on one side and deleted on the other. The change wins, so a gang can go on. */
    synchronized void overruledDeletion(String path) {
        addConflict(new Conflict(path, ""));
    }

    /** Something that is left out of the run. */
    synchronized void problem(String path, String reason) {
        if (problemCount++ < Result.LISTED) {
            problems.add(new Problem(path, reason));
        }
    }

    /** A change that belongs to the run and cannot be made. */
    synchronized void refuse(String path, String reason) {
        obstacles++;
        problem(path, reason);
    }

    /** How many things stand in the way of a gang. */
    synchronized long obstacles() {
        return obstacles;
    }

    synchronized Progress progress() {
        return new Progress(
                phase, listed, pulled + pushed + deleted, filesTotal, bytesMoved + bytesResumed, bytesTotal);
    }

    synchronized Result finished() {
        return result(
                conflictCount + problemCount + deferred == 0 ? Status.SYNCED : Status.PARTIAL,
                "Pulled %d, pushed %d, deleted %d%s.".formatted(pulled, pushed, deleted, leftOver()));
    }

    synchronized Result held() {
        return result(Status.HELD, "The gang was not applied" + leftOver() + ".");
    }

    synchronized Result failed(String message) {
        return result(Status.FAILED, message);
    }

    private void addConflict(Conflict conflict) {
        if (conflictCount++ < Result.LISTED) {
            conflicts.add(conflict);
        }
    }

    private String leftOver() {
        return count(conflictCount, "conflict", "conflicts")
                + count(problemCount, "problem", "problems")
                + count(deferred, "file is still changing", "files are still changing");
    }

    private static String count(long count, String one, String many) {
        return count == 0 ? "" : "; " + count + " " + (count == 1 ? one : many);
    }

    private Result result(Status status, String message) {
        conflicts.sort(Comparator.comparing(Conflict::path));
        problems.sort(Comparator.comparing(Problem::path));
        return new Result(
                status,
                message,
                pulled,
                pushed,
                deleted,
                bytesMoved,
                deferred,
                conflictCount,
                conflicts,
                problemCount,
                problems);
    }
}
