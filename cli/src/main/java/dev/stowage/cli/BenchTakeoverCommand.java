package dev.stowage.cli;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.stowage.e2e.bench.TakeoverBenchmark;
import dev.stowage.e2e.bench.TakeoverBenchmark.Takeover;
import dev.stowage.e2e.host.Progress;
import dev.stowage.e2e.host.Project;
import java.time.Duration;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
        name = "takeover",
        description =
                "Time how soon a standby operator leads after a clean stop and after a crash, in a new sandbox. Needs root. Exits with 1 if a target is missed.")
final class BenchTakeoverCommand implements Callable<Integer> {
    @Option(
            names = "--rounds",
            paramLabel = "N",
            description = "How many stops of each kind, from 1 to 100. Default: ${DEFAULT-VALUE}.")
    int rounds = 3;

    @Mixin
    ReportOptions output = new ReportOptions();

    @Override
    public Integer call() {
        Ranges.check("--rounds", rounds, 1, 100);
        List<Takeover> takeovers = TakeoverBenchmark.run(Project.current(), rounds, new Progress(System.err)).stream()
                .sorted(Comparator.comparing(Takeover::stop))
                .toList();
        var table = new TextTable(List.of("STOP", "LEADING", "SERVING", "TARGET FOR LEADING"));
        ObjectNode json = JsonNodeFactory.instance.objectNode();
        ArrayNode rows = json.putArray("takeovers");
        for (Takeover takeover : takeovers) {
            String stop = takeover.stop().name().toLowerCase(Locale.ROOT);
            table.add(List.of(
                    stop,
                    text(takeover.leading()),
                    text(takeover.serving()),
                    text(takeover.stop().target())));
            rows.addObject()
                    .put("stop", stop)
                    .put("leadingSeconds", seconds(takeover.leading()))
                    .put("servingSeconds", seconds(takeover.serving()))
                    .put("targetSeconds", seconds(takeover.stop().target()));
        }
        output.print(table.render(), json);
        return takeovers.stream()
                        .allMatch(each -> each.leading().compareTo(each.stop().target()) <= 0)
                ? 0
                : 1;
    }

    private static double seconds(Duration time) {
        return time.toMillis() / 1000.0;
    }

    private static String text(Duration time) {
        return String.format(Locale.ROOT, "%.1f s", seconds(time));
    }
}
