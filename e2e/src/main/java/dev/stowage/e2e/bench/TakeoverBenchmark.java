package dev.stowage.e2e.bench;

import com.fasterxml.jackson.databind.JsonNode;
import dev.stowage.e2e.host.Prerequisites;
import dev.stowage.e2e.host.Progress;
import dev.stowage.e2e.host.Project;
import dev.stowage.e2e.sandbox.Kubectl;
import dev.stowage.e2e.sandbox.NetworkFile;
import dev.stowage.e2e.sandbox.Release;
import dev.stowage.e2e.sandbox.Sandbox;
import dev.stowage.e2e.sandbox.Teardown;
import dev.stowage.e2e.workload.Tenant;
import dev.stowage.localceph.Folders;
import dev.stowage.localceph.StepFailedException;
import dev.stowage.localceph.Wait;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;

/** Stops the leading operator of a sandbox again and again, and times how soon a standby takes over. */
public final class TakeoverBenchmark {
    private static final String OPERATOR = "stowage-operator";
    private static final int REPLICAS = 2;

    private final Sandbox sandbox;
    private final Kubectl kubectl;
    private final Tenant tenant;
    private int edits;

    /** How the leader ends, and how soon another must lead. */
    public enum Stop {
        /** Its pod is deleted. */
        CLEAN(Duration.ofSeconds(5)),
        /** It is killed, and does not come back. */
        CRASH(Duration.ofSeconds(15));

        private final Duration target;

        Stop(Duration target) {
            this.target = target;
        }

        public Duration target() {
            return target;
        }
    }

    /**
     * Times from the stop.
     *
     * @param leading until another operator held the Lease
     * @param serving until it had also decided and applied an edit of an SLA
     */
    public record Takeover(Stop stop, Duration leading, Duration serving) {}

    TakeoverBenchmark(Sandbox sandbox) {
        this.sandbox = sandbox;
        this.kubectl = sandbox.kubectl();
        this.tenant = Tenant.in(sandbox, "acme");
    }

    /** Each round has one stop of each kind. If a step fails, the sandbox's logs stay. */
    public static List<Takeover> run(Project project, int rounds, Progress progress) {
        Prerequisites.forSandbox(project).require();
        Sandbox sandbox = Sandbox.temporary();
        List<Takeover> takeovers;
        try (var _ = new Teardown(sandbox)) {
            progress.say("Preparing a sandbox in " + sandbox.dir());
            sandbox.up(project, NetworkFile.read(project.file("examples/network.yaml")), progress);
            takeovers = new TakeoverBenchmark(sandbox).measure(rounds, progress);
        }
        Folders.delete(sandbox.dir());
        return takeovers;
    }

    List<Takeover> measure(int rounds, Progress progress) {
        kubectl.run("scale", "deployment", OPERATOR, "--namespace", Release.NAMESPACE, "--replicas", REPLICAS);
        editAndAwait();
        List<Takeover> takeovers = new ArrayList<>();
        for (int round = 1; round <= rounds; round++) {
            progress.say("Round " + round + " of " + rounds);
            for (Stop stop : Stop.values()) {
                takeovers.add(measure(stop));
            }
        }
        return takeovers;
    }

    private Takeover measure(Stop stop) {
        Wait.until(
                "a standby",
                Kubectl.PATIENCE,
                () -> sandbox.release().pods("operator").size() == REPLICAS);
        kubectl.await(Release.NAMESPACE, "deployment/" + OPERATOR, "jsonpath={.status.readyReplicas}=" + REPLICAS);
        JsonNode before = lease();
        String leader = before.required("holderIdentity").asText();
        ProcessHandle process = jvm(leader);

        Instant stopped = Instant.now();
        if (stop == Stop.CRASH) {
            process.destroyForcibly();
        }
        // After a crash too, or the container would start again and take its own Lease back.
        kubectl.run("delete", "pod", leader, "--namespace", Release.NAMESPACE, "--wait=false");
        kubectl.await(
                Release.NAMESPACE,
                "lease/" + OPERATOR,
                "jsonpath={.spec.leaseTransitions}="
                        + (before.path("leaseTransitions").asInt() + 1));
        editAndAwait();
        Duration serving = Duration.between(stopped, Instant.now());

        JsonNode after = lease();
        String successor = after.path("holderIdentity").asText();
        if (successor.isEmpty() || successor.equals(leader)) {
            throw new StepFailedException("No standby took the Lease from " + leader + ": " + after);
        }
        Instant acquired = Instant.parse(after.required("acquireTime").asText());
        return new Takeover(stop, Duration.between(stopped, acquired), serving);
    }

    private void editAndAwait() {
        tenant.apply("""
                apiVersion: stowage.dev/v1alpha1
                kind: StorageSLA
                metadata: {name: media}
                spec: {network: backbone, capacity: 1Gi, sites: [{name: nyc, downloadRate: %dMbps}]}
                """.formatted(100 + edits++));
        tenant.await("storagesla/media", "condition=Ready");
    }

    private JsonNode lease() {
        return kubectl.get("lease", OPERATOR, "--namespace", Release.NAMESPACE).required("spec");
    }

    private ProcessHandle jvm(String pod) {
        return sandbox.layout().nodes().stream()
                .flatMap(node -> sandbox.machines().jvms(node, "operator").stream())
                .filter(process -> Folders.read(Path.of("/proc/" + process.pid() + "/environ"))
                        .contains("HOSTNAME=" + pod + "\0"))
                .findFirst()
                .orElseThrow(() -> new StepFailedException("No operator runs in " + pod));
    }
}
