package dev.stowage.crds;

import com.fasterxml.jackson.annotation.JsonIgnoreProperties;
import com.fasterxml.jackson.annotation.JsonInclude;
import java.time.Duration;
import java.util.List;

/**
 * What an agent tells the operator about its cache, as JSON under {@link #KEY} in a ConfigMap of its own.
 *
 * @param writtenAt in seconds since 1970
 * @param eviction the name of the node's policy
 * @param reservableBytes what the node gives to partitions and pins at most
 */
@JsonInclude(JsonInclude.Include.NON_EMPTY)
@JsonIgnoreProperties(ignoreUnknown = true)
public record CacheReport(String node, long writtenAt, String eviction, long reservableBytes, List<Store> stores) {
    public static final String KEY = "report";

    /** The ConfigMap's entry, while the node is being drained, that is {@code Running}, {@code Done} or {@code NoRoom}. */
    public static final String HANDOVER_KEY = "handover";

    /** An agent writes at least this often. */
    public static final Duration HEARTBEAT = Duration.ofMinutes(1);

    public CacheReport {
        stores = Lists.copy(stores);
    }

    /**
     * One store on the node.
     *
     * @param sizeBytes of its own partition, or else of the shared one
     * @param recentBytes the bytes read, with older reads counting less
     * @param recentHitBytes the part of that which a cache served
     * @param curve the whole site's, from the one node that works it out
     */
    @JsonInclude(JsonInclude.Include.NON_EMPTY)
    @JsonIgnoreProperties(ignoreUnknown = true)
    public record Store(
            String id,
            String site,
            boolean ownPartition,
            long sizeBytes,
            long usedBytes,
            long pinnedBytes,
            long warmedBytes,
            List<CacheStatus.TierReads> tiers,
            long recentBytes,
            long recentHitBytes,
            List<Point> curve) {
        public Store {
            tiers = Lists.copy(tiers);
            curve = Lists.copy(curve);
        }
    }

    /** A point of a miss-ratio curve. */
    @JsonIgnoreProperties(ignoreUnknown = true)
    public record Point(long sizeBytes, double missRatio) {}
}
