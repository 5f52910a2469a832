package dev.stowage.cli;

import dev.stowage.admission.Admission;
import dev.stowage.admission.InputException;
import dev.stowage.admission.Manifests;
import dev.stowage.admission.Manifests.Document;
import dev.stowage.crds.StorageSLASpec;
import dev.stowage.placement.ProblemTooLargeException;
import dev.stowage.placement.Simulation;
import dev.stowage.placement.ZipfTrace;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Help.Visibility;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

@Command(
        name = "placement",
        description =
                "Replay a shifting Zipf trace for each SLA, and compare the highest link utilization under Stowage's, bandwidth-aware and proximity-aware placement.",
        showDefaultValues = true,
        footer = "%nExample:%n  stowage simulate placement -f examples/network.yaml examples/sla.yaml")
final class SimulatePlacementCommand implements Runnable {
    enum Format {
        TABLE,
        JSON
    }

    @Spec
    private @Nullable CommandSpec command;

    @Mixin
    InputOptions input = new InputOptions();

    @Option(
            names = {"-f", "--filename"},
            arity = "1..*",
            required = true,
            paramLabel = "FILE",
            showDefaultValue = Visibility.NEVER,
            description = "Networks and SLAs, as for plan. Each SLA has its network to itself.")
    List<String> manifests = new ArrayList<>();

    @Option(
            names = {"-o", "--output"},
            paramLabel = "FORMAT",
            description = "table, or json, which has every step.")
    Format format = Format.TABLE;

    @Option(names = "--files", paramLabel = "N", description = "Files in the trace, up to 1000.")
    int files = 100;

    @Option(names = "--steps", paramLabel = "N", description = "Steps in the trace, up to 200.")
    int steps = 12;

    @Option(names = "--zipf", paramLabel = "EXPONENT", description = "From 0, for uniform reads, to 4.")
    double exponent = 0.8;

    @Option(names = "--shift", paramLabel = "PART", description = "The files that change rank at each step, 0 to 1.")
    double shift = 0.2;

    @Option(
            names = "--locality",
            paramLabel = "PART",
            description = "The reads that follow a site's own ranking and not the shared one, 0 to 1.")
    double locality = 0.5;

    @Option(
            names = "--min-load",
            paramLabel = "PART",
            description = "In each step a site reads at a random part of its rate, from this to 1.")
    double leastLoad = 0.5;

    @Option(names = "--seed", paramLabel = "N", description = "The same seed gives the same trace.")
    long seed = 1;

    @Override
    public void run() {
        CommandSpec spec = Objects.requireNonNull(command);
        Ranges.check("--files", files, 1, 1000);
        Ranges.check("--steps", steps, 1, 200);
        Ranges.check("--zipf", exponent, 0, 4);
        Ranges.check("--shift", shift, 0, 1);
        Ranges.check("--locality", locality, 0, 1);
        Ranges.check("--min-load", leastLoad, 0, 1);
        ZipfTrace trace = new ZipfTrace(files, steps, exponent, shift, locality, leastLoad, seed);
        Question question = Question.of(
                Manifests.read(
                        manifests.stream().map(file -> input.read(spec, file)).toList()),
                ClusterState.NONE);
        if (question.slas().isEmpty()) {
            throw new InputException("The input holds no StorageSLA, whose sites and rates make the trace. Add one.");
        }
        List<SimulationReport.Run> runs = new ArrayList<>();
        for (Document<StorageSLASpec> sla : question.slas()) {
            spec.commandLine()
                    .getErr()
                    .println("Simulating " + ClusterState.key(sla) + " on "
                            + sla.spec().network());
            runs.add(new SimulationReport.Run(sla, simulate(question, sla, trace)));
        }
        spec.commandLine()
                .getOut()
                .print(format == Format.JSON ? SimulationReport.json(trace, runs) : SimulationReport.table(runs));
    }

    private static Simulation simulate(Question question, Document<StorageSLASpec> sla, ZipfTrace trace) {
        String prefix = sla.origin() + ": StorageSLA " + ClusterState.key(sla) + ": ";
        Question.refuse(Admission.check(question.networkOf(sla), sla.spec()).stream()
                .map(fault -> prefix + fault)
                .toList());
        try {
            return Simulation.run(Admission.problem(question.networkOf(sla), sla.spec()), trace);
        } catch (ProblemTooLargeException tooLarge) {
            throw new InputException(prefix + tooLarge.getMessage() + ". Name fewer in spec.allowedNodes.", tooLarge);
        }
    }
}
