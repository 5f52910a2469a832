package dev.stowage.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.nio.file.Path;
import java.util.stream.Stream;
import javax.xml.parsers.DocumentBuilderFactory;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class CacheModelCommandsTest {
    private static Cli run(String line, String... more) {
        return Cli.run(
                "",
                Stream.concat(Stream.of(line.split(" ", -1)), Stream.of(more)).toArray(String[]::new));
    }

    private static JsonNode json(String line, String... more) throws IOException {
        Cli cli = run(line + " -o json", more);
        assertThat(cli.exitCode()).as(cli.err()).isZero();
        return new ObjectMapper().readTree(cli.out());
    }

    private static String textOf(Path svg) throws Exception {
        return DocumentBuilderFactory.newInstance()
                .newDocumentBuilder()
                .parse(svg.toFile())
                .getDocumentElement()
                .getTextContent();
    }

    @Test
    void sizeGivesAHitRatioForASizeAndASizeForATarget() throws IOException {
        assertThat(run("cache size --shared-items 2000 --item-size 64Mi --size 100Gi")
                        .out())
                .contains("100Gi (1600 items)", "80.0%")
                .doesNotContain("points off");
        assertThat(json("cache size --shared-items 2000 --item-size 1Mi --target 0.9")
                        .at("/together/bytes/0")
                        .asLong())
                .isEqualTo(1800L << 20);
        String mix = "cache size --users 25 --shared-items 200 --private-fraction 0.5";
        assertThat(run(mix + " --size 50 --policy lru").out()).contains("45.1%", "59.4%", "over 5 points off");
        assertThat(json(mix + " --size 50,50").at("/separate/hitRatio").asDouble())
                .isEqualTo(0.625);
        assertThat(json(mix + " --target 0.75").at("/separate/items")).hasToString("[25,100]");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            cache size --size 5 | --users, --shared-items or both
            cache size --users 5 | either --size
            cache size --users 5 --size 5 --target 0.5 | either --size
            cache size --users -5 --size 5 | --users must be from 0
            cache size --users 5 --target 90 | --target must be from 0 to 1
            cache size --users 5 --target NaN | --target must be from 0 to 1
            cache size --users 5 --size 5Gi | add --item-size
            cache size --users 5 --size 1,2,3 | one size, or two
            cache size --users 5 --size 5Gi --item-size 1MB | --item-size: "1MB" is not a size
            cache size --users 5000 --target 1 --item-size 1Ei | over 4Ei
            cache size --users 5 --shared-items 5 --size 5 | give --private-fraction
            cache size --users 5 --private-fraction 0.5 --size 5 | needs --shared-items
            simulate eviction --pages 0 | --pages must be from 20
            simulate churn --churn 0.1,0 | --churn must be from 0.05 to 1
            simulate churn --chart /no/such/folder/chart.svg | --chart: cannot write
            simulate sizing --runs 0 | --runs must be from 1
            bench cache --operations 5 | --operations must be from 100
            """)
    void badInputIsRefused(String line, String message) {
        run(line).assertRefused(message);
    }

    @Test
    void evictionComparesEachPolicyWithTheOptimum() throws IOException {
        JsonNode loop = json("simulate eviction --pages 40").at("/hitRatios/loop");
        assertThat(loop.get("lru").asDouble()).isZero();
        assertThat(loop.get("scan-resistant").asDouble())
                .isBetween(0.6, loop.get("optimum").asDouble());
    }

    @Test
    void churnReportsAndDrawsEachScheme(@TempDir Path folder) throws Exception {
        Path chart = folder.resolve("churn.svg");
        JsonNode results = json(
                        "simulate churn --churn 0.3 --candidates 0.3 --round 20000", "--chart", chart.toString())
                .get("results");
        assertThat(results.findValuesAsText("scheme"))
                .containsExactly("none", "full", "own-queries", "all-queries", "random-walks", "stowage");
        assertThat(results.findValuesAsText("cost")).startsWith("0.0", "1.0");
        assertThat(textOf(chart))
                .contains("random walks", "Availability, churn 0.3")
                .doesNotContain("NaN");
    }

    @Test
    void sizingMeasuresEveryCaseUnderEachPolicy(@TempDir Path folder) throws Exception {
        Path chart = folder.resolve("sizing.svg");
        JsonNode results = json("simulate sizing --runs 1 --reads 300", "--chart", chart.toString())
                .get("results");
        assertThat(results).hasSize(4 * (8 + 3 + 4 * 11));
        assertThat(results)
                .allSatisfy(row -> assertThat(row.get("measured").asDouble())
                        .isCloseTo(row.get("predicted").asDouble(), within(0.15)));
        assertThat(textOf(chart)).contains("Stowage: one partition, N=25").doesNotContain("NaN");
    }
}
