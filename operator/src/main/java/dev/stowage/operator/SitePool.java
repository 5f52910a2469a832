package dev.stowage.operator;

import dev.stowage.cache.policy.Eviction;
import dev.stowage.cache.sizing.MissRatioCurve;
import dev.stowage.crds.CacheReport;
import dev.stowage.crds.CacheStatus.TierReads;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.ToLongFunction;

/**
 * One store in one site, summed over the reports of its nodes.
 *
 * @param nodes at least one, by name
 */
record SitePool(String site, List<Share> nodes) {
    private static final String MISSES = "ceph";

    record Share(CacheReport report, CacheReport.Store store) {}

    static Optional<SitePool> of(String store, String site, List<CacheReport> reports) {
        List<Share> nodes = reports.stream()
                .flatMap(report -> report.stores().stream()
                        .filter(share -> store.equals(share.id()) && site.equals(share.site()))
                        .map(share -> new Share(report, share)))
                .sorted(Comparator.comparing(share -> share.report().node()))
                .toList();
        return nodes.isEmpty() ? Optional.empty() : Optional.of(new SitePool(site, nodes));
    }

    long sum(ToLongFunction<CacheReport.Store> value) {
        return nodes.stream().map(Share::store).mapToLong(value).sum();
    }

    long sizeBytes() {
        return sum(CacheReport.Store::sizeBytes);
    }

    List<TierReads> tiers() {
        Map<String, TierReads> sums = new LinkedHashMap<>();
        nodes.stream()
                .flatMap(node -> node.store().tiers().stream())
                .forEach(tier -> sums.merge(
                        tier.name(),
                        tier,
                        (a, b) -> new TierReads(a.name(), a.reads() + b.reads(), a.bytes() + b.bytes())));
        return List.copyOf(sums.values());
    }

    long wanBytesSaved() {
        long served = tiers().stream()
                .filter(tier -> !tier.name().equals(MISSES))
                .mapToLong(TierReads::bytes)
                .sum();
        return Math.max(0, served - sum(CacheReport.Store::warmedBytes));
    }

    Optional<Double> measuredHitRatio() {
        long read = sum(CacheReport.Store::recentBytes);
        return read == 0 ? Optional.empty() : Optional.of((double) sum(CacheReport.Store::recentHitBytes) / read);
    }

    /** The default stands in for a policy that only a newer agent knows. */
    Eviction eviction() {
        try {
            return Eviction.parse(nodes.getFirst().report().eviction());
        } catch (IllegalArgumentException e) {
            return Eviction.DEFAULT;
        }
    }

    Optional<MissRatioCurve> curve() {
        return nodes.stream()
                .filter(node -> !node.store().curve().isEmpty())
                .max(Comparator.comparingLong(node -> node.report().writtenAt()))
                .map(node -> new MissRatioCurve(node.store().curve().stream()
                        .map(point -> new MissRatioCurve.Point(point.sizeBytes(), point.missRatio()))
                        .toList()));
    }
}
