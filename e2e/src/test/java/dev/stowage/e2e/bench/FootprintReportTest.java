package dev.stowage.e2e.bench;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stowage.e2e.bench.FootprintReport.Row;
import java.util.List;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class FootprintReportTest {
    @Test
    void aSlowLeakIsAMissAndAWarmUpIsNot() {
        assertThat(missed(second -> 400 + second / 8.0)).containsExactly("memory-growth");
        assertThat(missed(second -> Math.min(600, 200 + 4 * second))).isEmpty();
    }

    @Test
    void oneSecondOverTheLimitIsAMiss() {
        IntToDoubleFunction memory = second -> second == 70 ? 800 : 500;

        assertThat(missed(memory)).containsExactly("memory");
        assertThat(report(memory).memoryMibByMinute()).hasSize(10).startsWith(500L, 800L, 500L);
    }

    private static List<String> missed(IntToDoubleFunction memory) {
        return report(memory).rows().stream()
                .filter(row -> !row.met())
                .map(Row::id)
                .toList();
    }

    private static FootprintReport report(IntToDoubleFunction memory) {
        List<Double> samples =
                IntStream.range(0, 600).mapToDouble(memory).boxed().toList();
        return FootprintReport.of(new FootprintReport.Loaded(samples, 100), 0.2, 0.8, List.of(9.0, 3.0, 4.0));
    }
}
