package dev.stowage.e2e.bench;

import dev.stowage.cache.Tier;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** What {@link CacheBenchmark} measured. A part that was not run has an empty list. */
public record CacheReport(List<Run> wan, List<Run> lan, List<Kill> kills) {
    public static final String NO_CACHE = "no cache";
    public static final String LOCAL = "local only";
    public static final String COOPERATIVE = "cooperative";

    /**
     * One workload under one kind of cache.
     *
     * @param cores that the agents kept busy
     * @param askedBytes what the operations read
     * @param linkBytes both ways, headers included, and on the LAN the other clients' load too
     * @param servedBytes whole or partial pages, by the tier that had them; none without a cache
     */
    public record Run(
            String workload,
            String cache,
            int operations,
            double seconds,
            double cores,
            double meanMillis,
            double p99Millis,
            long askedBytes,
            long linkBytes,
            Map<Tier, Long> servedBytes) {
        /** The part of the served bytes that did not come from Ceph. */
        public double hitRatio() {
            long all = servedBytes.values().stream().mapToLong(Long::longValue).sum();
            return all == 0 ? 0 : 1 - (double) servedBytes.getOrDefault(Tier.CEPH, 0L) / all;
        }
    }

    /**
     * One agent killed under load, and started again.
     *
     * @param wholeSeconds from the signal until the survivors' directory was whole
     * @param rejoinedSeconds from the new agent's mount until the directory of all was whole
     * @param reads by the survivors, until the next kill, or after the last until the agent was back
     */
    public record Kill(
            int agent,
            double wholeSeconds,
            double rejoinedSeconds,
            int reads,
            int failedReads,
            double longestReadMillis) {}

    /** The run of the same workload without a cache. */
    public Run baseline(Run run) {
        return Stream.concat(wan.stream(), lan.stream())
                .filter(other -> other.workload.equals(run.workload) && other.cache.equals(NO_CACHE))
                .findFirst()
                .orElseThrow();
    }
}
