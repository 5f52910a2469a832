package dev.stowage.node.source;

import static dev.stowage.crds.VolumeSourceStatus.Result.CONFLICTS;
import static dev.stowage.crds.VolumeSourceStatus.Result.INCOMPLETE;
import static dev.stowage.crds.VolumeSourceStatus.Result.SUCCEEDED;
import static java.time.Instant.EPOCH;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stowage.crds.VolumeSourceSpec;
import dev.stowage.sync.Result;
import dev.stowage.sync.Result.Status;
import java.util.List;
import java.util.Optional;
import org.junit.jupiter.api.Test;

class ActivityTest {
    private static final Result PUSHED = new Result(Status.SYNCED, "", 0, 1, 0, 0, 0, 0, List.of(), 0, List.of());

    private final Activity activity = new Activity(
            new VolumeSourceSpec("data", "/", null, null, null, null, null, List.of(), null, null, null, null));

    @Test
    void aPushDoesNotHideAPullThatWasPutOff() {
        assertStaysUntilTheNextPull(new Result(Status.HELD, "", 0, 0, 0, 0, 1, 0, List.of(), 0, List.of()), INCOMPLETE);
    }

    @Test
    void aPushDoesNotHideAKeyThatWasLeftOut() {
        var key = new Result.Problem("a//b", "doubled slash");
        assertStaysUntilTheNextPull(
                new Result(Status.PARTIAL, "", 0, 0, 0, 0, 0, 0, List.of(), 1, List.of(key)), INCOMPLETE);
    }

    @Test
    void aPushDoesNotHideAChangeThatWonOverADeletion() {
        var conflict = new Result.Conflict("plan.txt", "");
        assertStaysUntilTheNextPull(
                new Result(Status.PARTIAL, "", 1, 0, 0, 0, 0, 1, List.of(conflict), 0, List.of()), CONFLICTS);
    }

    private void assertStaysUntilTheNextPull(Result pull, Object shown) {
        activity.ended(pull, EPOCH, Optional.empty());
        activity.endedLocally(PUSHED, EPOCH);
        assertThat(activity.report().lastRun()).extracting("result", "pushed").containsExactly(shown, 1L);

        activity.ended(PUSHED, EPOCH, Optional.empty());
        assertThat(activity.report().lastRun()).extracting("result").isEqualTo(SUCCEEDED);
        assertThat(activity.report().conflicts()).isEmpty();
    }
}
