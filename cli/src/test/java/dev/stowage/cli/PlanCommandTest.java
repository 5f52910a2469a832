package dev.stowage.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import javax.xml.parsers.DocumentBuilderFactory;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class PlanCommandTest {
    private static String both() throws IOException {
        return Cli.example("network.yaml") + "---\n" + Cli.example("sla.yaml");
    }

    private static Cli plan(String yaml) {
        return Cli.run(yaml, "plan", "-f", "-", "-o", "json");
    }

    private static JsonNode slas(Cli run) throws IOException {
        return new ObjectMapper().readTree(run.out()).get("slas");
    }

    @Test
    void plansTheExampleAndSkipsOtherKinds() throws IOException {
        Cli run = Cli.run(
                "",
                "plan",
                "-f",
                "../examples/sla.yaml",
                "../examples/pvc.yaml",
                "-f",
                "../examples/source.yaml",
                "-f",
                "../examples/network.yaml",
                "-o",
                "json");
        assertThat(run.exitCode()).isZero();
        JsonNode sla = slas(run).get(0);
        assertThat(sla.get("decision").asText()).isEqualTo("Admitted");
        assertThat(sla.get("utilization").asDouble()).isCloseTo(400.0 / 576, within(1e-9));
        assertThat(sla.get("lowerBound")).isEqualTo(sla.get("utilization"));
        assertThat(sla.at("/sites/0")).hasToString("{\"name\":\"nyc\",\"downloadBitsPerSecond\":400000000}");
        assertThat(sla.at("/chunks/0"))
                .hasToString(
                        "{\"share\":0.625,\"nodes\":[\"chi-1\",\"den-1\"],\"sources\":{\"nyc\":\"chi-1\",\"sfo\":\"den-1\"}}");
        assertThat(sla.at("/bottlenecks/0/to").asText()).isEqualTo("new-york");
    }

    @Test
    void laterSlasGetWhatEarlierOnesLeft() throws IOException {
        String next = "---\n" + Cli.example("sla.yaml");
        Cli run = plan(both()
                + next.replace("media", "second")
                + next.replace("media", "third").replace("chunks: 4", "onOverload: ScaleDown"));
        assertThat(run.exitCode()).isEqualTo(1);
        assertThat(slas(run).findValuesAsText("decision")).containsExactly("Admitted", "Rejected", "ScaledDown");
        assertThat(slas(run).at("/1/sites")).isEmpty();
        assertThat(slas(run).at("/1/ratesThatWouldFit/0/downloadBitsPerSecond").asLong())
                .isEqualTo(176_000_000);
        assertThat(slas(run).at("/2/sites/0/downloadBitsPerSecond").asLong()).isEqualTo(176_000_000);
    }

    @Test
    void aDrainedNodeHoldsNothing() throws IOException {
        String drained = both().replace("location: denver}", "location: denver, drain: true}");
        assertThat(slas(plan(drained)).at("/0/chunks").toString())
                .contains("chi-1")
                .doesNotContain("den-1");
        plan(drained.replace("drain: true", "drain: soon")).assertRefused("spec.storageNodes[1].drain");
    }

    @Test
    void theTableExplainsARejection() {
        Cli run = Cli.run("", "plan", "-f", "../examples/network.yaml", "../examples/sla-too-large.yaml");
        assertThat(run.exitCode()).isEqualTo(1);
        assertThat(run.out())
                .containsPattern("default/archive +Rejected +156.3%")
                .containsPattern("nyc +900Mbps +576Mbps +chi-1, atl-1");
    }

    @Test
    void namesStayTextInTheDrawing() throws Exception {
        Cli run = Cli.run(both().replace("denver", "'<b>&amp;\"'"), "plan", "-f", "-", "-o", "svg");
        var svg = DocumentBuilderFactory.newDefaultInstance()
                .newDocumentBuilder()
                .parse(new ByteArrayInputStream(run.out().getBytes(StandardCharsets.UTF_8)));
        assertThat(svg.getDocumentElement().getTextContent())
                .contains("<b>&amp;\"", "den-1: chunk 1", "250Mbps, 69.4%");
        assertThat(run.out()).doesNotContain("NaN");
    }

    @ParameterizedTest
    @CsvSource({
        "UTF-8, true",
        "UTF-16LE, true",
        "UTF-16BE, true",
        "UTF-16LE, false",
        "UTF-32LE, true",
        "UTF-32BE, false"
    })
    void encodingsAndLineEndsDoNotMatter(String charset, boolean mark) throws IOException {
        String text = both().replace("denver", "zürich");
        byte[] saved = ((mark ? "\uFEFF" : "") + text.replace("\n", "\r\n")).getBytes(Charset.forName(charset));
        assertThat(Cli.run(saved, "plan", "-f", "-", "-o", "json")).isEqualTo(plan(text));
    }

    @Test
    void aCodePageMustBeNamed() throws IOException {
        String text = both().replace("denver", "zürich");
        byte[] saved = text.getBytes(StandardCharsets.ISO_8859_1);
        Cli.run(saved, "plan", "-f", "-").assertRefused("standard input:4: the text is not valid UTF-8");
        assertThat(Cli.run(saved, "plan", "-f", "-", "-o", "json", "--encoding", "windows-1252"))
                .isEqualTo(plan(text));
    }

    @Test
    void readsAnchorsMergesAndLists() throws IOException {
        String merged = both().replace("- {name: nyc, downloadRate", "- &site {name: nyc, downloadRate")
                .replace("{name: sfo, downloadRate: 400Mbps}", "{<<: *site, name: sfo}");
        assertThat(plan(merged)).isEqualTo(plan(both()));
        String list = "kind: List\nitems:\n-\n" + Cli.example("network.yaml").indent(2) + "-\n"
                + Cli.example("sla.yaml").indent(2);
        assertThat(plan(list)).isEqualTo(plan(both()));
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            chunks: 4             | chunk: 4                  | spec.chunk: unknown field
            chunks: 4             | chunks: 2.5               | spec.chunks: "2.5" is not a whole number
            chunks: 4             | replicas: 2               | "replicas" appears twice
            chunks: 4             | onOverload: scaledown     | Write Reject or ScaleDown
            chunks: 4             | chunks: [4                | not valid YAML
            capacity: 10Gi        | capacity:                 | the field capacity is missing
            capacity: 10Gi        | capacity: 10GB            | "10GB" is not a size
            downloadRate: 400Mbps | downloadRate: 400         | 400Mbps
            capacity: 300Mbps     | capacity: 300M            | 300Mbps or 300 Mbit/s for bits, 300MB/s or 300MiB/s for bytes
            network: backbone     | network: other            | unknown network "other"
            kind: StorageSLA      | kind: StorageSla          | unknown kind "StorageSla"
            v1alpha1              | v1                        | unknown version
            name: media           | name: Media               | metadata.name
            namespace: default    | namespce: default         | metadata.namespce: unknown field
            """)
    void refusesBadInput(String from, String to, String message) throws IOException {
        plan(both().replace(from, to)).assertRefused(message);
    }

    @Test
    void refusesWhatIsNotThere() {
        plan("kind: Pod").assertRefused("no StorageNetwork");
        Cli.run("", "plan", "-f", "../examples/network.yaml", "-").assertRefused("standard input: the file is empty");
        plan("a:\u00A0b\nc: d").assertRefused("Line 1 holds a no-break space");
        plan("[".repeat(20_000)).assertRefused("nested too deeply");
        Cli.run("", "plan", "-f", "missing.yaml").assertRefused("missing.yaml: there is no such file");
        Cli.run("", "plan").assertRefused("--filename");
    }
}
