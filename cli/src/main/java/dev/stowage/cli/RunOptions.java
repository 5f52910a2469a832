package dev.stowage.cli;

import picocli.CommandLine.Option;

/** How often a seeded experiment is repeated. */
final class RunOptions {
    @Option(names = "--runs", paramLabel = "N", description = "Take the mean of this many seeds, 1 to 100.")
    int count;

    @Option(names = "--seed", paramLabel = "N", description = "The first seed.")
    long seed = 1;

    RunOptions(int usualCount) {
        count = usualCount;
    }

    void check() {
        Ranges.check("--runs", count, 1, 100);
    }
}
