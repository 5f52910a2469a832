package dev.stowage.cli;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.Locale;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** Prints a command's result as a table or as JSON. */
final class ReportOptions {
    enum Format {
        TABLE,
        JSON
    }

    @Spec(Spec.Target.MIXEE)
    private @Nullable CommandSpec command;

    @Option(
            names = {"-o", "--output"},
            paramLabel = "FORMAT",
            description = "table or json.")
    Format format = Format.TABLE;

    void print(String table, JsonNode json) {
        Objects.requireNonNull(command)
                .commandLine()
                .getOut()
                .print(format == Format.JSON ? json.toPrettyString() + "\n" : table);
    }

    void progress(String message) {
        Objects.requireNonNull(command).commandLine().getErr().println(message);
    }

    static String percent(double part, int decimals) {
        return String.format(Locale.ROOT, "%." + decimals + "f%%", 100 * part);
    }
}
