package dev.stowage.crds;

import com.fasterxml.jackson.annotation.JsonIgnoreProperties;
import com.fasterxml.jackson.annotation.JsonInclude;
import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;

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
     * @param traffic absent from an agent of release 0.2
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
            List<Point> curve,
            @Nullable Traffic traffic) {
        public Store {
            tiers = Lists.copy(tiers);
            curve = Lists.copy(curve);
        }

        /** A store whose traffic is not known. */
        public Store(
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
            this(
                    id,
                    site,
                    ownPartition,
                    sizeBytes,
                    usedBytes,
                    pinnedBytes,
                    warmedBytes,
                    tiers,
                    recentBytes,
                    recentHitBytes,
                    curve,
                    null);
        }
    }

    /** What the node read from Ceph and wrote to it, on average over about ten seconds. */
    @JsonIgnoreProperties(ignoreUnknown = true)
    public record Traffic(long downloadBitsPerSecond, long uploadBitsPerSecond) {
        public static final Traffic NONE = new Traffic(0, 0);

        public Traffic plus(Traffic other) {
            return new Traffic(
                    downloadBitsPerSecond + other.downloadBitsPerSecond,
                    uploadBitsPerSecond + other.uploadBitsPerSecond);
        }
    }

    /** A point of a miss-ratio curve. */
    @JsonIgnoreProperties(ignoreUnknown = true)
    public record Point(long sizeBytes, double missRatio) {}
}
