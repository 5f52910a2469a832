package dev.stowage.cli;

import picocli.CommandLine.Command;

@Command(
        name = "simulate",
        description = "Run a simulation.",
        subcommands = {
            SimulatePlacementCommand.class,
            SimulateChurnCommand.class,
            SimulateEvictionCommand.class,
            SimulateSizingCommand.class
        })
final class SimulateCommand {}
