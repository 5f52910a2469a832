package dev.stowage.e2e;

import static dev.stowage.e2e.Installation.CLAIM;
import static dev.stowage.e2e.Installation.NYC_1;
import static dev.stowage.e2e.Installation.SANDBOX;
import static dev.stowage.e2e.Installation.withVolume;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stowage.e2e.host.BuildCache;
import dev.stowage.e2e.workload.Pod;
import dev.stowage.localceph.Command;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.MethodOrderer;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestMethodOrder;
import org.junit.jupiter.api.parallel.Isolated;

/** Runs last, since it takes the shared sandbox down. */
@Order(Integer.MAX_VALUE)
@TestMethodOrder(MethodOrderer.OrderAnnotation.class)
@Isolated
class SandboxIT {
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

    /** The machine's interfaces, routes, named namespaces, mounts, kernel settings, and the cgroups of sandboxes. */
    static List<String> machine() {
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
