package dev.stowage.e2e.fault;

import dev.stowage.e2e.fault.Trial.Outcome;
import dev.stowage.e2e.host.Progress;
import dev.stowage.e2e.host.Project;
import dev.stowage.e2e.sandbox.Venue;
import dev.stowage.e2e.workload.Tenant;
import dev.stowage.localceph.Folders;
import dev.stowage.localceph.StepFailedException;
import java.io.PrintStream;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Random;
import java.util.function.Function;

/** Random faults, one after another, under a verified load. */
public record Soak(int faults, long seed) {
    /**
     * Runs in a new sandbox. Throws {@link StepFailedException} if anything was lost, failed, or did not recover. The
     * logs then stay.
     */
    public void run(Project project, Progress progress, PrintStream out) {
        run(new Venue(project, Optional.empty()), progress, out);
    }

    /** The same in any sandbox of the example network. After a failure, its namespace stays there. */
    public void run(Venue venue, Progress progress, PrintStream out) {
        var _ = venue.host(progress, sandbox -> {
            Tenant tenant = Tenant.fresh(sandbox, "soak");
            tenant.apply(Folders.read(venue.project().file("examples/sla.yaml"))
                    .replace("namespace: default", "namespace: " + tenant.namespace()));
            tenant.await("storagesla/media", "condition=Ready");
            var trial = new Trial(sandbox, tenant);
            trial.start(tenant.storageClass("media"));
            List<Outcome> outcomes = strike(trial, progress);
            out.print(table(outcomes));
            progress.say("Reading everything back from Ceph");
            judge(outcomes, trial.verify(), out);
            trial.close();
            return outcomes;
        });
    }

    private List<Outcome> strike(Trial trial, Progress progress) {
        var random = new Random(seed);
        List<Outcome> outcomes = new ArrayList<>();
        for (int number = 1; number <= faults; number++) {
            Fault fault = Fault.draw(random);
            progress.say("Fault %d of %d: %s".formatted(number, faults, fault.label()));
            Outcome outcome = trial.strike(fault, random.nextInt(Integer.MAX_VALUE));
            outcome.problems().forEach(progress::say);
            outcomes.add(outcome);
        }
        return outcomes;
    }

    private void judge(List<Outcome> outcomes, Trial.Verdict verdict, PrintStream out) {
        List<String> problems = new ArrayList<>(verdict.problems());
        outcomes.forEach(outcome -> problems.addAll(outcome.problems()));
        out.printf(
                "%n%d faults, seed %d: %d synced files, %d problems%n",
                faults, seed, verdict.syncedFiles(), problems.size());
        if (!problems.isEmpty()) {
            throw new StepFailedException("The soak found:\n  " + String.join("\n  ", problems));
        }
    }

    private static String table(List<Outcome> outcomes) {
        var table = new StringBuilder("Longest time between two synced writes, in seconds: median / most\n");
        table.append(row("FAULT", "COUNT", "ON THE NODE", "ON THE OTHERS"));
        for (Fault fault : Fault.values()) {
            List<Outcome> ofKind = outcomes.stream()
                    .filter(outcome -> outcome.fault() == fault)
                    .toList();
            if (!ofKind.isEmpty()) {
                table.append(row(
                        fault.label(),
                        ofKind.size(),
                        spread(ofKind, Outcome::pauseOnVictim),
                        spread(ofKind, Outcome::pauseElsewhere)));
            }
        }
        return table.toString();
    }

    private static String row(String fault, Object count, String victim, String others) {
        return "%-22s %5s %14s %14s%n".formatted(fault, count, victim, others);
    }

    private static String spread(List<Outcome> outcomes, Function<Outcome, Duration> pause) {
        List<Duration> sorted = outcomes.stream().map(pause).sorted().toList();
        return String.format(
                Locale.ROOT,
                "%.1f / %.1f",
                sorted.get(sorted.size() / 2).toMillis() / 1000.0,
                sorted.getLast().toMillis() / 1000.0);
    }
}
