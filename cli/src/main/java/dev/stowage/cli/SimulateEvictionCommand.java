package dev.stowage.cli;

import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.stowage.cache.policy.Replay;
import dev.stowage.cache.policy.Trace;
import java.util.LinkedHashMap;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Stream;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
        name = "eviction",
        description =
                "Replay generated traces through each eviction policy and the optimum, and compare their hit ratios.",
        showDefaultValues = true)
final class SimulateEvictionCommand implements Runnable {
    @Option(
            names = "--pages",
            paramLabel = "N",
            description = "The cache's size, from 20 to 20000. The traces grow with it.")
    int pages = 2000;

    @Option(names = "--seed", paramLabel = "N", description = "The same seed gives the same traces.")
    long seed = 1;

    @Mixin
    ReportOptions report = new ReportOptions();

    @Override
    public void run() {
        Ranges.check("--pages", pages, 20, 20_000);
        Map<String, Map<String, Double>> rows = new LinkedHashMap<>();
        Map<String, Double> mean = new LinkedHashMap<>();
        for (Trace trace : Trace.values()) {
            Map<String, Double> ratios = Replay.hitRatios(trace.generate(pages, seed), pages);
            ratios.forEach((policy, ratio) -> mean.merge(policy, ratio / Trace.values().length, Double::sum));
            rows.put(trace.label(), ratios);
        }
        rows.put("mean", mean);
        TextTable table = new TextTable(Stream.concat(Stream.of("trace"), mean.keySet().stream())
                .map(name -> name.toUpperCase(Locale.ROOT))
                .toList());
        ObjectNode json =
                JsonNodeFactory.instance.objectNode().put("pages", pages).put("seed", seed);
        ObjectNode byTrace = json.putObject("hitRatios");
        rows.forEach((trace, ratios) -> {
            table.add(Stream.concat(
                            Stream.of(trace), ratios.values().stream().map(ratio -> ReportOptions.percent(ratio, 1)))
                    .toList());
            ratios.forEach(byTrace.putObject(trace)::put);
        });
        report.print(table.render(), json);
    }
}
