package dev.stowage.operator;

import dev.stowage.cache.sizing.HitRatioModel;
import dev.stowage.cache.sizing.MissRatioCurve;
import dev.stowage.cache.sizing.Workload;
import dev.stowage.crds.ByteSize;
import dev.stowage.crds.CacheReport;
import dev.stowage.crds.CacheSpec;
import dev.stowage.crds.CacheStatus;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * What an SLA's status says of its caches. It does no I/O.
 *
 * @param status null until an agent has reported
 * @param verdict for the condition CacheSufficient; empty if nothing is asked for, or nothing is known yet
 */
record CacheAssessment(@Nullable CacheStatus status, Optional<Verdict> verdict) {
    private static final CacheSpec NOTHING_ASKED = new CacheSpec(null, null, null);

    record Verdict(Reason reason, String message) {
        boolean holds() {
            return reason == Reason.ENOUGH_CACHE;
        }
    }

    static CacheAssessment of(@Nullable CacheSpec given, String store, List<String> sites, List<CacheReport> reports) {
        CacheSpec spec = given == null || !given.faults().isEmpty() ? NOTHING_ASKED : given;
        List<CacheStatus.Site> statuses = new ArrayList<>();
        List<Verdict> verdicts = new ArrayList<>();
        for (String site : sites) {
            SitePool.of(store, site, reports).ifPresent(pool -> {
                Optional<Long> missing = missingBytes(spec, pool);
                statuses.add(status(spec, pool, missing));
                ofPartition(spec, pool).ifPresent(verdicts::add);
                ofTarget(spec, pool, missing).ifPresent(verdicts::add);
            });
        }
        List<Verdict> faults =
                verdicts.stream().filter(verdict -> !verdict.holds()).toList();
        List<Verdict> told = faults.isEmpty() ? verdicts : faults;
        return new CacheAssessment(
                statuses.isEmpty() ? null : new CacheStatus(statuses),
                told.stream()
                        .findFirst()
                        .map(first -> new Verdict(
                                first.reason(),
                                told.stream().map(Verdict::message).collect(Collectors.joining(" ")))));
    }

    void applyTo(Sla sla) {
        sla.cache(status);
        verdict.ifPresentOrElse(
                found -> sla.conditions()
                        .set(Conditions.CACHE_SUFFICIENT, found.holds(), found.reason(), found.message()),
                () -> sla.conditions().remove(Conditions.CACHE_SUFFICIENT));
    }

    private static CacheStatus.Site status(CacheSpec spec, SitePool pool, Optional<Long> missing) {
        CacheSpec.Workload stated = spec.workload();
        return new CacheStatus.Site(
                pool.site(),
                pool.nodes().size(),
                pool.sizeBytes(),
                pool.sum(CacheReport.Store::usedBytes),
                pool.sum(CacheReport.Store::pinnedBytes),
                pool.tiers(),
                pool.wanBytesSaved(),
                stated == null
                        ? null
                        : rounded(HitRatioModel.hitRatio(
                                model(stated), pool.sizeBytes() / itemBytes(stated), pool.eviction())),
                pool.measuredHitRatio().map(CacheAssessment::rounded).orElse(null),
                missing.orElse(null),
                pool.curve().map(curve -> advice(curve, pool.sizeBytes())).orElse(null));
    }

    /** The larger of what the stated workload needs, and what the real reads do while they miss the target. */
    private static Optional<Long> missingBytes(CacheSpec spec, SitePool pool) {
        Double target = spec.hitRatioTarget();
        if (target == null) {
            return Optional.empty();
        }
        List<Long> needs = new ArrayList<>();
        CacheSpec.Workload stated = spec.workload();
        if (stated != null) {
            // In a double, whose conversion saturates where a long would overflow.
            needs.add((long)
                    ((double) HitRatioModel.sizeFor(model(stated), target, pool.eviction()) * itemBytes(stated)));
        }
        if (pool.measuredHitRatio().filter(measured -> measured >= target).isPresent()) {
            needs.add(0L);
        } else {
            pool.curve().ifPresent(curve -> curve.sizeFor(target).ifPresent(needs::add));
        }
        return needs.stream().max(Long::compare).map(need -> Math.max(0, need - pool.sizeBytes()));
    }

    private static Optional<Verdict> ofPartition(CacheSpec spec, SitePool pool) {
        if (spec.partitionSize() == null) {
            return Optional.empty();
        }
        List<CacheReport> without = pool.nodes().stream()
                .filter(node -> !node.store().ownPartition())
                .map(SitePool.Share::report)
                .toList();
        return Optional.of(
                without.isEmpty()
                        ? new Verdict(
                                Reason.ENOUGH_CACHE,
                                "In %s every node has reserved the partition.".formatted(pool.site()))
                        : new Verdict(
                                Reason.PARTITION_UNAVAILABLE,
                                "In %s, %d of %d nodes have not reserved %s, and use the shared partition. %s gives %s to all SLAs together. Lower spec.cache.partitionSize, or raise the chart's cache.reservablePercent."
                                        .formatted(
                                                pool.site(),
                                                without.size(),
                                                pool.nodes().size(),
                                                spec.partitionSize(),
                                                without.getFirst().node(),
                                                ByteSize.brief(
                                                        without.getFirst().reservableBytes()))));
    }

    private static Optional<Verdict> ofTarget(CacheSpec spec, SitePool pool, Optional<Long> missing) {
        Double target = spec.hitRatioTarget();
        if (target == null) {
            return Optional.empty();
        }
        if (missing.isEmpty()) {
            return pool.curve()
                    .map(curve -> new Verdict(
                            Reason.TARGET_UNREACHABLE,
                            "In %s no cache would have served over %s of the reads so far, since the rest were first reads. Warm the cache, or lower spec.cache.hitRatioTarget."
                                    .formatted(pool.site(), percent(curve.bestHitRatio()))));
        }
        long bytes = missing.get();
        String size = ByteSize.brief(pool.sizeBytes());
        return Optional.of(
                bytes == 0
                        ? new Verdict(
                                Reason.ENOUGH_CACHE,
                                "In %s the pool of %s is large enough for a hit ratio of %s."
                                        .formatted(pool.site(), size, percent(target)))
                        : new Verdict(
                                Reason.CACHE_TOO_SMALL,
                                "In %s the pool of %s lacks %s for a hit ratio of %s, which is %s on each of its %d nodes. Add nodes, or raise %s."
                                        .formatted(
                                                pool.site(),
                                                size,
                                                ByteSize.brief(bytes),
                                                percent(target),
                                                ByteSize.brief(Math.ceilDiv(
                                                        bytes, pool.nodes().size())),
                                                pool.nodes().size(),
                                                spec.partitionSize() == null
                                                        ? "the chart's cache.diskSize"
                                                        : "spec.cache.partitionSize")));
    }

    private static String advice(MissRatioCurve curve, long poolBytes) {
        double best = curve.bestHitRatio();
        OptionalLong enough = curve.sizeFor(Math.max(0, best - 0.005));
        if (best < 0.005 || enough.isEmpty()) {
            return "Nearly all reads so far were first reads, which no size of cache would serve.";
        }
        String ceiling = "%s would serve about %s, and more would add nothing."
                .formatted(ByteSize.brief(enough.getAsLong()), percent(best));
        return enough.getAsLong() <= poolBytes
                ? "Of the reads so far, a pool of " + ceiling
                : "Of the reads so far, this pool would serve %s, and one twice as large %s. %s"
                        .formatted(percent(curve.hitRatio(poolBytes)), percent(curve.hitRatio(2 * poolBytes)), ceiling);
    }

    private static Workload model(CacheSpec.Workload stated) {
        return new Workload(
                Objects.requireNonNullElse(stated.users(), 0),
                Objects.requireNonNullElse(stated.sharedItems(), 0),
                stated.privateFractionOrDefault());
    }

    private static long itemBytes(CacheSpec.Workload stated) {
        return ByteSize.parse(stated.itemSize()).bytes();
    }

    private static double rounded(double ratio) {
        return Math.round(ratio * 1000) / 1000.0;
    }

    private static String percent(double ratio) {
        return String.format(Locale.ROOT, "%.1f%%", 100 * ratio).replace(".0%", "%");
    }
}
