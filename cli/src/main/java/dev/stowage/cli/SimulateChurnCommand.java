package dev.stowage.cli;

import dev.stowage.admission.InputException;
import dev.stowage.cache.churn.ChurnOutcome;
import dev.stowage.cache.churn.ChurnSetup;
import dev.stowage.cache.churn.ChurnSimulation;
import dev.stowage.cache.churn.RepairSettings;
import dev.stowage.cache.churn.Scheme;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.IntStream;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
        name = "churn",
        description =
                "Let 2,500 hosts come and go, and compare how many items Stowage's predictor and five other schemes keep, and at what cost.",
        showDefaultValues = true,
        sortOptions = false,
        footer = "%nExample:%n  stowage simulate churn --churn 0.1 --candidates 0.3 --runs 10")
final class SimulateChurnCommand implements Runnable {
    private static final int MOST_RUNS = 2000;

    @Option(
            names = "--churn",
            paramLabel = "CHANCE",
            split = ",",
            description = "That a host goes offline after a successful query, 0.05 to 1.")
    List<Double> churns = List.of(0.1, 0.2, 0.3);

    @Option(
            names = "--candidates",
            paramLabel = "PART",
            split = ",",
            description = "The least frequently queried part of a manager's queue, 0 to 1.")
    List<Double> candidateShares = List.of(0.05, 0.1, 0.2, 0.3);

    @Option(names = "--threshold", paramLabel = "N", description = "More copies than this are safe, 1 to 100.")
    int threshold = RepairSettings.DEFAULT.threshold();

    @Option(
            names = "--repair-ratio",
            paramLabel = "RATIO",
            description = "The most copies made per copy lost, 0 to 100.")
    double repairRatio = RepairSettings.DEFAULT.repairRatio();

    @Option(names = "--hop-limit", paramLabel = "N", description = "Of a random walker, 1 to 250.")
    int hopLimit = 10;

    @Option(
            names = "--rejoin",
            paramLabel = "CHANCE",
            description = "That an offline host comes back in its turn, 0.01 to 1.")
    double rejoin = 0.5;

    @Option(
            names = "--round",
            paramLabel = "QUERIES",
            description = "Between two rounds of a manager, counting all hosts', 50 to 100000.")
    int roundQueries = 500;

    @Mixin
    RunOptions runs = new RunOptions(1);

    @Mixin
    ReportOptions report = new ReportOptions();

    @Mixin
    ChartOption chart = new ChartOption();

    @Override
    public void run() {
        check();
        List<ChurnReport.Row> rows = new ArrayList<>();
        for (double churn : new TreeSet<>(churns)) {
            report.progress("Simulating a churn of " + churn);
            List<ChurnOutcome> full = simulate(churn, Scheme.FULL, 0);
            for (Scheme scheme : Scheme.values()) {
                for (double share : scheme.hasCandidates() ? new TreeSet<>(candidateShares) : Set.of(0.0)) {
                    rows.add(new ChurnReport.Row(
                            churn, scheme, share, scheme == Scheme.FULL ? full : simulate(churn, scheme, share), full));
                }
            }
        }
        ChurnReport result = new ChurnReport(setup(churns.getFirst(), 0), settings(0), runs.count, rows);
        report.print(result.table(), result.json());
        chart.write(result::chart);
    }

    private void check() {
        if (churns.isEmpty() || candidateShares.isEmpty()) {
            throw new InputException("--churn and --candidates each need at least one number.");
        }
        churns.forEach(churn -> Ranges.check("--churn", churn, 0.05, 1));
        candidateShares.forEach(share -> Ranges.check("--candidates", share, 0, 1));
        Ranges.check("--threshold", threshold, 1, 100);
        Ranges.check("--repair-ratio", repairRatio, 0, 100);
        Ranges.check("--hop-limit", hopLimit, 1, ChurnSetup.MANAGERS);
        Ranges.check("--rejoin", rejoin, 0.01, 1);
        Ranges.check("--round", roundQueries, 50, 100_000);
        runs.check();
        Ranges.check(
                "The number of --churn values times --candidates values times --runs",
                (long) churns.size() * candidateShares.size() * runs.count,
                1,
                MOST_RUNS);
        chart.check();
    }

    private List<ChurnOutcome> simulate(double churn, Scheme scheme, double share) {
        return IntStream.range(0, runs.count)
                .parallel()
                .mapToObj(run -> ChurnSimulation.run(setup(churn, run), scheme, settings(share)))
                .toList();
    }

    private ChurnSetup setup(double churn, int run) {
        return new ChurnSetup(churn, rejoin, hopLimit, roundQueries, runs.seed + run);
    }

    private RepairSettings settings(double share) {
        return new RepairSettings(share, threshold, repairRatio);
    }
}
