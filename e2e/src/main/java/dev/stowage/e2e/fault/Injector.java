package dev.stowage.e2e.fault;

import dev.stowage.e2e.sandbox.Kubectl;
import dev.stowage.e2e.sandbox.Layout.Node;
import dev.stowage.e2e.sandbox.Layout.Storage;
import dev.stowage.e2e.sandbox.Machines;
import dev.stowage.e2e.sandbox.Release;
import dev.stowage.e2e.sandbox.Sandbox;
import dev.stowage.e2e.workload.Pod;
import dev.stowage.localceph.StepFailedException;
import dev.stowage.localceph.Wait;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.stream.Stream;

/** Causes one fault, and mends what a person would have to. Everything else must recover by itself. */
final class Injector {
    /** Shorter than the time after which a node is fenced. */
    private static final Duration BRIEFLY = Duration.ofSeconds(5);

    private final Machines machines;
    private final Release release;
    private final List<Writer> writers;

    Injector(Sandbox sandbox, List<Writer> writers) {
        this.machines = sandbox.machines();
        this.release = sandbox.release();
        this.writers = writers;
    }

    /** Returns when every writer goes on. A fault of a storage node or of the chart ignores the victim. */
    void inject(Fault fault, Writer victim, Storage storage) {
        Node node = victim.node();
        switch (fault) {
            case AGENT_KILLED -> kill(node, "agent");
            case NODE_SERVICE_KILLED -> kill(node, "node");
            case AGENT_POD_DELETED -> release.delete("agent", node.name());
            case NODE_POD_DELETED -> release.delete("node", node.name());
            case STORAGE_NODE_STOPPED -> stopAndStart(storage);
            case NODE_CUT_OFF_BRIEFLY -> whileCutOff(node, Injector::waitBriefly);
            case BOTH_KILLED -> killBoth(victim);
            case NODE_LOST_WITH_DISK -> lose(victim);
            case NODE_FENCED -> fence(victim);
            case CHART_UPGRADED -> release.upgradeInPlace();
        }
        // First, because asking the pods takes the processor from the process that is starting.
        Wait.forEach(writers, Writer::awaitProgress);
        release.awaitServing(node.name());
    }

    private void kill(Node node, String... roles) {
        List<ProcessHandle> victims = Stream.of(roles)
                .flatMap(role -> machines.jvms(node, role).stream())
                .toList();
        if (victims.size() != roles.length) {
            throw new StepFailedException(
                    "%s runs %d JVMs of the roles %s".formatted(node.name(), victims.size(), List.of(roles)));
        }
        victims.forEach(ProcessHandle::destroyForcibly);
        Wait.until(
                "the killed JVMs to end",
                Kubectl.PATIENCE,
                () -> victims.stream().noneMatch(ProcessHandle::isAlive));
    }

    /** Every writer must go on while the storage node is down. */
    private void stopAndStart(Storage storage) {
        machines.stop(storage);
        try {
            writers.forEach(Writer::awaitProgress);
        } finally {
            machines.start(storage);
        }
    }

    private void killBoth(Writer victim) {
        Pod pod = victim.pod();
        String uid = pod.tenant().kubectl("get", "pod", pod.name(), "--output=jsonpath={.metadata.uid}");
        kill(pod.node(), "agent", "node");
        Wait.until(
                "the event VolumeMountLost on " + pod.name(),
                Kubectl.PATIENCE,
                () -> !pod.tenant()
                        .kubectl(
                                "get",
                                "events",
                                "--output=name",
                                "--field-selector=reason=VolumeMountLost,involvedObject.uid=" + uid)
                        .isBlank());
        victim.replace();
    }

    private void lose(Writer victim) {
        machines.stop(victim.node());
        machines.wipe(victim.node());
        machines.start(victim.node());
        release.awaitServing(victim.node().name());
        victim.replace();
    }

    /** The victim has been fenced when another node gets the lock that it held. */
    private void fence(Writer victim) {
        Pod other = writers.get((writers.indexOf(victim) + 1) % writers.size()).pod();
        String lock = "lock-" + System.nanoTime();
        victim.pod().run("exec 4>%s; flock 4; sleep 300 >/dev/null 2>&1 &".formatted(lock));
        other.run("! flock --nonblock %s true".formatted(lock));
        whileCutOff(victim.node(), () -> other.run("flock --timeout 200 %s true".formatted(lock)));
    }

    private void whileCutOff(Node node, Runnable work) {
        machines.connect(node, false);
        try {
            work.run();
        } finally {
            machines.connect(node, true);
        }
    }

    private static void waitBriefly() {
        Instant end = Instant.now().plus(BRIEFLY);
        Wait.until("the time to pass", Kubectl.PATIENCE, () -> Instant.now().isAfter(end));
    }
}
