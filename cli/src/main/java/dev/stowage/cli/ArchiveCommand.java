package dev.stowage.cli;

import dev.stowage.admission.InputException;
import dev.stowage.e2e.host.CliArchive;
import dev.stowage.e2e.host.Progress;
import dev.stowage.e2e.host.Project;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

@Command(
        name = "archive",
        description =
                "Pack this command, with a Java runtime, the chart and the docs, so that it runs outside the checkout, also as `kubectl stowage`.",
        footer = "%nExample:%n  ./stowage archive -o stowage.tar.gz")
final class ArchiveCommand implements Runnable {
    @Spec
    private @Nullable CommandSpec command;

    @Option(
            names = {"-o", "--output"},
            paramLabel = "FILE",
            description = "The archive to write. Default: ${DEFAULT-VALUE}.")
    Path output = Path.of("stowage.tar.gz");

    @Option(
            names = "--without-java",
            description = "Leave the runtime out. The command then needs Java 25 in JAVA_HOME or on the PATH.")
    boolean withoutJava;

    @Override
    public void run() {
        Path file = output.toAbsolutePath();
        if (Files.isDirectory(file) || !Files.isWritable(Objects.requireNonNull(file.getParent()))) {
            throw new InputException(
                    "--output: cannot write " + file + ". Name a file in a folder that you may write to.");
        }
        new CliArchive(Project.current(), new Progress(System.err)).write(file, !withoutJava);
        Objects.requireNonNull(command).commandLine().getOut().println(file);
    }
}
