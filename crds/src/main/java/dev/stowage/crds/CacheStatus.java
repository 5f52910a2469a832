package dev.stowage.crds;

import com.fasterxml.jackson.annotation.JsonIgnoreProperties;
import com.fasterxml.jackson.annotation.JsonInclude;
import com.fasterxml.jackson.annotation.JsonPropertyDescription;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** How the caches of a {@link StorageSLA}'s sites serve it. */
@JsonInclude(JsonInclude.Include.NON_EMPTY)
@JsonIgnoreProperties(ignoreUnknown = true)
public record CacheStatus(
        @JsonPropertyDescription("Each site whose agents have reported.")
        List<Site> sites) {

    public CacheStatus {
        sites = Lists.copy(sites);
    }

    /** One site's pool. Counts begin when each agent starts. */
    @JsonInclude(JsonInclude.Include.NON_EMPTY)
    @JsonIgnoreProperties(ignoreUnknown = true)
    public record Site(
            @JsonPropertyDescription("The site.") String name,

            @JsonPropertyDescription("How many of its nodes have reported.")
            int nodes,

            @JsonPropertyDescription(
                    "The size of the SLA's partition, or else of the shared one, on all those nodes together.")
            long poolBytes,

            @JsonPropertyDescription("The room that the SLA's pages take.")
            long usedBytes,

            @JsonPropertyDescription("The part of usedBytes that CacheWarmups have pinned.")
            long pinnedBytes,

            @JsonPropertyDescription("The reads that each tier has served since the agents started.")
            List<TierReads> tiers,

            @JsonPropertyDescription("The bytes that the cache served, less those that warm-ups fetched.")
            long wanBytesSaved,

            @JsonPropertyDescription("The hit ratio that spec.cache.workload should get from the pool.") @Nullable
            Double predictedHitRatio,

            @JsonPropertyDescription(
                    "The share of the bytes read that the cache served. A read counts half as much every ten minutes.")
            @Nullable
            Double measuredHitRatio,

            @JsonPropertyDescription("How much larger the pool must be to reach spec.cache.hitRatioTarget.") @Nullable
            Long missingBytes,

            @JsonPropertyDescription("What other sizes would do for the reads seen so far.") @Nullable
            String advice) {

        public Site {
            tiers = Lists.copy(tiers);
        }
    }

    /** What one tier has served. */
    @JsonInclude(JsonInclude.Include.NON_EMPTY)
    @JsonIgnoreProperties(ignoreUnknown = true)
    public record TierReads(
            @JsonPropertyDescription("memory, disk, peer or ceph.")
            String name,

            @JsonPropertyDescription("The reads of a page, or of part of one.")
            long reads,

            @JsonPropertyDescription("Their bytes.") long bytes) {}
}
