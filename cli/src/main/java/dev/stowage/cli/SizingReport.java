package dev.stowage.cli;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.stowage.admission.MapLayout.Point;
import dev.stowage.cache.policy.Eviction;
import dev.stowage.cache.sizing.Scenario;
import dev.stowage.cache.sizing.Scenario.Sweep;
import dev.stowage.cli.LineChart.Axis;
import java.math.BigDecimal;
import java.util.Collections;
import java.util.Comparator;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.Locale;
import java.util.function.ToDoubleFunction;
import java.util.stream.DoubleStream;
import java.util.stream.Stream;

/** The output of {@code stowage simulate sizing}. An error is predicted less measured, in percentage points. */
record SizingReport(List<Row> rows) {
    private static final int CHART_COLUMNS = 2;

    record Row(Scenario scenario, Eviction eviction, double measured) {
        double publishedError() {
            return 100 * (scenario.published() - measured);
        }

        double ownError() {
            return 100 * (scenario.predicted(eviction) - measured);
        }
    }

    String table() {
        TextTable table = new TextTable(List.of("CASE", "POLICY", "PUBLISHED: WORST ERROR", "STOWAGE: WORST ERROR"));
        for (Sweep sweep : Sweep.values()) {
            for (Eviction eviction : Eviction.values()) {
                List<Row> line = line(sweep, eviction);
                table.add(List.of(
                        sweep.label(),
                        eviction.toString(),
                        worst(line, Row::publishedError),
                        worst(line, Row::ownError)));
            }
        }
        return table.render() + "\nAn error is the predicted less the measured hit ratio, in percentage points.\n";
    }

    private static String worst(List<Row> line, ToDoubleFunction<Row> error) {
        Row row = Collections.max(line, Comparator.comparingDouble(each -> Math.abs(error.applyAsDouble(each))));
        return String.format(
                Locale.ROOT,
                "%+.1f at %s=%s",
                error.applyAsDouble(row),
                row.scenario.sweep().variable(),
                plain(row.scenario.varied()));
    }

    JsonNode json() {
        ObjectNode root = JsonNodeFactory.instance.objectNode();
        ArrayNode results = root.putArray("results");
        for (Row row : rows) {
            results.addObject()
                    .put("case", row.scenario.sweep().label())
                    .put("policy", row.eviction.toString())
                    .put("users", row.scenario.workload().users())
                    .put("sharedItems", row.scenario.workload().sharedItems())
                    .put("privateFraction", row.scenario.workload().privateShare())
                    .put("size", row.scenario.size())
                    .put("measured", row.measured)
                    .put("published", row.scenario.published())
                    .put("predicted", row.scenario.predicted(row.eviction));
        }
        return root;
    }

    /** The published formulas' error in every case, and then ours where it differs. All panels have one scale. */
    String chart() {
        LineChart chart = new LineChart(
                Stream.of(Eviction.values()).map(Eviction::toString).toList(), CHART_COLUMNS);
        Axis error = Axis.around(
                rows.stream()
                        .flatMapToDouble(row -> DoubleStream.of(row.publishedError(), row.ownError()))
                        .summaryStatistics(),
                5,
                points -> plain(points) + " pt");
        for (Sweep sweep : Sweep.values()) {
            panel(chart, "Published: ", sweep, error, Row::publishedError);
        }
        for (Sweep sweep : List.of(Sweep.TOGETHER_FEW, Sweep.TOGETHER_MANY)) {
            panel(chart, "Stowage: ", sweep, error, Row::ownError);
        }
        return chart.document();
    }

    private void panel(LineChart chart, String model, Sweep sweep, Axis y, ToDoubleFunction<Row> error) {
        DoubleSummaryStatistics range =
                sweep.scenarios().stream().mapToDouble(Scenario::varied).summaryStatistics();
        chart.panel(
                model + sweep.label(),
                sweep.variable(),
                Axis.around(range, sweep == Sweep.PRIVATE ? 50 : 0.25, SizingReport::plain),
                y,
                policy -> line(sweep, Eviction.parse(policy)).stream()
                        .map(row -> new Point(row.scenario.varied(), error.applyAsDouble(row)))
                        .toList());
    }

    private List<Row> line(Sweep sweep, Eviction eviction) {
        return rows.stream()
                .filter(row -> row.scenario.sweep() == sweep && row.eviction == eviction)
                .toList();
    }

    private static String plain(double value) {
        return BigDecimal.valueOf(Math.round(100 * value), 2)
                .stripTrailingZeros()
                .toPlainString();
    }
}
