package dev.stowage.e2e.bench;

import static dev.stowage.e2e.bench.GuaranteeReport.CEPHFS;
import static dev.stowage.e2e.bench.GuaranteeReport.STOWAGE;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stowage.e2e.bench.GuaranteeReport.Link;
import dev.stowage.e2e.bench.GuaranteeReport.Run;
import dev.stowage.e2e.bench.GuaranteeReport.Site;
import java.util.List;
import org.junit.jupiter.api.Test;

class GuaranteeReportTest {
    private static final Link AS_PLANNED = new Link("a", "b", 200, 100, 105);

    @Test
    void figuresOnTheTargetsAreNoMiss() {
        assertThat(misses(0.9, run(STOWAGE, "zipf", 95, 95, AS_PLANNED))).isEmpty();
    }

    @Test
    void neitherSharedPagesNorUnusedReadAheadCountAsDelivered() {
        assertThat(misses(
                        0.9, run(STOWAGE, "hot-file", 400, 94, AS_PLANNED), run(STOWAGE, "zipf", 50, 100, AS_PLANNED)))
                .containsExactly(
                        "hot-file: quiet got 94.0% of its rate in nyc.", "zipf: quiet got 50.0% of its rate in nyc.");
    }

    @Test
    void linksAreJudgedWithOrWithoutAPlan() {
        Link over = new Link("a", "b", 200, 100, 106);
        Link stray = new Link("b", "a", 200, 0, 12);
        assertThat(misses(0.9, run(STOWAGE, "zipf", 100, 100, over, stray)))
                .containsExactly(
                        "zipf: a -> b carried 106.0% of its plan.",
                        "zipf: b -> a carried 6.0% of its capacity, with no reads planned.");
    }

    @Test
    void theFloodIsJudgedByWhatTheOthersLose() {
        assertThat(misses(
                        0.9, run(STOWAGE, "uniform", 104, 104, AS_PLANNED), run(STOWAGE, "flood", 97, 97, AS_PLANNED)))
                .containsExactly("The flood cost the other tenants 6.7%.");
    }

    @Test
    void anEmptyNetworkProvesNothingAndCephFsHasNoTargets() {
        assertThat(misses(0.5, run(CEPHFS, "zipf", 10, 10, AS_PLANNED)))
                .containsExactly("The utilization is only 50.0%.");
    }

    private static List<String> misses(double utilization, Run... runs) {
        return new GuaranteeReport(utilization, 10, "loud", List.of(runs)).misses();
    }

    private static Run run(String system, String load, long read, long fetched, Link... links) {
        return new Run(
                system,
                load,
                List.of(new Site("loud", "nyc", 100, 100, 100), new Site("quiet", "nyc", 100, read, fetched)),
                List.of(links));
    }
}
