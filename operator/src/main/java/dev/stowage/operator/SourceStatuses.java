package dev.stowage.operator;

import dev.stowage.crds.VolumeSource;
import dev.stowage.crds.VolumeSourceStatus;
import dev.stowage.crds.VolumeSourceStatus.Phase;
import dev.stowage.crds.VolumeSourceStatus.Report;
import dev.stowage.crds.VolumeSourceStatus.Run;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Works out the next status of a VolumeSource. The last run and its conflicts outlast the worker that told of them. */
final class SourceStatuses {
    private SourceStatuses() {}

    static VolumeSourceStatus of(VolumeSource source) {
        return Objects.requireNonNullElse(source.getStatus(), VolumeSourceStatus.empty());
    }

    /** The request that has yet to be carried out, or an empty text. */
    static String openRequest(VolumeSource source) {
        String request = Objects.requireNonNullElse(source.getSpec().request(), "");
        Run last = of(source).lastRun();
        return last != null && request.equals(last.request()) ? "" : request;
    }

    static VolumeSourceStatus notReady(VolumeSource source, Blocked cause, @Nullable String volumeHandle) {
        VolumeSourceStatus before = of(source);
        Conditions conditions =
                new Conditions(before.conditions(), source.getMetadata().getGeneration());
        conditions.set(VolumeSourceStatus.READY, false, cause);
        return new VolumeSourceStatus(
                source.getMetadata().getGeneration(),
                conditions.list(),
                Phase.PENDING,
                null,
                before.lastRun(),
                before.conflicts(),
                volumeHandle,
                before.address(),
                before.credentialSecret());
    }

    static VolumeSourceStatus ready(
            VolumeSource source, Report report, @Nullable String address, @Nullable String credentialSecret) {
        VolumeSourceStatus before = of(source);
        Conditions conditions =
                new Conditions(before.conditions(), source.getMetadata().getGeneration());
        conditions.set(VolumeSourceStatus.READY, true, Reason.READY, "The worker serves the folder.");
        Run run = report.lastRun();
        if (run != null) {
            Reason reason = switch (run.result()) {
                case SUCCEEDED -> Reason.SYNCED;
                case CONFLICTS -> Reason.CONFLICTS;
                case INCOMPLETE -> Reason.FILES_SKIPPED;
                case FAILED -> Reason.RUN_FAILED;
            };
            conditions.set(VolumeSourceStatus.SYNCED, reason == Reason.SYNCED, reason, run.message());
        }
        return new VolumeSourceStatus(
                source.getMetadata().getGeneration(),
                conditions.list(),
                report.phase(),
                report.progress(),
                run == null ? before.lastRun() : following(before.lastRun(), run),
                run == null ? before.conflicts() : listed(report.conflicts()),
                before.volumeHandle(),
                address,
                credentialSecret);
    }

    private static Run following(@Nullable Run earlier, Run run) {
        return new Run(
                run.result(),
                run.message(),
                run.startedAt(),
                run.finishedAt(),
                run.request() == null && earlier != null ? earlier.request() : run.request(),
                run.pulled(),
                run.pushed(),
                run.deleted(),
                run.bytes(),
                listed(run.skipped()));
    }

    private static <T> List<T> listed(List<T> all) {
        return all.stream().limit(VolumeSourceStatus.MOST_LISTED).toList();
    }
}
