package dev.stowage.e2e.fault;

import dev.stowage.e2e.sandbox.Layout;
import dev.stowage.e2e.sandbox.Sandbox;
import dev.stowage.e2e.workload.Pod;
import dev.stowage.e2e.workload.Tenant;
import dev.stowage.localceph.Command;
import dev.stowage.localceph.Wait;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** One volume in a sandbox of the example network, with a writer on every node, to which faults are done. */
public final class Trial implements AutoCloseable {
    private static final String CLAIM = "shared";

    private final Sandbox sandbox;
    private final Layout layout;
    private final Tenant tenant;
    private final List<Writer> writers;
    private final Injector injector;

    /**
     * What a fault did. A pause is the longest time between two synced writes.
     *
     * @param problems the calls that failed though they must not
     */
    public record Outcome(Fault fault, Duration pauseOnVictim, Duration pauseElsewhere, List<String> problems) {}

    /** What was there in the end. */
    public record Verdict(int syncedFiles, List<String> problems) {}

    public Trial(Sandbox sandbox, Tenant tenant) {
        this.sandbox = sandbox;
        this.layout = sandbox.layout();
        this.tenant = tenant;
        this.writers = layout.nodes().stream()
                .map(node -> new Writer(sandbox, tenant, node, CLAIM))
                .toList();
        this.injector = new Injector(sandbox, writers);
    }

    /** Claims the volume from a StorageClass, and returns when every writer is at work. */
    public void start(String storageClass) {
        tenant.claim(CLAIM, storageClass, "ReadWriteMany", "8Gi");
        Wait.forEach(writers, Writer::start);
        Wait.forEach(writers, Writer::awaitProgress);
    }

    /** Strikes the node, or the storage node, that {@code target} picks, and returns when every writer goes on. */
    public Outcome strike(Fault fault, int target) {
        Writer victim = writers.get(target % writers.size());
        Instant start = Instant.now();
        injector.inject(
                fault, victim, layout.storage().get(target % layout.storage().size()));
        List<String> problems = writers.stream()
                .filter(writer -> !(fault.failsCalls() && writer.equals(victim)))
                .filter(writer -> !writer.ledger().since(start, "failed").isEmpty())
                .map(writer -> "%s, aimed at %s at %s: a call failed, see %s"
                        .formatted(fault.label(), victim.node().name(), start, writer.log()))
                .toList();
        Duration elsewhere = writers.stream()
                .filter(writer -> !writer.equals(victim))
                .map(writer -> writer.ledger().longestPause(start))
                .max(Comparator.naturalOrder())
                .orElse(Duration.ZERO);
        return new Outcome(fault, victim.ledger().longestPause(start), elsewhere, problems);
    }

    /** Stops the writers, empties every node's disk, and looks in Ceph for all that was synced. */
    public Verdict verify() {
        Wait.forEach(writers, Writer::stop);
        sandbox.release().restartAgentsWithEmptyDisks();
        sandbox.release().awaitReady();
        Pod reader = tenant.start("reader", layout.nodes().getFirst(), CLAIM);
        List<String> problems = new ArrayList<>();
        int synced = 0;
        for (Writer writer : writers) {
            problems.addAll(losses(writer, reader));
            synced += writer.ledger().since(Instant.EPOCH, "synced").size();
        }
        Command.Result fsck =
                sandbox.volume("fsck", tenant.namespace() + "/" + CLAIM).attempt();
        if (!fsck.succeeded()) {
            problems.add("fsck: " + Command.tail(fsck.output() + fsck.errors()));
        }
        return new Verdict(synced, problems);
    }

    @Override
    public void close() {
        tenant.close();
    }

    private static List<String> losses(Writer writer, Pod reader) {
        String folder = writer.node().name();
        Set<String> sums = reader.run("cd %s; find . -type f -printf '%%P\\0' | xargs -0 sha256sum".formatted(folder))
                .lines()
                .collect(Collectors.toSet());
        Set<String> journal = reader.run("cat " + folder + "/journal").lines().collect(Collectors.toSet());
        Ledger ledger = writer.ledger();
        List<String> synced = ledger.since(Instant.EPOCH, "synced").stream()
                .map(Ledger.Entry::file)
                .toList();
        return Stream.of(
                        synced.stream()
                                .filter(sum -> !sums.contains(sum + "  " + sum))
                                .map(sum -> folder + "/" + sum + " was synced, and is missing or changed"),
                        synced.stream()
                                .filter(sum -> !journal.contains(sum))
                                .map(sum -> folder + "/journal lacks the synced line " + sum),
                        ledger.since(Instant.EPOCH, "corrupt").stream()
                                .map(entry -> folder + " read wrong bytes from " + entry.file()))
                .flatMap(lines -> lines)
                .toList();
    }
}
