package dev.stowage.cli;

import dev.stowage.admission.InputException;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The file that a command draws into. One that cannot be written is refused before the work begins. */
final class ChartOption {
    @Option(names = "--chart", paramLabel = "FILE", description = "Also draw the results into this SVG file.")
    @Nullable
    Path file;

    void check() {
        Path folder = file == null ? null : file.toAbsolutePath().getParent();
        if (file != null
                && (folder == null
                        || !Files.isDirectory(folder)
                        || !Files.isWritable(folder)
                        || Files.isDirectory(file))) {
            throw new InputException("--chart: cannot write " + file + ". Name a file in a folder that exists.");
        }
    }

    void write(Supplier<String> svg) {
        if (file != null) {
            try {
                Files.writeString(file, svg.get());
            } catch (IOException e) {
                throw new InputException("--chart: cannot write " + file + ": " + e.getMessage(), e);
            }
        }
    }
}
