package dev.stowage.cli;

import dev.stowage.e2e.host.Project;
import dev.stowage.e2e.sandbox.Venue;
import java.nio.file.Path;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The sandbox in which a benchmark runs. */
final class VenueOptions {
    @Option(
            names = "--sandbox",
            paramLabel = "DIR",
            description = "A running sandbox of the example network. Default: a new one, which is removed afterwards.")
    @Nullable
    Path sandbox;

    Venue get() {
        return new Venue(Project.current(), Optional.ofNullable(sandbox));
    }
}
