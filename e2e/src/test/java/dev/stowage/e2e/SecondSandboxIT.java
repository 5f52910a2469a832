package dev.stowage.e2e;

import static dev.stowage.e2e.Installation.SANDBOX;
import static dev.stowage.e2e.SandboxIT.machine;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stowage.e2e.host.Progress;
import dev.stowage.e2e.host.Project;
import dev.stowage.e2e.sandbox.NetworkFile;
import dev.stowage.e2e.sandbox.Sandbox;
import dev.stowage.e2e.sandbox.Teardown;
import dev.stowage.e2e.sandbox.Traffic;
import dev.stowage.localceph.Folders;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Starting a sandbox takes the processors, so it runs beside the classes that mostly wait. */
@Turn({2, 3, 4})
class SecondSandboxIT {
    /** The direct link between the storage nodes costs more than the way through the router. */
    private static final String NETWORK = """
            apiVersion: stowage.dev/v1alpha1
            kind: StorageNetwork
            metadata: {name: rehearsal}
            spec:
              storageNodes:
              - {name: left, location: "Left; side", crushBucket: rack-a}
              - {name: right, location: right}
              edgeSites:
              - {name: Main.Office, location: hub, nodeSelector: {office: main}}
              links:
              - {from: "Left; side", to: hub, capacity: 40Mbps, reverseCapacity: 800Mbps}
              - {from: hub, to: right, capacity: 1Gbps}
              - {from: "Left; side", to: right, capacity: 1Gbps, cost: 3}
            """;

    @TempDir
    Path dir;

    @Test
    void aSecondSandboxFollowsItsOwnNetworkAndIsCleanedUpAfterACrash() {
        List<String> before = machine();
        Sandbox second = Sandbox.temporary();
        Path file = Folders.write(second.dir().resolve("network.yaml"), NETWORK);
        try (var _ = new Teardown(second)) {
            second.up(Project.current(), NetworkFile.read(file), new Progress(System.out));
            assertThat(second.kubectl()
                            .list("nodes", "--selector", "office=main,topology.kubernetes.io/zone=Main.Office"))
                    .hasSize(2);
            assertReplicationTakesTheShapedCheapestPath(second);

            List<ProcessHandle> processes = second.processes();
            assertThat(processes.getFirst().destroyForcibly()).isTrue();
            second.down();

            assertThat(processes).noneMatch(ProcessHandle::isAlive);
        }
        assertThat(machine()).isEqualTo(before);
        assertThat(Folders.list(second.dir()))
                .map(path -> path.getFileName().toString())
                .containsExactly(".stowage-sandbox", "logs", "network.yaml");
        SANDBOX.release().awaitReady();
        Folders.delete(second.dir());
    }

    private void assertReplicationTakesTheShapedCheapestPath(Sandbox sandbox) {
        long bytes = 10_000_000;
        Path data = Folders.write(dir.resolve("data"), "x".repeat((int) bytes));
        sandbox.ceph("osd", "primary-affinity", "osd.1", 0).run();
        sandbox.ceph("osd", "pool", "create", "trial", 1).run();
        sandbox.rados("--pool", "trial", "ls").run();
        Traffic before = sandbox.traffic();
        long start = System.nanoTime();

        sandbox.rados("--pool", "trial", "put", "data", data).run();

        // At 40Mbps that takes two seconds. A busy machine can only make it slower.
        assertThat(Duration.ofNanos(System.nanoTime() - start)).isGreaterThan(Duration.ofMillis(1900));
        Map<Traffic.Direction, Long> links = sandbox.traffic().since(before).links();
        assertThat(links.get(new Traffic.Direction("Left; side", "hub"))).isGreaterThan(bytes);
        assertThat(links.get(new Traffic.Direction("hub", "right"))).isGreaterThan(bytes);
        assertThat(links.get(new Traffic.Direction("Left; side", "right"))).isLessThan(bytes / 100);
    }
}
