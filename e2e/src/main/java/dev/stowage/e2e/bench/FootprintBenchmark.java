package dev.stowage.e2e.bench;

import dev.stowage.admission.InputException;
import dev.stowage.e2e.host.Progress;
import dev.stowage.e2e.sandbox.Layout;
import dev.stowage.e2e.sandbox.Layout.Node;
import dev.stowage.e2e.sandbox.Sandbox;
import dev.stowage.e2e.workload.MeasuredRead;
import dev.stowage.localceph.Folders;
import dev.stowage.localceph.StepFailedException;
import dev.stowage.localceph.Wait;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;

/** Measures the agent that the chart runs on the first node of a sandbox of the example network. */
public final class FootprintBenchmark {
    private static final int STARTS = 5;
    private static final double MIB = 1 << 20;

    /** Spare threads end in this time, and the compiler finishes what the load left it. */
    private static final Duration SETTLING = Duration.ofSeconds(45);

    private static final Duration IDLING = Duration.ofSeconds(30);

    private final Sandbox sandbox;
    private final Progress progress;
    private final Node node;
    private final ProcessHandle agent;

    public FootprintBenchmark(Sandbox sandbox, Progress progress) {
        this.sandbox = sandbox;
        this.progress = progress;
        this.node = sandbox.layout().nodes().getFirst();
        if (!sandbox.layout().sites().stream().map(Layout.Site::name).toList().equals(List.of("nyc", "sfo"))) {
            throw new InputException(
                    "--sandbox: this needs the sites of examples/network.yaml. Start a sandbox without --network.");
        }
        sandbox.release().awaitServing(node.name());
        this.agent = sandbox.machines().jvms(node, "agent").getFirst();
    }

    /** Throws {@link StepFailedException} if a read fails or the agent ends. */
    public FootprintReport run(Duration load) {
        try (var first = new FootprintTenant(sandbox, "footprint-a", node);
                var second = new FootprintTenant(sandbox, "footprint-b", node)) {
            List<FootprintTenant> tenants = List.of(first, second);
            tenants.forEach(FootprintTenant::admit);
            progress.say("Timing " + STARTS + " claims and their pods");
            List<Double> starts = IntStream.range(0, STARTS)
                    .mapToObj(i -> first.timeClaimToPod("start-" + i).toMillis() / 1000.0)
                    .toList();

            progress.say("Writing and mounting 20 volumes");
            Wait.forEach(tenants, FootprintTenant::mountVolumes);
            progress.say("Opening 500 files");
            Wait.forEach(tenants, FootprintTenant::startReaders);
            progress.say("64 readers are at work");
            FootprintReport.Loaded loaded = watch(load);
            Wait.forEach(tenants, FootprintTenant::stopReaders);

            progress.say("Idling with the volumes mounted");
            double mountedIdle = idlePercent();
            Wait.forEach(tenants, FootprintTenant::unmountVolumes);
            progress.say("Idling without them");
            return FootprintReport.of(loaded, idlePercent(), mountedIdle, starts);
        }
    }

    private FootprintReport.Loaded watch(Duration load) {
        long readBefore = MeasuredRead.bytesRead(sandbox, node);
        long start = System.nanoTime();
        List<Double> resident = new ArrayList<>();
        for (int second = 1; second <= load.toSeconds(); second++) {
            pause(Duration.ofSeconds(second).minusNanos(System.nanoTime() - start));
            resident.add(residentBytes() / MIB);
            if (second % 60 == 0) {
                progress.say("The agent holds " + Math.round(resident.getLast()) + " MiB");
            }
        }
        long read = MeasuredRead.bytesRead(sandbox, node) - readBefore;
        return new FootprintReport.Loaded(resident, read / MIB / ((System.nanoTime() - start) / 1e9));
    }

    private double idlePercent() {
        pause(SETTLING);
        Duration before = processorTime();
        pause(IDLING);
        return 100.0 * processorTime().minus(before).toNanos() / IDLING.toNanos();
    }

    private Duration processorTime() {
        return agent.info().totalCpuDuration().orElseThrow(this::agentEnded);
    }

    /** All that is resident, the libraries and the other mapped files included. */
    private long residentBytes() {
        if (!agent.isAlive()) {
            throw agentEnded();
        }
        return Folders.read(Path.of("/proc/" + agent.pid() + "/status"))
                .lines()
                .filter(line -> line.startsWith("VmRSS:"))
                .mapToLong(line -> Long.parseLong(line.replaceAll("\\D", "")) << 10)
                .findFirst()
                .orElseThrow(this::agentEnded);
    }

    private StepFailedException agentEnded() {
        return new StepFailedException("The agent on " + node.name() + " ended. Its log is in "
                + sandbox.dir().resolve("logs"));
    }

    private static void pause(Duration time) {
        try {
            Thread.sleep(time);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new StepFailedException("Interrupted while measuring the agent", e);
        }
    }
}
