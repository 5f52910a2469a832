package dev.stowage.cli;

import java.io.PrintWriter;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.AutoComplete;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

@Command(
        name = "completion",
        description = "Print a script that makes bash or zsh complete the words of this command.",
        footer = "%nExample:%n  source <(stowage completion)")
final class CompletionCommand implements Runnable {
    @Spec
    private @Nullable CommandSpec command;

    /** For kubectl, which asks a plugin's helper what the last of the words may become. */
    @Option(names = "--kubectl", hidden = true)
    boolean kubectl;

    @Parameters(hidden = true)
    List<String> words = new ArrayList<>();

    @Override
    public void run() {
        CommandSpec spec = Objects.requireNonNull(command);
        PrintWriter out = spec.commandLine().getOut();
        if (!kubectl) {
            out.print(AutoComplete.bash(spec.root().name(), spec.root().commandLine()));
            return;
        }
        String begun = words.isEmpty() ? "" : words.getLast();
        CommandSpec at = spec.root();
        for (String word : words.subList(0, Math.max(0, words.size() - 1))) {
            at = at.subcommands().getOrDefault(word, at.commandLine()).getCommandSpec();
        }
        // With no answer the shell offers files.
        (begun.startsWith("-")
                        ? at.options().stream()
                                .filter(option -> !option.hidden())
                                .flatMap(option -> Stream.of(option.names()))
                        : at.subcommands().keySet().stream())
                .filter(candidate -> candidate.startsWith(begun))
                .forEach(out::println);
    }
}
