package dev.stowage.cli;

import com.fasterxml.jackson.databind.ObjectMapper;
import dev.stowage.e2e.bench.FootprintBenchmark;
import dev.stowage.e2e.bench.FootprintReport;
import dev.stowage.e2e.host.Progress;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.stream.Collectors;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
        name = "footprint",
        description =
                "Measure an agent's memory under load, its processor time when idle, and the time from a claim to a running pod, in a sandbox. Needs root and 10 GiB of disk.")
final class BenchFootprintCommand implements Runnable {
    @Option(
            names = "--minutes",
            paramLabel = "N",
            description = "How long the load lasts, 1 to 600. Default: ${DEFAULT-VALUE}.")
    int minutes = 10;

    @Mixin
    VenueOptions venue = new VenueOptions();

    @Mixin
    ReportOptions report = new ReportOptions();

    @Override
    public void run() {
        Ranges.check("--minutes", minutes, 1, 600);
        var progress = new Progress(System.err);
        FootprintReport result = venue.get()
                .host(progress, sandbox -> new FootprintBenchmark(sandbox, progress).run(Duration.ofMinutes(minutes)));
        report.print(render(result), new ObjectMapper().valueToTree(result));
    }

    private static String render(FootprintReport result) {
        var table = new TextTable(List.of("ID", "UNIT", "VALUE", "LIMIT"));
        for (FootprintReport.Row row : result.rows()) {
            table.add(List.of(
                    row.id(),
                    row.unit(),
                    String.format(Locale.ROOT, "%.2f", row.value()),
                    Math.round(row.limit()) + (row.met() ? "" : " missed")));
        }
        return "%s%nThe readers took %d MiB/s. Most memory in each minute, in MiB: %s%n"
                .formatted(
                        table.render(),
                        Math.round(result.readMibPerSecond()),
                        result.memoryMibByMinute().stream().map(String::valueOf).collect(Collectors.joining(" ")));
    }
}
