package dev.stowage.e2e.host;

import dev.stowage.localceph.Command;
import dev.stowage.localceph.Folders;
import dev.stowage.volume.platform.LocalFiles;
import java.io.File;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Objects;
import java.util.stream.Stream;

/** Packs the running command, so that it needs neither the checkout nor Maven. */
public record CliArchive(Project project, Progress progress) {
    private static final String MODULES = "java.se,jdk.charsets,jdk.net,jdk.security.auth,jdk.unsupported,jdk.zipfs";

    /** The archive holds one folder, {@code stowage}. It appears whole or not at all. */
    public void write(Path archive, boolean withJava) {
        Path scratch = LocalFiles.get(
                () -> Files.createTempDirectory(Objects.requireNonNull(archive.getParent()), ".stowage-archive"));
        try {
            Path home = scratch.resolve("stowage");
            lay(home);
            if (withJava) {
                progress.run(
                        "Building a Java runtime",
                        Command.of(Project.JDK.resolve("bin/jlink"))
                                .with(
                                        "--add-modules",
                                        MODULES,
                                        "--no-header-files",
                                        "--no-man-pages",
                                        "--strip-java-debug-attributes")
                                .with("--generate-cds-archive", "--output", home.resolve("java")));
            }
            Path packed = scratch.resolve("packed");
            progress.run(
                    "Packing",
                    Command.of("tar", "--create", "--gzip", "--owner=0", "--group=0", "--mode=go+rX,go-w")
                            .with("--file", packed, "--directory", scratch, "stowage"));
            Folders.move(packed, archive);
        } finally {
            Folders.delete(scratch);
        }
    }

    /** Fills a new folder with everything but the runtime. */
    public void lay(Path home) {
        Path lib = Folders.create(home.resolve("lib"));
        String[] classPath =
                Objects.requireNonNull(System.getProperty("java.class.path")).split(File.pathSeparator, -1);
        Command copy = Command.of("cp", "--dereference", "--recursive", "--target-directory", lib);
        for (String entry : classPath) {
            // Outside a packaged build, classes lie in folders.
            if (Files.isDirectory(Path.of(entry)) && !entry.isEmpty()) {
                Command.of("cp", "--recursive", entry + "/.", Folders.create(lib.resolve("classes")))
                        .run();
            } else if (entry.endsWith(".jar")) {
                copy.with(entry);
            }
        }
        copy.run();
        Command.of("cp", "--recursive", "--target-directory", home)
                .with(Stream.of("cli/src/main/archive/bin", "charts", "docs", "examples", "README.md", "LICENSE")
                        .map(project::file)
                        .toList())
                .run();
        Command.of("ln", "--symbolic", "stowage", home.resolve("bin/kubectl-stowage"))
                .run();
    }
}
