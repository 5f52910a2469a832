package dev.stowage.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stowage.admission.InputException;
import dev.stowage.sync.Exclusions;
import dev.stowage.sync.FolderSide;
import dev.stowage.sync.Names;
import dev.stowage.sync.Options;
import dev.stowage.sync.Options.Direction;
import dev.stowage.sync.Progress;
import dev.stowage.sync.Result;
import dev.stowage.sync.Synchroniser;
import dev.stowage.sync.remote.Connection;
import dev.stowage.sync.remote.RemoteSide;
import dev.stowage.sync.remote.Terms;
import dev.stowage.sync.watch.FolderStamp;
import dev.stowage.sync.watch.Schedule;
import dev.stowage.sync.watch.Stamp;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The runs of {@code stowage sync}. Each method gives the exit code. */
record DeviceSync(Path folder, Wishes wishes, SyncReport report) {
    private static final Duration LOOK = Duration.ofSeconds(1);
    private static final Duration TELL = Duration.ofSeconds(2);
    private static final Duration FULL_RUN = Duration.ofMinutes(10);

    /** @param direction null for all that the source allows */
    record Wishes(@Nullable Direction direction, List<String> exclusions, boolean deletions, boolean gang) {
        Options within(Terms terms) {
            Direction allowed = !terms.writes() ? Direction.PULL : !terms.reads() ? Direction.PUSH : Direction.BOTH;
            Direction chosen = direction == null ? allowed : direction;
            if (allowed != Direction.BOTH && chosen != allowed) {
                throw new InputException(
                        "--direction: the source only %s devices. Leave it out, or change spec.direction."
                                .formatted(terms.reads() ? "gives files to" : "takes files from"));
            }
            if (deletions && chosen != Direction.PULL && !terms.deletes()) {
                throw new InputException(
                        "--delete: the source lets no device delete. Leave it out, or set spec.propagateDeletions.");
            }
            try {
                List<String> all = Stream.concat(exclusions.stream(), terms.exclusions().stream())
                        .toList();
                return new Options(chosen, gang, deletions, false, Exclusions.of(all));
            } catch (IllegalArgumentException e) {
                throw new InputException("--exclude, with the source's own patterns: " + e.getMessage(), e);
            }
        }
    }

    int once(Connection connection) {
        Result result = run(connection, Synchroniser::run, true);
        tell(connection, result);
        return report.ended(result);
    }

    int preview(Connection connection) {
        return report.previewed(run(connection, synchroniser -> synchroniser.dryRun(report::planned), false));
    }

    /** Outlasts any failure of the network or the worker, and returns when the thread is interrupted. */
    int watch(Connection connection) {
        Stamp local = new FolderStamp(folder, Exclusions.of(wishes.exclusions()));
        var schedule = new Schedule(Optional.of(FULL_RUN), true, System::nanoTime);
        Result last = null;
        while (!Thread.currentThread().isInterrupted()) {
            boolean failing = last != null && last.status() == Result.Status.FAILED;
            Schedule.Run due = schedule.due(local.get(), failing ? "" : remoteStamp(connection), false);
            if (due != Schedule.Run.NONE) {
                // Only a full run sees all that is left over, so only that can tell whether there is news.
                Result result = run(connection, Synchroniser::run, true);
                schedule.ended(Schedule.Run.FULL, result, result.problemCount() > 0);
                if (!Thread.currentThread().isInterrupted() && (last == null || isNews(result, last))) {
                    tell(connection, result);
                    report.ended(result);
                }
                last = result;
            }
            LockSupport.parkNanos(LOOK.toNanos());
        }
        return 0;
    }

    private static boolean isNews(Result result, Result last) {
        return result.pulled() + result.pushed() + result.deleted() > 0
                || result.status() != last.status()
                || (result.status() == Result.Status.FAILED && !result.message().equals(last.message()))
                || !result.conflicts().equals(last.conflicts())
                || !result.problems().equals(last.problems());
    }

    private static String remoteStamp(Connection connection) {
        try {
            return RemoteSide.stamp(connection);
        } catch (IOException e) {
            return "unreachable";
        }
    }

    private Result run(Connection connection, Function<Synchroniser, Result> kind, boolean tells) {
        try {
            var remote = new RemoteSide(connection);
            Path state = folder.resolve(Names.RESERVED)
                    .resolve(UUID.nameUUIDFromBytes(remote.identity().getBytes(UTF_8))
                            .toString());
            var synchroniser = new Synchroniser(
                    FolderSide.plain(folder), remote, wishes.within(remote.terms()), state, state.resolve("scratch"));
            try (var timer = Executors.newSingleThreadScheduledExecutor()) {
                var _ = timer.scheduleWithFixedDelay(
                        () -> show(synchroniser.progress(), connection, tells),
                        TELL.toMillis(),
                        TELL.toMillis(),
                        TimeUnit.MILLISECONDS);
                return kind.apply(synchroniser);
            }
        } catch (IOException e) {
            return failure(e);
        }
    }

    private void show(Progress progress, Connection connection, boolean tells) {
        report.running(progress);
        try {
            if (tells) {
                RemoteSide.tell(connection, progress);
            }
        } catch (IOException e) {
            // The run meets the same trouble, and reports it.
        }
    }

    private static void tell(Connection connection, Result result) {
        try {
            if (result.status() != Result.Status.FAILED) {
                RemoteSide.tell(connection, result);
            }
        } catch (IOException e) {
            // Only the source's status is behind.
        }
    }

    static Result failure(IOException cause) {
        return new Result(
                Result.Status.FAILED, String.valueOf(cause.getMessage()), 0, 0, 0, 0, 0, 0, List.of(), 0, List.of());
    }
}
