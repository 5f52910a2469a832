package dev.stowage.crds;

import com.fasterxml.jackson.annotation.JsonIgnoreProperties;
import com.fasterxml.jackson.annotation.JsonInclude;
import com.fasterxml.jackson.annotation.JsonProperty;
import com.fasterxml.jackson.annotation.JsonPropertyDescription;
import io.fabric8.kubernetes.api.model.Condition;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** The state of a {@link VolumeSource}. The operator writes it, partly from the worker's {@link Report}. */
@JsonInclude(JsonInclude.Include.NON_EMPTY)
@JsonIgnoreProperties(ignoreUnknown = true)
public record VolumeSourceStatus(
        @JsonPropertyDescription("The generation of the spec that this status describes.") @Nullable
        Long observedGeneration,

        @JsonPropertyDescription("Ready: the worker serves this spec. Synced: the last run left nothing to attend to.")
        List<Condition> conditions,

        @JsonPropertyDescription("What the worker is doing.") @Nullable
        Phase phase,

        @JsonPropertyDescription("How far the present run has come.") @Nullable
        Progress progress,

        @JsonPropertyDescription("The run that ended last.") @Nullable
        Run lastRun,

        @JsonPropertyDescription("Files that changed on both sides and are not settled. At most 32.")
        List<Conflict> conflicts,

        @JsonPropertyDescription("The handle of the claim's volume, while this source holds its folder.") @Nullable
        String volumeHandle,

        @JsonPropertyDescription("For devices: the endpoint's host and port.") @Nullable
        String address,

        @JsonPropertyDescription("For devices: the Secret whose entry credential opens the endpoint.") @Nullable
        String credentialSecret) {

    public static final String READY = "Ready";
    public static final String SYNCED = "Synced";

    /** The most conflicts, and the most skipped files, that a status lists. */
    public static final int MOST_LISTED = 32;

    public VolumeSourceStatus {
        conditions = Lists.copy(conditions);
        conflicts = Lists.copy(conflicts);
    }

    public static VolumeSourceStatus empty() {
        return new VolumeSourceStatus(null, List.of(), null, null, null, List.of(), null, null, null);
    }

    /** What a worker is doing. */
    public enum Phase {
        @JsonProperty("Pending")
        PENDING,
        @JsonProperty("Idle")
        IDLE,
        @JsonProperty("Running")
        RUNNING
    }

    /** How a run ended. */
    public enum Result {
        @JsonProperty("Succeeded")
        SUCCEEDED,
        @JsonProperty("Conflicts")
        CONFLICTS,
        @JsonProperty("Incomplete")
        INCOMPLETE,
        @JsonProperty("Failed")
        FAILED
    }

    /** How far a run has come. */
    @JsonIgnoreProperties(ignoreUnknown = true)
    public record Progress(
            @JsonPropertyDescription("The part that is done, such as 40%.")
            String percent,

            @JsonPropertyDescription("The files that are done.")
            long files,

            @JsonPropertyDescription("The files that differ.")
            long totalFiles,

            @JsonPropertyDescription("The bytes that have moved.")
            long bytes,

            @JsonPropertyDescription("The bytes that must move.")
            long totalBytes) {

        public static Progress of(long files, long totalFiles, long bytes, long totalBytes) {
            double done = totalBytes > 0 ? (double) bytes / totalBytes : (double) files / Math.max(1, totalFiles);
            return new Progress(Math.clamp((long) (100 * done), 0, 100) + "%", files, totalFiles, bytes, totalBytes);
        }
    }

    /** A run that has ended. */
    @JsonInclude(JsonInclude.Include.NON_EMPTY)
    @JsonIgnoreProperties(ignoreUnknown = true)
    public record Run(
            @JsonPropertyDescription("How it ended.") Result result,

            @JsonPropertyDescription("What it did or what went wrong, in sentences.")
            String message,

            @JsonPropertyDescription("When it began.") String startedAt,
            @JsonPropertyDescription("When it ended.") String finishedAt,

            @JsonPropertyDescription("The latest spec.request that has been carried out.") @Nullable
            String request,

            @JsonPropertyDescription("The files that were written to the volume.")
            long pulled,

            @JsonPropertyDescription("The files that were written to the other side.")
            long pushed,

            @JsonPropertyDescription("The files that were deleted, on either side.")
            long deleted,

            @JsonPropertyDescription("The bytes that moved.")
            long bytes,

            @JsonPropertyDescription("Keys and files that could not be carried over. At most 32.")
            List<Skipped> skipped) {

        public Run {
            Objects.requireNonNull(result, "result");
            Objects.requireNonNull(message, "message");
            skipped = Lists.copy(skipped);
        }
    }

    /** A file that changed on both sides. */
    @JsonInclude(JsonInclude.Include.NON_EMPTY)
    @JsonIgnoreProperties(ignoreUnknown = true)
    public record Conflict(
            @JsonPropertyDescription("The file, within the folder.")
            String path,

            @JsonPropertyDescription("Where the other version was put. Absent if each side still has its own.")
            @Nullable
            String copy) {}

    /** A key or file that a run left out. */
    @JsonIgnoreProperties(ignoreUnknown = true)
    public record Skipped(
            @JsonPropertyDescription("The key or file.") String path,
            @JsonPropertyDescription("Why.") String reason) {}

    /** What a worker answers the operator with. */
    @JsonInclude(JsonInclude.Include.NON_EMPTY)
    @JsonIgnoreProperties(ignoreUnknown = true)
    public record Report(
            VolumeSourceSpec spec,
            Phase phase,
            @Nullable String obstacle,
            @Nullable Progress progress,
            @Nullable Run lastRun,
            List<Conflict> conflicts) {

        public Report {
            conflicts = Lists.copy(conflicts);
        }
    }
}
