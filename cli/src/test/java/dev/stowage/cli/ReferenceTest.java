package dev.stowage.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.dataformat.yaml.YAMLMapper;
import dev.stowage.localceph.Folders;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import picocli.CommandLine;
import picocli.CommandLine.Model.ArgSpec;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;

/** Writes docs/reference.md from the chart's CRDs and the commands' own help, and fails while that page is stale. */
class ReferenceTest {
    private static final String REFRESH =
            "mvn -pl cli -am test -Dtest=ReferenceTest -Dsurefire.failIfNoSpecifiedTests=false -Dreference.update";
    private static final Path PAGE = Path.of("../docs/reference.md");

    private final StringBuilder page = new StringBuilder();

    @Test
    void theReferenceIsCurrent() throws IOException {
        page.append(
                "# Reference\n\nEvery field of the resources, and every option of the command. This page is generated: `"
                        + REFRESH + "`.\n");
        for (Path file : Folders.list(Path.of("../charts/stowage/crds"))) {
            resource(new YAMLMapper().readTree(file.toFile()).required("spec"));
        }
        new CommandLine(Main.class).getSubcommands().values().forEach(command -> command(command.getCommandSpec()));

        if (System.getProperty("reference.update") != null) {
            Files.writeString(PAGE, page);
        }
        assertThat(PAGE).as("docs/reference.md, which `%s` refreshes", REFRESH).hasContent(page.toString());
    }

    private void resource(JsonNode crd) {
        JsonNode schema = crd.requiredAt("/versions/0/schema/openAPIV3Schema");
        page.append("\n## %s\n\n%s `%s/%s`, %s.\n\n| Field | Type | Meaning |\n| --- | --- | --- |\n"
                .formatted(
                        crd.requiredAt("/names/kind").asText(),
                        text(schema.path("description").asText()),
                        crd.required("group").asText(),
                        crd.requiredAt("/versions/0/name").asText(),
                        crd.required("scope").asText().equals("Cluster") ? "cluster-scoped" : "namespaced"));
        for (String part : List.of("spec", "status")) {
            fields(part, schema.path("properties").path(part));
        }
    }

    private void fields(String path, JsonNode schema) {
        if (schema.has("items")) {
            fields(path + "[]", schema.get("items"));
        }
        schema.path("properties").properties().forEach(field -> {
            boolean required = schema.path("required")
                    .valueStream()
                    .anyMatch(name -> name.asText().equals(field.getKey()));
            row(
                    "`" + path + "." + field.getKey() + "`",
                    type(field.getValue()) + (required ? ", required" : ""),
                    field.getValue().path("description").asText());
            fields(path + "." + field.getKey(), field.getValue());
        });
    }

    private static String type(JsonNode schema) {
        if (schema.has("enum")) {
            return schema.get("enum")
                    .valueStream()
                    .map(value -> "`" + value.asText() + "`")
                    .collect(Collectors.joining(" or "));
        }
        if (schema.has("items")) {
            return "list of " + type(schema.get("items"))
                    + (schema.has("maxItems") ? ", at most " + schema.get("maxItems") : "");
        }
        return (schema.has("additionalProperties") ? "map" : schema.path("type").asText("string"))
                + bound(schema, "minimum", " from ")
                + bound(schema, "maximum", " up to ");
    }

    private static String bound(JsonNode schema, String key, String words) {
        return schema.has(key)
                ? words + schema.get(key).decimalValue().stripTrailingZeros().toPlainString()
                : "";
    }

    private void command(CommandSpec command) {
        if (!command.subcommands().isEmpty()) {
            command.subcommands().values().forEach(child -> command(child.getCommandSpec()));
            return;
        }
        page.append("\n## %s\n\n%s\n"
                .formatted(
                        command.qualifiedName(),
                        text(String.join(" ", command.usageMessage().description()))));
        // The order in which reflection finds options is not fixed.
        List<ArgSpec> arguments = Stream.<ArgSpec>concat(
                        command.positionalParameters().stream(),
                        command.options().stream()
                                .filter(option -> !option.usageHelp() && !option.versionHelp())
                                .sorted(Comparator.comparing(OptionSpec::longestName)))
                .filter(argument -> !argument.hidden())
                .toList();
        if (!arguments.isEmpty()) {
            page.append("\n| Argument | Meaning |\n| --- | --- |\n");
            arguments.forEach(argument -> row(
                    "`" + spelling(argument) + "`",
                    (argument.required() ? "Required. " : "") + String.join(" ", argument.description())));
        }
        if (!command.usageMessage().exitCodeList().isEmpty()) {
            page.append("\n| Exit code | Meaning |\n| --- | --- |\n");
            command.usageMessage().exitCodeList().forEach((code, meaning) -> row(code, meaning));
        }
    }

    private static String spelling(ArgSpec argument) {
        String value =
                argument.arity().max() == 0 ? "" : argument.paramLabel() + (argument.isMultiValue() ? "..." : "");
        return (argument instanceof OptionSpec option ? String.join(", ", option.names()) + " " + value : value)
                .strip();
    }

    private void row(String... cells) {
        page.append(Stream.of(cells)
                .map(cell -> (cell.startsWith("`") ? cell : text(cell)).replace("|", "\\|"))
                .collect(Collectors.joining(" | ", "| ", " |\n")));
    }

    /** Keeps Markdown from taking a word in angle brackets for a tag. */
    private static String text(String words) {
        return words.replace("%n", " ").replace("%%", "%").replaceAll("<(?=[^`]*(?:`[^`]*`[^`]*)*$)", "&lt;");
    }
}
