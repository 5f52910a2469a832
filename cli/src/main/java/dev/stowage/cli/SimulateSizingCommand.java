package dev.stowage.cli;

import dev.stowage.cache.Tier;
import dev.stowage.cache.policy.Eviction;
import dev.stowage.cache.sizing.ModelCheck;
import dev.stowage.cache.sizing.Scenario;
import dev.stowage.volume.platform.LocalFiles;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
        name = "sizing",
        description =
                "Measure the real cache's hit ratio under each policy, and compare it with the published formulas and with those of `cache size`.",
        showDefaultValues = true,
        sortOptions = false)
final class SimulateSizingCommand implements Callable<Integer> {
    enum Where {
        MEMORY,
        DISK
    }

    @Option(names = "--tier", paramLabel = "TIER", description = "memory, or disk, which takes far longer.")
    Where tier = Where.MEMORY;

    @Option(
            names = "--reads",
            paramLabel = "N",
            description = "Measured in each run, after as many that are discarded, 100 to 1000000.")
    int reads = 4000;

    @Mixin
    RunOptions runs = new RunOptions(10);

    @Mixin
    ReportOptions report = new ReportOptions();

    @Mixin
    ChartOption chart = new ChartOption();

    @Override
    public Integer call() throws IOException {
        runs.check();
        Ranges.check("--reads", reads, 100, 1_000_000);
        chart.check();
        List<SizingReport.Row> rows = new ArrayList<>();
        for (Scenario.Sweep sweep : Scenario.Sweep.values()) {
            report.progress("Measuring " + sweep.label());
            for (Eviction eviction : Eviction.values()) {
                for (Scenario scenario : sweep.scenarios()) {
                    rows.add(new SizingReport.Row(scenario, eviction, measure(scenario, eviction)));
                }
            }
        }
        SizingReport result = new SizingReport(rows);
        report.print(result.table(), result.json());
        chart.write(result::chart);
        return 0;
    }

    private double measure(Scenario scenario, Eviction eviction) throws IOException {
        Path folder = Files.createTempDirectory("stowage-sizing");
        try {
            ModelCheck check = new ModelCheck(tier == Where.DISK ? Tier.DISK : Tier.MEMORY, folder, reads);
            double sum = 0;
            for (int run = 0; run < runs.count; run++) {
                sum += check.measure(scenario, eviction, runs.seed + run);
            }
            return sum / runs.count;
        } finally {
            LocalFiles.deleteTree(folder);
        }
    }
}
