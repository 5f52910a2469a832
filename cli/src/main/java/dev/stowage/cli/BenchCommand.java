package dev.stowage.cli;

import picocli.CommandLine.Command;

@Command(
        name = "bench",
        description = "Run a benchmark.",
        subcommands = {
            BenchScaleCommand.class,
            BenchPlacementCommand.class,
            BenchSoakCommand.class,
            BenchGuaranteeCommand.class,
            BenchTakeoverCommand.class,
            BenchCacheCommand.class,
            BenchFsCommand.class,
            BenchFootprintCommand.class
        })
final class BenchCommand {}
