package dev.stowage.cli;

import com.fasterxml.jackson.databind.ObjectMapper;
import dev.stowage.admission.InputException;
import dev.stowage.e2e.bench.FsBenchmark;
import dev.stowage.e2e.bench.FsReport;
import dev.stowage.e2e.bench.FsRow;
import dev.stowage.e2e.bench.ProcessorTime;
import dev.stowage.e2e.host.Progress;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
        name = "fs",
        description =
                "Compare Stowage with ceph-fuse and JuiceFS on a local Ceph. Needs root and 25 GiB of disk, and drops the machine's page cache.")
final class BenchFsCommand implements Runnable {
    @Option(
            names = "--only",
            paramLabel = "ID",
            split = ",",
            description = "The rows to measure, such as write,read-cold. Default: all.")
    List<String> only = List.of();

    @Option(
            names = "--runs",
            paramLabel = "N",
            description = "Each figure is the median of so many, 1 to 15. Default: ${DEFAULT-VALUE}.")
    int runs = 3;

    @Mixin
    ReportOptions report = new ReportOptions();

    @Override
    public void run() {
        Ranges.check("--runs", runs, 1, 15);
        Set<FsRow> rows = only.isEmpty()
                ? Set.of(FsRow.values())
                : only.stream().map(BenchFsCommand::row).collect(Collectors.toSet());
        FsReport result = new FsBenchmark(rows, runs).run(new Progress(System.err));
        report.print(render(result), new ObjectMapper().valueToTree(result));
    }

    private static FsRow row(String id) {
        return Stream.of(FsRow.values())
                .filter(row -> row.id().equals(id))
                .findFirst()
                .orElseThrow(() -> new InputException("--only: no row is named \"%s\". Choose from %s."
                        .formatted(id, Stream.of(FsRow.values()).map(FsRow::id).collect(Collectors.joining(", ")))));
    }

    private static String render(FsReport result) {
        var table = new TextTable(List.of(
                "ID", "UNIT", "STOWAGE", "PEER", "ITS VALUE", "RATIO", "TARGET", "TIER", "CPU S/GIB", "PEER'S"));
        for (FsReport.Row row : result.rows()) {
            table.add(List.of(
                    row.id(),
                    row.unit(),
                    number(row.stowage(), 0),
                    row.peer(),
                    number(row.peerValue(), 0),
                    number(row.ratio(), 2),
                    number(row.target(), 1) + (row.ratio() < row.target() ? " missed" : ""),
                    Objects.requireNonNullElse(row.tier(), "-"),
                    number(row.cpuSecondsPerGib(), 2),
                    number(row.peerCpuSecondsPerGib(), 2)));
        }
        return "%s%nrados bench: writes %s MiB/s, reads %s MiB/s%nPeak memory of a client: %s%n%s"
                .formatted(
                        table.render(),
                        number(result.radosBench().write(), 0),
                        number(result.radosBench().read(), 0),
                        result.peakMemoryMib().entrySet().stream()
                                .map(peak -> peak.getKey() + " " + peak.getValue() + " MiB")
                                .collect(Collectors.joining(", ")),
                        renderProcessorTime(result));
    }

    private static String renderProcessorTime(FsReport result) {
        List<FsReport.Row> rows =
                result.rows().stream().filter(row -> row.cpuMillis() != null).toList();
        var table = new TextTable(List.of("ID", "FILE SYSTEM", "CLIENT", "CEPH", "REST"));
        for (FsReport.Row row : rows) {
            table.add(cells(row.id(), "Stowage", Objects.requireNonNull(row.cpuMillis())));
            table.add(cells("", row.peer(), Objects.requireNonNull(row.peerCpuMillis())));
        }
        return rows.isEmpty() ? "" : "%nProcessor time for each MiB or file, in ms:%n%s".formatted(table.render());
    }

    private static List<String> cells(String id, String fileSystem, ProcessorTime time) {
        return List.of(id, fileSystem, number(time.client(), 2), number(time.ceph(), 2), number(time.rest(), 2));
    }

    private static String number(@Nullable Double value, int decimals) {
        return value == null ? "-" : String.format(Locale.ROOT, "%." + decimals + "f", value);
    }
}
