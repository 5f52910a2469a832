package dev.stowage.cli;

import static dev.stowage.cli.ReportOptions.percent;

import dev.stowage.e2e.bench.CacheReport;
import dev.stowage.e2e.bench.CacheReport.Kill;
import dev.stowage.e2e.bench.CacheReport.Run;
import java.util.List;
import java.util.Locale;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The tables of {@code stowage bench cache}. Savings are against no cache in the same run. */
final class CacheBenchTables {
    private CacheBenchTables() {}

    static String render(CacheReport report) {
        return Stream.of(wan(report), lan(report), kills(report))
                .filter(table -> !table.isEmpty())
                .collect(Collectors.joining("\n"));
    }

    private static String wan(CacheReport report) {
        TextTable table = new TextTable(List.of(
                "BEHIND A WAN",
                "CACHE",
                "HITS",
                "READ MiB",
                "WAN MiB",
                "SAVED",
                "MEAN ms",
                "SAVED",
                "P99 ms",
                "CORES"));
        for (Run run : report.wan()) {
            Run baseline = report.baseline(run);
            table.add(List.of(
                    run.workload(),
                    run.cache(),
                    percent(run.hitRatio(), 0),
                    Long.toString(run.askedBytes() >> 20),
                    Long.toString(run.linkBytes() >> 20),
                    percent(1 - (double) run.linkBytes() / baseline.linkBytes(), 1),
                    number(run.meanMillis(), 0),
                    percent(1 - run.meanMillis() / baseline.meanMillis(), 1),
                    number(run.p99Millis(), 0),
                    number(run.cores(), 1)));
        }
        return table.render();
    }

    private static String lan(CacheReport report) {
        TextTable table =
                new TextTable(List.of("ON A LAN", "CACHE", "HITS", "READS/s", "MEAN ms", "SAVED", "P99 ms", "CORES"));
        for (Run run : report.lan()) {
            table.add(List.of(
                    run.workload(),
                    run.cache(),
                    percent(run.hitRatio(), 0),
                    number(run.operations() / run.seconds(), 0),
                    number(run.meanMillis(), 2),
                    percent(1 - run.meanMillis() / report.baseline(run).meanMillis(), 1),
                    number(run.p99Millis(), 1),
                    number(run.cores(), 1)));
        }
        return table.render();
    }

    private static String kills(CacheReport report) {
        TextTable table = new TextTable(
                List.of("AGENT KILLED", "WHOLE AFTER s", "AFTER ITS RETURN s", "READS", "FAILED", "LONGEST ms"));
        for (Kill kill : report.kills()) {
            table.add(List.of(
                    Integer.toString(kill.agent()),
                    number(kill.wholeSeconds(), 2),
                    number(kill.rejoinedSeconds(), 2),
                    Integer.toString(kill.reads()),
                    Integer.toString(kill.failedReads()),
                    number(kill.longestReadMillis(), 0)));
        }
        return table.render();
    }

    private static String number(double value, int decimals) {
        return String.format(Locale.ROOT, "%." + decimals + "f", value);
    }
}
