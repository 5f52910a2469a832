package dev.stowage.sync.watch;

import static dev.stowage.sync.Result.Status.FAILED;
import static dev.stowage.sync.Result.Status.PARTIAL;
import static dev.stowage.sync.Result.Status.SYNCED;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stowage.sync.Result;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.IntFunction;
import org.junit.jupiter.api.Test;

class ScheduleTest {
    private int second;

    @Test
    void pushesEachChangeWithoutPuttingOffTheNextPull() {
        assertThat(runs(
                        Optional.of(Duration.ofSeconds(60)),
                        true,
                        130,
                        at -> "stamp " + at / 50,
                        _ -> result(SYNCED, 0)))
                .containsExactly("FULL 0", "LOCAL 50", "FULL 60", "LOCAL 100", "FULL 120");
    }

    @Test
    void aSourceThatOnlyPullsIgnoresTheFolderAndRunsOnRequest() {
        assertThat(runs(Optional.empty(), false, 1100, at -> "stamp " + at, _ -> result(SYNCED, 0)))
                .containsExactly("FULL 0", "FULL 1000");
    }

    @Test
    void backsOffAfterFailuresHoweverTheFolderChanges() {
        assertThat(runs(
                        Optional.empty(),
                        true,
                        600,
                        at -> "stamp " + Math.min(at, 300),
                        at -> result(at < 300 ? FAILED : SYNCED, 0)))
                .containsExactly(
                        "FULL 0", "FULL 4", "FULL 12", "FULL 28", "FULL 60", "FULL 124", "FULL 244", "FULL 364");
    }

    @Test
    void asksAgainAboutAFileThatWasOpen() {
        assertThat(runs(
                        Optional.empty(),
                        true,
                        60,
                        _ -> "stamp",
                        at -> at < 2 ? result(PARTIAL, 1) : result(SYNCED, 0)))
                .containsExactly("FULL 0", "LOCAL 1", "LOCAL 2", "FULL 4");
    }

    @Test
    void makesUpAFullRunSoonAfterALongWriteEnds() {
        assertThat(runs(
                        Optional.empty(),
                        true,
                        900,
                        _ -> "stamp",
                        at -> at < 300 ? result(PARTIAL, 1) : result(SYNCED, 0)))
                .endsWith("LOCAL 299", "LOCAL 300", "FULL 304");
    }

    @Test
    void triesAFileThatFailedAgainWithoutAnInterval() {
        assertThat(runs(
                        Optional.empty(),
                        true,
                        900,
                        at -> "stamp " + (at >= 50),
                        at -> result(at >= 50 && at < 60 ? PARTIAL : SYNCED, 0)))
                .containsExactly("FULL 0", "LOCAL 50", "FULL 54", "FULL 62");
    }

    /** Looks once a second. A run is requested at second 1000. */
    private List<String> runs(
            Optional<Duration> interval,
            boolean pushes,
            int seconds,
            IntFunction<String> stamps,
            IntFunction<Result> results) {
        var schedule =
                new Schedule(interval, pushes, () -> Duration.ofSeconds(second).toNanos());
        List<String> runs = new ArrayList<>();
        for (; second < seconds; second++) {
            Schedule.Run run = schedule.due(stamps.apply(second), "", second == 1000);
            if (run != Schedule.Run.NONE) {
                runs.add(run + " " + second);
                Result result = results.apply(second);
                schedule.ended(run, result, result.status() == PARTIAL && result.deferred() == 0);
            }
        }
        return runs;
    }

    private static Result result(Result.Status status, long deferred) {
        return new Result(status, "", 0, 0, 0, 0, deferred, 0, List.of(), 0, List.of());
    }
}
