package dev.stowage.cli;

import static dev.stowage.cli.ReportOptions.percent;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.stowage.admission.MapLayout.Point;
import dev.stowage.cache.churn.ChurnOutcome;
import dev.stowage.cache.churn.ChurnSetup;
import dev.stowage.cache.churn.RepairSettings;
import dev.stowage.cache.churn.Scheme;
import dev.stowage.cli.LineChart.Axis;
import java.util.List;
import java.util.Locale;
import java.util.function.Function;
import java.util.function.ToDoubleFunction;
import java.util.stream.DoubleStream;

/** The output of {@code stowage simulate churn}. Scripts depend on the names in the JSON. */
record ChurnReport(ChurnSetup setup, RepairSettings settings, int runs, List<Row> rows) {
    /** The chart's axis of availability counts nines, and ends where less than one item is lost. */
    private static final int MOST_NINES = 4;

    /** One scheme's runs, and those of full replication with the same seeds. */
    record Row(double churn, Scheme scheme, double candidates, List<ChurnOutcome> runs, List<ChurnOutcome> full) {
        double mean(ToDoubleFunction<ChurnOutcome> figure) {
            return runs.stream().mapToDouble(figure).average().orElseThrow();
        }

        double leastAvailability() {
            return runs.stream().mapToDouble(ChurnOutcome::availability).min().orElseThrow();
        }

        double cost() {
            return mean(ChurnOutcome::copiesMade)
                    / full.stream().mapToInt(ChurnOutcome::copiesMade).average().orElseThrow();
        }

        double madePerLost() {
            return mean(ChurnOutcome::copiesMade) / mean(ChurnOutcome::copiesLost);
        }
    }

    String table() {
        TextTable table = new TextTable(List.of(
                "CHURN",
                "SCHEME",
                "CANDIDATES",
                "AVAILABILITY",
                "WORST RUN",
                "COST",
                "TRUE POS.",
                "FALSE POS.",
                "MADE / LOST"));
        for (Row row : rows) {
            table.add(List.of(
                    Double.toString(row.churn),
                    row.scheme.label(),
                    row.scheme.hasCandidates() ? percent(row.candidates, 0) : "-",
                    percent(row.mean(ChurnOutcome::availability), 2),
                    percent(row.leastAvailability(), 2),
                    percent(row.cost(), 1),
                    percent(row.mean(ChurnOutcome::truePositiveRate), 2),
                    percent(row.mean(ChurnOutcome::falsePositiveRate), 1),
                    String.format(Locale.ROOT, "%.3f", row.madePerLost())));
        }
        return table.render()
                + "%nFor every scheme: safe above %d copies, repair ratio %s, hop limit %d, rejoin chance %s, a round every %d queries.%n"
                        .formatted(
                                settings.threshold(),
                                settings.repairRatio(),
                                setup.hopLimit(),
                                setup.rejoin(),
                                setup.roundQueries());
    }

    JsonNode json() {
        ObjectNode root = JsonNodeFactory.instance
                .objectNode()
                .put("threshold", settings.threshold())
                .put("repairRatio", settings.repairRatio())
                .put("hopLimit", setup.hopLimit())
                .put("rejoin", setup.rejoin())
                .put("roundQueries", setup.roundQueries())
                .put("seed", setup.seed())
                .put("runs", runs);
        ArrayNode results = root.putArray("results");
        for (Row row : rows) {
            results.addObject()
                    .put("churn", row.churn)
                    .put("scheme", row.scheme.name().toLowerCase(Locale.ROOT).replace('_', '-'))
                    .put("candidates", row.scheme.hasCandidates() ? Double.valueOf(row.candidates) : null)
                    .put("availability", row.mean(ChurnOutcome::availability))
                    .put("leastAvailability", row.leastAvailability())
                    .put("cost", row.cost())
                    .put("truePositiveRate", row.mean(ChurnOutcome::truePositiveRate))
                    .put("falsePositiveRate", row.mean(ChurnOutcome::falsePositiveRate))
                    .put("copiesMade", row.mean(ChurnOutcome::copiesMade))
                    .put("copiesLost", row.mean(ChurnOutcome::copiesLost));
        }
        return root;
    }

    /** A column for each churn, with availability above and cost below. */
    String chart() {
        List<Row> drawn =
                rows.stream().filter(row -> row.scheme.hasCandidates()).toList();
        List<Double> churns = drawn.stream().map(Row::churn).distinct().toList();
        LineChart chart = new LineChart(
                drawn.reversed().stream()
                        .map(row -> row.scheme.label())
                        .distinct()
                        .toList(),
                churns.size());
        String across = "candidates, of a manager's queue";
        Axis candidates = Axis.around(
                drawn.stream().mapToDouble(Row::candidates).summaryStatistics(), 0.1, share -> percent(share, 0));
        Axis availability = Axis.around(
                DoubleStream.of(0, MOST_NINES).summaryStatistics(),
                1,
                nines -> percent(1 - Math.pow(10, -nines), (int) Math.max(0, Math.ceil(nines) - 2)));
        Axis cost = Axis.around(
                DoubleStream.concat(DoubleStream.of(0), drawn.stream().mapToDouble(Row::cost))
                        .summaryStatistics(),
                0.15,
                part -> percent(part, 0));
        for (double churn : churns) {
            chart.panel(
                    "Availability, churn " + churn, across, candidates, availability, line(churn, ChurnReport::nines));
        }
        for (double churn : churns) {
            chart.panel(
                    "Cost against full replication, churn " + churn, across, candidates, cost, line(churn, Row::cost));
        }
        return chart.document();
    }

    private static double nines(Row row) {
        return Math.min(MOST_NINES, -Math.log10(1 - row.mean(ChurnOutcome::availability)));
    }

    private Function<String, List<Point>> line(double churn, ToDoubleFunction<Row> figure) {
        return scheme -> rows.stream()
                .filter(row -> row.churn == churn && row.scheme.label().equals(scheme))
                .map(row -> new Point(row.candidates, figure.applyAsDouble(row)))
                .toList();
    }
}
