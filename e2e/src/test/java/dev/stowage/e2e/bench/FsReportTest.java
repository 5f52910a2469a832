package dev.stowage.e2e.bench;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

class FsReportTest {
    private static FsReport.Sample sample(double value, double clientSeconds) {
        return new FsReport.Sample(value, new ProcessorTime(clientSeconds, 1.024, 0), Map.of("ceph", 9L, "disk", 1L));
    }

    private static FsReport.Row compare(FsRow row) {
        var own = new FsReport.Results(
                "Stowage", Map.of(row, List.of(sample(900, 5), sample(100, 0.1), sample(300, 0.512))), 0);
        var peer = new FsReport.Results("peer", Map.of(row, List.of(sample(100, 2.048), sample(200, 2.048))), 0);
        return FsReport.of(own, List.of(peer), List.of(new FsReport.Limit(1, 1)))
                .rows()
                .getFirst();
    }

    @Test
    void aRowHasTheMediansAndTheirRatio() {
        assertThat(compare(FsRow.READ_COLD))
                .isEqualTo(new FsReport.Row(
                        "read-cold",
                        "MiB/s",
                        300,
                        "ceph-fuse",
                        150,
                        2,
                        2,
                        "ceph",
                        1.024,
                        4.096,
                        new ProcessorTime(1, 2, 0),
                        new ProcessorTime(4, 2, 0)));
    }

    @Test
    void workThatRunsForAFixedTimeHasNoCostForEachUnit() {
        FsReport.Row row = compare(FsRow.RANDOM_READ);
        assertThat(row.cpuSecondsPerGib()).isNull();
        assertThat(row.cpuMillis()).isNull();
    }
}
