package dev.stowage.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.stowage.cache.Tier;
import dev.stowage.e2e.bench.CacheReport;
import dev.stowage.e2e.bench.CacheReport.Run;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

class CacheBenchTablesTest {
    private static Run run(String workload, String cache, double millis, long mebibytes, Map<Tier, Long> served) {
        return new Run(workload, cache, 100, 10, 1, millis, 2 * millis, 100 << 20, mebibytes << 20, served);
    }

    @Test
    void savingsAreAgainstNoCacheInTheSameWorkloadAndMayBeLosses() {
        CacheReport report = new CacheReport(
                List.of(
                        run("write", CacheReport.NO_CACHE, 400, 200, Map.of()),
                        run("read", CacheReport.NO_CACHE, 100, 100, Map.of()),
                        run("read", CacheReport.COOPERATIVE, 110, 25, Map.of(Tier.PEER, 3L, Tier.CEPH, 1L))),
                List.of(),
                List.of());

        assertThat(CacheBenchTables.render(report).replaceAll(" +", " "))
                .contains("read cooperative 75% 100 25 75.0% 110 -10.0%")
                .doesNotContain("LAN", "KILLED");
        JsonNode json = new ObjectMapper().valueToTree(report);
        assertThat(json.at("/wan/2/servedBytes/PEER").asLong()).isEqualTo(3);
    }
}
