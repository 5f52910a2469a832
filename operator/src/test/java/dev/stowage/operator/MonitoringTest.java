package dev.stowage.operator;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.dataformat.yaml.YAMLMapper;
import dev.stowage.localceph.Command;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Prometheus's own tool judges the alerts and the dashboard. The end-to-end tests look for their metrics in real pods. */
class MonitoringTest {
    static final Path ALERTS = Path.of("../charts/stowage/monitoring/alerts.yaml");
    static final Path DASHBOARD = Path.of("../charts/stowage/monitoring/dashboard.json");
    private static final Path CASES = Path.of("src/test/resources/alert-cases.yaml");

    @Test
    void eachAlertFiresForItsFaultAloneAndIsDocumented() throws IOException {
        List<String> alerts = new YAMLMapper().readTree(ALERTS.toFile()).findValuesAsText("alert");

        assertThat(Command.of("promtool", "check", "rules", "--lint-fatal", ALERTS)
                        .run())
                .contains(alerts.size() + " rules found");
        assertThat(Command.of("promtool", "test", "rules", CASES).run()).contains("SUCCESS");
        assertThat(CASES).content().contains(alerts);
        assertThat(Path.of("../docs/monitoring.md")).content().contains(alerts);
    }

    @Test
    void theDashboardsQueriesParse(@TempDir Path folder) throws IOException {
        ObjectMapper json = new ObjectMapper();
        List<String> queries = json.readTree(DASHBOARD.toFile()).findValuesAsText("expr");
        List<Map<String, String>> rules = IntStream.range(0, queries.size())
                .mapToObj(i ->
                        Map.of("record", "query" + i, "expr", queries.get(i).replace("$__rate_interval", "1m")))
                .toList();
        Path file = folder.resolve("rules.json");
        json.writeValue(file.toFile(), Map.of("groups", List.of(Map.of("name", "dashboard", "rules", rules))));

        assertThat(queries).isNotEmpty();
        assertThat(Command.of("promtool", "check", "rules", file).run()).contains(queries.size() + " rules found");
    }
}
