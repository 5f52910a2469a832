package dev.stowage.e2e;

import static dev.stowage.e2e.Installation.CLAIM;
import static dev.stowage.e2e.Installation.NYC_1;
import static dev.stowage.e2e.Installation.SANDBOX;
import static dev.stowage.e2e.Installation.withVolume;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stowage.e2e.host.BuildCache;
import dev.stowage.e2e.host.Progress;
import dev.stowage.e2e.host.Project;
import dev.stowage.e2e.sandbox.NetworkFile;
import dev.stowage.e2e.sandbox.Sandbox;
import dev.stowage.e2e.sandbox.Teardown;
import dev.stowage.e2e.sandbox.Traffic;
import dev.stowage.e2e.workload.Pod;
import dev.stowage.localceph.Command;
import dev.stowage.localceph.Folders;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.MethodOrderer;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestMethodOrder;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.api.parallel.Isolated;

/** Runs last, since it takes the shared sandbox down. */
@Order(Integer.MAX_VALUE)
@TestMethodOrder(MethodOrderer.OrderAnnotation.class)
@Isolated
class SandboxIT {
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
    @Order(1)
    void theEnvFileMakesTheToolsReachTheSandbox() {
        String script = """
                source "$1"
                kubectl get nodes --output name
                helm list --namespace stowage --short
                ceph osd stat
                rados lspools
                echo "$STOWAGE_TOOLS_IMAGE"
                """;

        assertThat(Command.of("bash", "-ec", script, "bash", SANDBOX.env()).run())
                .containsSubsequence(
                        "node/nyc-1", "node/nyc-2", "node/sfo-1", "stowage", "4 osds: 4 up", "stowage-tools:");
    }

    @Test
    @Order(2)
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

    @Test
    @Order(3)
    void downLeavesNothingEvenWithAVolumeInUse() {
        Pod pod = withVolume("last").start("busy", NYC_1, CLAIM);
        pod.run("(while true; do head -c 100000 /dev/urandom >file; sync file; done) >/dev/null 2>&1 &");
        List<ProcessHandle> processes = SANDBOX.processes();
        String cgroups = "stowage-" + BuildCache.key(SANDBOX.dir().toString());
        assertThat(processes).hasSizeGreaterThan(30);
        assertThat(machine()).anyMatch(line -> line.contains(cgroups));

        SANDBOX.down();

        assertThat(SANDBOX.isRunning()).isFalse();
        assertThat(processes).noneMatch(ProcessHandle::isAlive);
        assertThat(machine())
                .noneMatch(line ->
                        line.contains(cgroups) || line.contains(SANDBOX.dir().toString()));
        assertThat(SANDBOX.env()).doesNotExist();
        assertThat(SANDBOX.dir().resolve("state")).doesNotExist();
        SANDBOX.down();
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

    /** The machine's interfaces, routes, named namespaces, mounts, kernel settings, and the cgroups of sandboxes. */
    private static List<String> machine() {
        return Stream.of(
                        Command.of("ip", "-brief", "link"),
                        Command.of("ip", "route"),
                        Command.of("ip", "netns"),
                        Command.of("findmnt", "--list", "--output", "TARGET,SOURCE"),
                        Command.of("sysctl", "kernel.panic", "kernel.panic_on_oops", "vm.overcommit_memory"),
                        Command.of("sysctl", "net.ipv4.ip_forward"),
                        Command.of("find", "/sys/fs/cgroup", "-maxdepth", 8, "-name", "stowage-*", "-prune"))
                .flatMap(command -> command.attempt().output().lines())
                .sorted()
                .toList();
    }
}
