package dev.stowage.operator;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stowage.crds.CacheReport;
import dev.stowage.crds.CacheSpec;
import dev.stowage.crds.CacheStatus;
import dev.stowage.crds.CacheStatus.TierReads;
import java.util.List;
import org.junit.jupiter.api.Test;

class CacheAssessmentTest {
    private static final String STORE = "00000000000000aa";
    private static final long GI = 1L << 30;

    /** Half of the reads would hit in 2 GiB, and 90% in 6 GiB or more. */
    private static final List<CacheReport.Point> CURVE =
            List.of(new CacheReport.Point(2 * GI, 0.5), new CacheReport.Point(6 * GI, 0.1));

    /** A node with 1 GiB, whose cache served 40% of its reads. */
    private static CacheReport node(String name, String site, List<CacheReport.Point> curve) {
        return new CacheReport(
                name,
                1,
                "lru",
                5 * GI,
                List.of(new CacheReport.Store(
                        STORE,
                        site,
                        false,
                        GI,
                        7,
                        0,
                        100,
                        List.of(
                                new TierReads("disk", 1, 300),
                                new TierReads("peer", 1, 100),
                                new TierReads("ceph", 2, 600)),
                        1000,
                        400,
                        curve)));
    }

    private static CacheAssessment assess(CacheSpec spec, List<CacheReport.Point> curve) {
        return CacheAssessment.of(
                spec,
                STORE,
                List.of("nyc", "empty"),
                List.of(node("a", "nyc", curve), node("b", "nyc", List.of()), node("c", "elsewhere", List.of())));
    }

    private static void assertVerdict(CacheAssessment assessment, Reason reason, String... words) {
        assertThat(assessment.verdict().orElseThrow().reason()).isEqualTo(reason);
        assertThat(assessment.verdict().orElseThrow().message()).contains(words);
    }

    @Test
    void sumsASitesNodesAndAdvisesWithoutBeingAsked() {
        CacheAssessment assessment = assess(null, CURVE);
        assertThat(assessment.verdict()).isEmpty();
        assertThat(assessment.status().sites()).hasSize(1);
        CacheStatus.Site nyc = assessment.status().sites().getFirst();
        assertThat(nyc.tiers()).contains(new TierReads("disk", 2, 600));
        assertThat(nyc.wanBytesSaved()).isEqualTo(2 * (400 - 100));
        assertThat(nyc.measuredHitRatio()).isEqualTo(0.4);
        assertThat(nyc.advice()).contains("this pool would serve 50%", "twice as large 70%", "about 90%");
    }

    @Test
    void aStatedWorkloadSaysWhatIsMissingBeforeAnyCurveDoes() {
        CacheAssessment assessment =
                assess(new CacheSpec(null, 0.75, new CacheSpec.Workload("1Gi", 8, null, null)), List.of());
        assertThat(assessment.status().sites().getFirst().predictedHitRatio()).isEqualTo(0.25);
        assertVerdict(assessment, Reason.CACHE_TOO_SMALL, "lacks 4Gi", "2Gi on each of its 2 nodes", "cache.diskSize");
    }

    @Test
    void realReadsOverruleAWorkloadThatWasUnderstated() {
        CacheSpec small = new CacheSpec(null, 0.7, new CacheSpec.Workload("1Mi", null, 10, null));
        assertVerdict(assess(small, List.of()), Reason.ENOUGH_CACHE, "70%");
        assertVerdict(assess(small, CURVE), Reason.CACHE_TOO_SMALL, "lacks 2Gi");
    }

    @Test
    void aTargetAloneIsJudgedByTheReads() {
        assertThat(assess(new CacheSpec(null, 0.95, null), List.of()).verdict()).isEmpty();
        assertVerdict(assess(new CacheSpec(null, 0.95, null), CURVE), Reason.TARGET_UNREACHABLE, "over 90%");
        assertVerdict(assess(new CacheSpec(null, 0.4, null), List.of()), Reason.ENOUGH_CACHE, "40%");
    }

    @Test
    void tellsOfAPartitionThatWasNotGranted() {
        assertVerdict(
                assess(new CacheSpec("8Gi", null, null), CURVE), Reason.PARTITION_UNAVAILABLE, "2 of 2", "a gives 5Gi");
    }
}
