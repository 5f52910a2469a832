package dev.stowage.volume.sim;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stowage.ceph.ObjectId;
import dev.stowage.ceph.ObjectStoreException;
import dev.stowage.ceph.memory.MemoryCluster;
import dev.stowage.volume.Mount;
import dev.stowage.volume.Shell;
import dev.stowage.volume.TestStore;
import dev.stowage.volume.Volumes;
import dev.stowage.volume.catalog.Catalog;
import dev.stowage.volume.catalog.Layout;
import dev.stowage.volume.catalog.StoreRecord;
import dev.stowage.volume.clean.Checker;
import dev.stowage.volume.fs.FsException;
import dev.stowage.volume.session.UnavailableException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;

/** One seeded run: some nodes at work on one volume, faults among them, and a full check at the end. */
final class Scenario {
    private final Simulator simulator;
    private final MemoryCluster cluster;
    private final Path folder;
    private final String volume;
    private final List<Node> nodes = new ArrayList<>();
    private final Map<String, Integer> tally = new TreeMap<>();
    private final boolean faulty;
    private final Relatives relatives;
    private boolean copying;
    private boolean over;

    Scenario(long seed, Path folder, boolean faulty) {
        this(seed, folder, faulty, false);
    }

    Scenario(long seed, Path folder, boolean faulty, boolean encrypted) {
        this.simulator = new Simulator(seed);
        this.cluster = new MemoryCluster(simulator::after);
        this.folder = folder;
        this.faulty = faulty;
        Volumes volumes = TestStore.create(cluster).withKey(TestStore.KEY);
        if (encrypted) {
            TestStore.encrypt(new Catalog(cluster.open(TestStore.ID), "catalog"));
        }
        this.volume = volumes.create("data", "acme", 1L << 30).id();
        this.relatives = new Relatives(simulator, cluster, folder, volume, this::count);
    }

    Scenario withCopies(boolean wanted) {
        copying = wanted;
        return this;
    }

    /** Adds a node whose messages take one to two times this long each way. */
    Scenario withNode(Duration latency) {
        nodes.add(new Node(simulator, cluster, volume, folder, "n" + nodes.size()));
        nodes.getLast().weather.latency = latency;
        return this;
    }

    Scenario withRandomNodes() {
        for (int count = 1 + simulator.random().nextInt(3); count > 0; count--) {
            withNode(Duration.ofMillis(1).plus(simulator.upTo(Duration.ofMillis(30))));
        }
        return this;
    }

    /** Gives how often each kind of thing happened. */
    Map<String, Integer> run(Duration length) {
        Workload workload = new Workload(simulator, nodes);
        simulator.run(() -> {
            nodes.getFirst().start();
            workload.prepare(new Shell(nodes.getFirst().mount()));
            nodes.getFirst().mount().sync();
            List<CompletableFuture<Void>> tasks = new ArrayList<>();
            for (Node node : nodes) {
                tasks.add(simulator.spawn(() -> live(node, workload, length)));
            }
            tasks.add(simulator.spawn(this::changePlans));
            tasks.add(simulator.spawn(() -> {
                while (copying && !over) {
                    relatives.step(workload);
                }
            }));
            CompletableFuture<Void> all = CompletableFuture.allOf(tasks.toArray(CompletableFuture[]::new));
            simulator.after(length, () -> over = true);
            all.join();
            relatives.finish();
            finish(workload);
        });
        return tally;
    }

    String fingerprint() {
        return simulator.fingerprint();
    }

    private void live(Node node, Workload workload, Duration length) {
        if (!node.equals(nodes.getFirst())) {
            // A late start recalls the first node's privilege while it is at work.
            simulator.sleep(simulator.upTo(length.dividedBy(faulty ? 2 : 20)));
            node.start();
        }
        List<CompletableFuture<Void>> programs = List.of(
                simulator.spawn(() -> work(node, "writes of " + node.name, workload::writeSomething)),
                simulator.spawn(() -> work(node, "other work", workload::doSomething)));
        while (faulty && !over) {
            simulator.sleep(simulator.upTo(Duration.ofSeconds(16)));
            strike(node);
        }
        programs.forEach(CompletableFuture::join);
    }

    private void work(Node node, String kind, Consumer<Program> step) {
        while (!over) {
            try (Program program = new Program(node)) {
                step.accept(program);
                count(kind, 1);
            } catch (UnavailableException | ObjectStoreException | Node.Rebooted | FsException e) {
                boolean replacedMeanwhile =
                        e instanceof FsException refusal && refusal.code() == FsException.Code.ESTALE;
                boolean waitedForLock = e instanceof FsException refusal && refusal.code() == FsException.Code.EINTR;
                if (!faulty && !replacedMeanwhile && !waitedForLock) {
                    throw e;
                }
                count(e instanceof FsException refusal ? refusal.code().name() : "failures", 1);
            }
            simulator.sleep(simulator.upTo(Duration.ofMillis(faulty ? 500 : 20)));
        }
    }

    /** Does what the operator does: adds layouts, and deletes the pools that the store no longer names. */
    private void changePlans() {
        Catalog catalog = new Catalog(cluster.open(TestStore.ID), "catalog");
        while (faulty && !over) {
            simulator.sleep(Duration.ofSeconds(1));
            if (simulator.random().nextInt(40) == 0) {
                String pool = "pool" + simulator.now();
                cluster.addPool(pool, "e");
                catalog.update(store -> store.withPlan(List.of(
                        new Layout.Group(pool, 2, List.of("e"), Map.of()),
                        new Layout.Group("small", 1, List.of("c", "d"), Map.of()))));
            }
            Set<String> spent = catalog.read().orElseThrow().pools();
            spent.removeAll(catalog.update(StoreRecord::withoutSpentLayouts)
                    .orElseThrow()
                    .pools());
            spent.forEach(cluster::removePool);
            count("pools given up", spent.size());
        }
    }

    private void strike(Node node) {
        switch (simulator.random().nextInt(9)) {
            case 0, 1, 2 -> restart(node, Node.Death.KILLED);
            case 3 -> restart(node, Node.Death.POWER_CUT);
            case 4 -> restart(node, Node.Death.DISK_LOST);
            case 5, 6 -> {
                node.weather.cut = true;
                simulator.sleep(simulator.upTo(Duration.ofSeconds(25)));
                node.weather.cut = false;
            }
            case 7 -> {
                node.weather.loss = 0.05;
                simulator.sleep(simulator.upTo(Duration.ofSeconds(15)));
                node.weather.loss = 0;
            }
            default -> cluster.breakWatches();
        }
    }

    private void restart(Node node, Node.Death death) {
        node.die(death);
        simulator.sleep(simulator.upTo(Duration.ofSeconds(simulator.random().nextInt(5) == 0 ? 20 : 1)));
        node.start();
    }

    private void finish(Workload workload) {
        for (Node node : nodes) {
            assertThat(node.mount().check(false).problems())
                    .as("problems in %s's replica", node.name)
                    .isEmpty();
            node.mount().close();
            count("requests sent again", node.resent);
            count("reports of lost changes", node.lossReports);
        }
        // Until the last late message has arrived.
        simulator.sleep(Duration.ofSeconds(faulty ? 50 : 0));
        Node inspector = new Node(simulator, cluster, volume, folder, "inspector");
        inspector.start();
        Mount mount = inspector.mount();
        simulator.sleep(Node.TUNING.timeout().plusSeconds(2));
        try (Program program = new Program(inspector)) {
            workload.verify(program);
        }
        mount.sync();
        simulator.sleep(Duration.ofSeconds(5));
        StoreRecord store =
                new Catalog(cluster.open(TestStore.ID), "catalog").read().orElseThrow();
        assertThat(store.discarded()).as("trees left to drop").isEmpty();
        assertThat(store.withoutSpentLayouts().layouts()).as("layouts in use").hasSize(1);
        count("stray objects", mount.collect().strayObjects());
        Checker.Report report = mount.check(true);
        assertThat(report.problems()).isEmpty();
        mount.close();
        List<String> names =
                TestStore.objects(cluster).stream().map(ObjectId::name).toList();
        assertThat(names.stream()
                        .filter(name -> name.contains(".block."))
                        .map(name -> name.split("\\.", -1)[2])
                        .distinct()
                        .count())
                .as("blocks in Ceph")
                .isEqualTo(report.blocks());
        assertThat(names.stream().filter(name -> name.contains(".log.")))
                .as("log segments")
                .hasSizeLessThan(8);
    }

    private void count(String kind, int times) {
        tally.merge(kind, times, Integer::sum);
    }
}
