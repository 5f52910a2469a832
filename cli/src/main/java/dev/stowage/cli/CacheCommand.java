package dev.stowage.cli;

import picocli.CommandLine.Command;

@Command(
        name = "cache",
        description = "Warm a site's cache, see how it serves, and size it.",
        subcommands = {CacheWarmCommand.class, CacheStatsCommand.class, CacheSizeCommand.class})
final class CacheCommand {}
