package dev.stowage.crds;

import com.fasterxml.jackson.annotation.JsonIgnoreProperties;
import com.fasterxml.jackson.annotation.JsonInclude;
import com.fasterxml.jackson.annotation.JsonPropertyDescription;
import io.fabric8.generator.annotation.Pattern;
import io.fabric8.kubernetes.api.model.Condition;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The latest decision on a {@link StorageSLA}, and the grant in force: {@code sites}, {@code chunks} and {@code
 * reserved}. A refused edit changes the decision and leaves the grant. The grant is exact, since it is the only record
 * of what is reserved.
 */
@JsonInclude(JsonInclude.Include.NON_EMPTY)
@JsonIgnoreProperties(ignoreUnknown = true)
public record StorageSLAStatus(
        @JsonPropertyDescription("The generation of the spec that this status describes.") @Nullable
        Long observedGeneration,

        @JsonPropertyDescription(
                "Admitted: the spec fits the network. Ready: volumes can be claimed. Degraded: a promise is at risk. CacheSufficient: the sites have the cache that spec.cache needs. KeyInSync: spec.encryption names the key in use.")
        List<Condition> conditions,

        @JsonPropertyDescription("The id of the SLA's store, which names its RADOS namespace.")
        @Pattern(Names.STORE_ID_PATTERN)
        @Nullable
        String storeId,

        @JsonPropertyDescription("The StorageClass to claim volumes from.") @Nullable
        String storageClassName,

        @JsonPropertyDescription(
                "The decision on the present spec: Admitted, ScaledDown, Rejected or Invalid. After a refused edit, the earlier grant stays in force.")
        @Nullable
        String decision,

        @JsonPropertyDescription(
                "The highest load on any link or storage node, at the rates asked for, over what was free there. Up to 1 fits.")
        @Nullable
        Double utilization,

        @JsonPropertyDescription("No plan has a lower utilization than this.") @Nullable
        Double lowerBound,

        @JsonPropertyDescription("Whether the plan is proven to have the lowest utilization.") @Nullable
        Boolean provenOptimal,

        @JsonPropertyDescription("The granted download rates of all sites, added up and rounded.") @Nullable
        String grantedRate,

        @JsonPropertyDescription("The granted rates.") List<SiteRates> sites,

        @JsonPropertyDescription(
                "For each site without an uploadRate, the rate that its writes get now. It is not reserved, and changes with other SLAs.")
        List<BestEffortUpload> bestEffortUploads,

        @JsonPropertyDescription("The plan in force: how every file is cut, and where each chunk lies.")
        List<ChunkStatus> chunks,

        @JsonPropertyDescription("What the SLA holds on the network.") @Nullable
        Reserved reserved,

        @JsonPropertyDescription("The links and storage nodes that limit the plan, the fullest first.")
        List<BottleneckStatus> bottlenecks,

        @JsonPropertyDescription("For a rejected SLA, rates that would be admitted.")
        List<SiteRates> ratesThatWouldFit,

        @JsonPropertyDescription("The decision and the plan, in sentences.")
        List<String> summary,

        @JsonPropertyDescription("How each site's cache serves the SLA.") @Nullable
        CacheStatus cache) {

    public static final String ADMITTED = "Admitted";
    public static final String READY = "Ready";
    public static final String DEGRADED = "Degraded";
    public static final String CACHE_SUFFICIENT = "CacheSufficient";
    public static final String KEY_IN_SYNC = "KeyInSync";

    public StorageSLAStatus {
        conditions = Lists.copy(conditions);
        sites = Lists.copy(sites);
        bestEffortUploads = Lists.copy(bestEffortUploads);
        chunks = Lists.copy(chunks);
        bottlenecks = Lists.copy(bottlenecks);
        ratesThatWouldFit = Lists.copy(ratesThatWouldFit);
        summary = Lists.copy(summary);
    }

    /** A status that says nothing of the cache. */
    public StorageSLAStatus(
            @Nullable Long observedGeneration,
            List<Condition> conditions,
            @Nullable String storeId,
            @Nullable String storageClassName,
            @Nullable String decision,
            @Nullable Double utilization,
            @Nullable Double lowerBound,
            @Nullable Boolean provenOptimal,
            @Nullable String grantedRate,
            List<SiteRates> sites,
            List<BestEffortUpload> bestEffortUploads,
            List<ChunkStatus> chunks,
            @Nullable Reserved reserved,
            List<BottleneckStatus> bottlenecks,
            List<SiteRates> ratesThatWouldFit,
            List<String> summary) {
        this(
                observedGeneration,
                conditions,
                storeId,
                storageClassName,
                decision,
                utilization,
                lowerBound,
                provenOptimal,
                grantedRate,
                sites,
                bestEffortUploads,
                chunks,
                reserved,
                bottlenecks,
                ratesThatWouldFit,
                summary,
                null);
    }

    public static StorageSLAStatus empty() {
        return new StorageSLAStatus(
                null, List.of(), null, null, null, null, null, null, null, List.of(), List.of(), List.of(), null,
                List.of(), List.of(), List.of());
    }

    public StorageSLAStatus withConditions(@Nullable Long generation, List<Condition> newConditions) {
        return with(generation, newConditions, storeId, storageClassName, bestEffortUploads, cache);
    }

    public StorageSLAStatus withStore(@Nullable String newStoreId, @Nullable String newStorageClassName) {
        return with(observedGeneration, conditions, newStoreId, newStorageClassName, bestEffortUploads, cache);
    }

    public StorageSLAStatus withBestEffortUploads(List<BestEffortUpload> uploads) {
        return with(observedGeneration, conditions, storeId, storageClassName, uploads, cache);
    }

    public StorageSLAStatus withCache(@Nullable CacheStatus newCache) {
        return with(observedGeneration, conditions, storeId, storageClassName, bestEffortUploads, newCache);
    }

    /** The same decision and grant, with all that changes between decisions. */
    private StorageSLAStatus with(
            @Nullable Long generation,
            List<Condition> newConditions,
            @Nullable String newStoreId,
            @Nullable String newStorageClassName,
            List<BestEffortUpload> uploads,
            @Nullable CacheStatus newCache) {
        return new StorageSLAStatus(
                generation,
                newConditions,
                newStoreId,
                newStorageClassName,
                decision,
                utilization,
                lowerBound,
                provenOptimal,
                grantedRate,
                sites,
                uploads,
                chunks,
                reserved,
                bottlenecks,
                ratesThatWouldFit,
                summary,
                newCache);
    }

    /** The present rate of one site's unreserved writes. */
    @JsonInclude(JsonInclude.Include.NON_EMPTY)
    @JsonIgnoreProperties(ignoreUnknown = true)
    public record BestEffortUpload(
            @JsonPropertyDescription("The site.") String site,

            @JsonPropertyDescription("The rate, rounded down to two digits.")
            String rate) {}

    /** The rates of one site. */
    @JsonInclude(JsonInclude.Include.NON_EMPTY)
    @JsonIgnoreProperties(ignoreUnknown = true)
    public record SiteRates(
            @JsonPropertyDescription("The site.") String name,
            @JsonPropertyDescription("The rate of reads.") String downloadRate,

            @JsonPropertyDescription("The rate of writes; absent if none is reserved.") @Nullable
            String uploadRate) {}

    /** One chunk of every file. */
    @JsonInclude(JsonInclude.Include.NON_EMPTY)
    @JsonIgnoreProperties(ignoreUnknown = true)
    public record ChunkStatus(
            @JsonPropertyDescription("The part of every file that this chunk holds. The shares add up to 1.")
            double share,

            @JsonPropertyDescription("The storage nodes that hold the chunk, the primary first.")
            List<String> nodes,

            @JsonPropertyDescription("Where each site reads the chunk.")
            List<Source> sources) {

        public ChunkStatus {
            nodes = Lists.copy(nodes);
            sources = Lists.copy(sources);
        }
    }

    /** Where one site reads a chunk. */
    @JsonInclude(JsonInclude.Include.NON_EMPTY)
    @JsonIgnoreProperties(ignoreUnknown = true)
    public record Source(
            @JsonPropertyDescription("The site that reads.") String site,

            @JsonPropertyDescription("The storage node that it reads from.")
            String node,

            @JsonPropertyDescription(
                    "With tolerateNodeFailures, the storage node whose path is reserved for when that one is down.")
            @Nullable
            String fallback) {}

    /** What an SLA holds on the network. */
    @JsonInclude(JsonInclude.Include.NON_EMPTY)
    @JsonIgnoreProperties(ignoreUnknown = true)
    public record Reserved(
            @JsonPropertyDescription("The granted capacity in bytes, before replication.")
            long capacityBytes,

            @JsonPropertyDescription("The load on each direction of a link.")
            List<LinkLoad> links,

            @JsonPropertyDescription("The load and the space on each storage node.")
            List<NodeLoad> storageNodes) {

        public Reserved {
            links = Lists.copy(links);
            storageNodes = Lists.copy(storageNodes);
        }
    }

    /** The load on one direction of a link. */
    @JsonInclude(JsonInclude.Include.NON_EMPTY)
    @JsonIgnoreProperties(ignoreUnknown = true)
    public record LinkLoad(
            @JsonPropertyDescription("The location that sends.")
            String from,

            @JsonPropertyDescription("The location that receives.")
            String to,

            @JsonPropertyDescription("The reserved rate.") String rate) {}

    /** The load and the space on one storage node. */
    @JsonInclude(JsonInclude.Include.NON_EMPTY)
    @JsonIgnoreProperties(ignoreUnknown = true)
    public record NodeLoad(
            @JsonPropertyDescription("The storage node.") String name,

            @JsonPropertyDescription("The reserved rate of reads and writes; absent if there is none.") @Nullable
            String rate,

            @JsonPropertyDescription("The reserved space in bytes.")
            long bytes) {}

    /** A link or a storage node that limits the plan. */
    @JsonInclude(JsonInclude.Include.NON_EMPTY)
    @JsonIgnoreProperties(ignoreUnknown = true)
    public record BottleneckStatus(
            @JsonPropertyDescription("For a link, the location that sends.") @Nullable
            String from,

            @JsonPropertyDescription("For a link, the location that receives.") @Nullable
            String to,

            @JsonPropertyDescription("For a storage node's throughput, the node.") @Nullable
            String node,

            @JsonPropertyDescription("The load at the rates asked for, over what was free.")
            double utilization) {}
}
