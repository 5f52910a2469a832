package dev.stowage.node.source;

import dev.stowage.crds.VolumeSourceSpec;
import dev.stowage.crds.VolumeSourceSpec.Direction;
import dev.stowage.sync.Exclusions;
import dev.stowage.sync.Options;
import dev.stowage.sync.Progress;
import dev.stowage.sync.Result;
import dev.stowage.sync.Side;
import dev.stowage.sync.Synchroniser;
import dev.stowage.sync.watch.Schedule;
import dev.stowage.sync.watch.Stamp;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Instant;
import java.util.Optional;

/** Pulls on the interval and on request, and pushes when the folder has changed. */
record BucketDuty(VolumeSourceSpec spec, BucketAccess bucket, Path scratch, Activity activity) implements Duty {
    @Override
    public Shift begin(BoundFolder folder, Side side, Stamp stamp, Exclusions exclusions) throws IOException {
        var options = new Options(
                Options.Direction.valueOf(spec.directionOrDefault().name()),
                spec.modeOrDefault() == VolumeSourceSpec.Mode.GANG,
                spec.propagateDeletionsOrDefault(),
                spec.lazyOrDefault(),
                exclusions);
        boolean pushes = spec.directionOrDefault() != Direction.PULL;
        var schedule = new Schedule(spec.intervalOrDefault(), pushes, System::nanoTime);
        // Unusable keys are an obstacle from the start, and not a failed run.
        bucket.side();
        return new Shift() {
            @Override
            public void tick() throws IOException {
                Optional<String> request = activity.openRequest();
                Schedule.Run run = schedule.due(pushes ? stamp.get() : "", "", request.isPresent());
                if (run == Schedule.Run.NONE) {
                    return;
                }
                var synchroniser = new Synchroniser(side, bucket.side(), options, folder.state(), scratch);
                Instant start = Instant.now();
                boolean full = run == Schedule.Run.FULL;
                activity.watch(synchroniser::progress, full);
                Result result = full ? synchroniser.run() : synchroniser.runLocalChanges();
                // A name that is left out was never planned, and asking again would not help it.
                Progress done = synchroniser.progress();
                schedule.ended(run, result, result.problemCount() > 0 && done.filesDone() < done.filesTotal());
                if (full) {
                    activity.ended(result, start, request);
                } else {
                    activity.endedLocally(result, start);
                }
            }
        };
    }
}
