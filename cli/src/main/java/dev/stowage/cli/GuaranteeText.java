package dev.stowage.cli;

import static dev.stowage.e2e.bench.GuaranteeReport.CEPHFS;
import static dev.stowage.e2e.bench.GuaranteeReport.STOWAGE;
import static dev.stowage.e2e.bench.GuaranteeReport.percent;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.stowage.e2e.bench.GuaranteeReport;
import dev.stowage.e2e.bench.GuaranteeReport.Link;
import dev.stowage.e2e.bench.GuaranteeReport.Run;
import dev.stowage.e2e.bench.GuaranteeReport.Site;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The results of {@code bench guarantee}, for people and for programs. */
final class GuaranteeText {
    private GuaranteeText() {}

    static String table(GuaranteeReport report) {
        var text = new StringBuilder(
                "Utilization %s, %d s for each load.\n".formatted(percent(report.utilization()), report.seconds()));
        text.append("\nDelivered, of the granted rate:\n")
                .append(grid(
                        report,
                        run -> run.sites().stream()
                                .map(site -> new Cell(site.tenant() + "/" + site.site(), site.ofGrant()))));
        text.append("\nCarried, of what Stowage planned for the link:\n")
                .append(grid(
                        report,
                        run -> run.links().stream()
                                .filter(link -> link.planned() > 0)
                                .map(link -> new Cell(link.from() + " -> " + link.to(), link.ofPlan()))));
        text.append('\n');
        for (String system : List.of(STOWAGE, CEPHFS)) {
            report.floodCost(system)
                    .ifPresent(cost -> text.append("On %s, the flood by %s cost the others %s.\n"
                            .formatted(system, report.flooder(), percent(cost))));
        }
        List<String> misses = report.misses();
        text.append(
                misses.isEmpty()
                        ? "Stowage met every target.\n"
                        : misses.stream().collect(Collectors.joining("\n  ", "Stowage missed:\n  ", "\n")));
        return text.toString();
    }

    private record Cell(String column, double fraction) {}

    private static String grid(GuaranteeReport report, Function<Run, Stream<Cell>> cells) {
        List<String> columns = report.runs().stream()
                .flatMap(cells)
                .map(Cell::column)
                .distinct()
                .toList();
        var table = new TextTable(
                Stream.concat(Stream.of("SYSTEM", "LOAD"), columns.stream()).toList());
        for (Run run : report.runs()) {
            var values = cells.apply(run).collect(Collectors.toMap(Cell::column, cell -> percent(cell.fraction())));
            table.add(Stream.concat(
                            Stream.of(run.system(), run.load()),
                            columns.stream().map(column -> values.getOrDefault(column, "-")))
                    .toList());
        }
        return table.render();
    }

    static ObjectNode json(GuaranteeReport report) {
        ObjectNode root = JsonNodeFactory.instance.objectNode();
        root.put("utilization", report.utilization()).put("seconds", report.seconds());
        ObjectNode flood = root.putObject("flood").put("tenant", report.flooder());
        ObjectNode costs = flood.putObject("costToOthers");
        for (String system : List.of(STOWAGE, CEPHFS)) {
            report.floodCost(system).ifPresent(cost -> costs.put(system, cost));
        }
        report.misses().forEach(root.putArray("misses")::add);
        ArrayNode runs = root.putArray("runs");
        report.runs().forEach(run -> describe(run, runs.addObject()));
        return root;
    }

    private static void describe(Run run, ObjectNode json) {
        json.put("system", run.system()).put("load", run.load());
        ArrayNode sites = json.putArray("sites");
        for (Site site : run.sites()) {
            sites.addObject()
                    .put("tenant", site.tenant())
                    .put("site", site.site())
                    .put("grantedBitsPerSecond", site.granted())
                    .put("deliveredBitsPerSecond", site.delivered())
                    .put("readBitsPerSecond", site.read())
                    .put("fetchedBitsPerSecond", site.fetched());
        }
        ArrayNode links = json.putArray("links");
        for (Link link : run.links()) {
            links.addObject()
                    .put("from", link.from())
                    .put("to", link.to())
                    .put("capacityBitsPerSecond", link.capacity())
                    .put("plannedBitsPerSecond", link.planned())
                    .put("carriedBitsPerSecond", link.carried());
        }
    }
}
