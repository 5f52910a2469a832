package dev.stowage.cli;

import dev.stowage.admission.InputException;
import dev.stowage.e2e.fault.Soak;
import dev.stowage.e2e.host.Progress;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
        name = "soak",
        description = "Cause random faults under a verified load, in a sandbox, and report the pauses. Needs root.")
final class BenchSoakCommand implements Runnable {
    /** The load fills its volume in some hours. */
    private static final int MOST_FAULTS = 500;

    @Option(names = "--faults", paramLabel = "N", description = "How many. Default: ${DEFAULT-VALUE}.")
    int faults = 100;

    @Option(
            names = "--seed",
            paramLabel = "S",
            description = "Fixes the faults' kinds and targets. Default: ${DEFAULT-VALUE}.")
    long seed = 1;

    @Mixin
    VenueOptions venue = new VenueOptions();

    @Override
    public void run() {
        if (faults < 1 || faults > MOST_FAULTS) {
            throw new InputException("--faults: " + faults + " is out of range. Give 1 to " + MOST_FAULTS + ".");
        }
        new Soak(faults, seed).run(venue.get(), new Progress(System.err), System.out);
    }
}
