package dev.stowage.crds;

import com.fasterxml.jackson.annotation.JsonIgnoreProperties;
import com.fasterxml.jackson.annotation.JsonInclude;
import com.fasterxml.jackson.annotation.JsonProperty;
import com.fasterxml.jackson.annotation.JsonPropertyDescription;
import io.fabric8.kubernetes.api.model.Condition;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The progress of a {@link CacheWarmup}. One agent of each site writes that site's entry, and the operator the rest. */
@JsonInclude(JsonInclude.Include.NON_EMPTY)
@JsonIgnoreProperties(ignoreUnknown = true)
public record CacheWarmupStatus(
        @JsonPropertyDescription("The generation of the spec that this status describes.") @Nullable
        Long observedGeneration,

        @JsonPropertyDescription("Ready: every site holds all the pages.")
        List<Condition> conditions,

        @JsonPropertyDescription("The phase of all sites together.") @Nullable
        Phase phase,

        @JsonPropertyDescription("The percentage that is loaded, over all sites.") @Nullable
        String progress,

        @JsonPropertyDescription("The handle of the claim's volume.") @Nullable
        String volumeHandle,

        @JsonPropertyDescription("The progress of each site.")
        List<Site> sites) {

    public static final String READY = "Ready";

    public CacheWarmupStatus {
        conditions = Lists.copy(conditions);
        sites = Lists.copy(sites);
    }

    /** The same, with this entry in place of the one of its name. */
    public CacheWarmupStatus with(Site site) {
        return new CacheWarmupStatus(
                observedGeneration,
                conditions,
                phase,
                progress,
                volumeHandle,
                sites.stream()
                        .map(present -> present.name().equals(site.name()) ? site : present)
                        .toList());
    }

    /** How far a warm-up has come. */
    public enum Phase {
        @JsonProperty("Pending")
        PENDING,
        @JsonProperty("Running")
        RUNNING,
        @JsonProperty("Complete")
        COMPLETE,
        @JsonProperty("Failed")
        FAILED
    }

    /** The progress of one site. */
    @JsonInclude(JsonInclude.Include.NON_EMPTY)
    @JsonIgnoreProperties(ignoreUnknown = true)
    public record Site(
            @JsonPropertyDescription("The site.") String name,
            @JsonPropertyDescription("How far it has come.") Phase phase,

            @JsonPropertyDescription("How often it has been begun again because the site's nodes changed.")
            int round,

            @JsonPropertyDescription("The node that does the work.") @Nullable
            String node,

            @JsonPropertyDescription("The files under the paths.")
            long files,

            @JsonPropertyDescription("The size of their pages.")
            long totalBytes,

            @JsonPropertyDescription("The part of totalBytes that is in the site's pool.")
            long loadedBytes,

            @JsonPropertyDescription("What went wrong, and the remedy.") @Nullable
            String message) {

        /** The part of the work that is done, from 0 to 1. */
        public double done() {
            return phase == Phase.COMPLETE ? 1 : (double) loadedBytes / Math.max(1, totalBytes);
        }

        public static Site pending(String name) {
            return new Site(name, Phase.PENDING, 0, null, 0, 0, 0, null);
        }
    }
}
