package dev.stowage.cli;

import picocli.CommandLine.Command;

@Command(
        name = "network",
        description = "Make a StorageNetwork.",
        subcommands = {NetworkInitCommand.class, NetworkImportCommand.class})
final class NetworkCommand {}
