package dev.stowage.volume.sim;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stowage.ceph.ObjectStoreException;
import dev.stowage.ceph.memory.MemoryCluster;
import dev.stowage.volume.Host;
import dev.stowage.volume.Shell;
import dev.stowage.volume.TestStore;
import dev.stowage.volume.Volumes;
import dev.stowage.volume.catalog.VolumeRecord;
import dev.stowage.volume.kv.MemoryStore;
import dev.stowage.volume.meta.Tree;
import dev.stowage.volume.session.UnavailableException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.function.Function;

/**
 * A controller that takes, changes and deletes snapshots and clones while the nodes work, and is killed now and then. A
 * copy must keep the promises that were made before it was asked for, be a sound tree, and change only through its own mount.
 */
final class Relatives {
    private static final int MOST_MEMBERS = 3;

    private final Simulator simulator;
    private final MemoryCluster cluster;
    private final Path folder;
    private final String volume;
    private final BiConsumer<String, Integer> count;
    private final Link.Weather weather = new Link.Weather();
    private final List<Member> members = new ArrayList<>();
    private int made;
    private int visits;

    /** A copy, and a checksum of each of its files. */
    private record Member(VolumeRecord record, Map<String, Integer> files) {}

    Relatives(
            Simulator simulator, MemoryCluster cluster, Path folder, String volume, BiConsumer<String, Integer> count) {
        this.simulator = simulator;
        this.cluster = cluster;
        this.folder = folder;
        this.volume = volume;
        this.count = count;
    }

    void step(Workload workload) {
        simulator.sleep(simulator.upTo(Duration.ofSeconds(8)));
        if (members.size() == MOST_MEMBERS) {
            verifyAndDelete(members.remove(simulator.random().nextInt(members.size())));
        } else if (members.isEmpty() || simulator.random().nextBoolean()) {
            copyOfTheVolume(workload.promisedSoFar());
        } else {
            Member source = members.get(simulator.random().nextInt(members.size()));
            VolumeRecord copy = copy(source.record().id());
            adopt(
                    copy,
                    node -> assertThat(files(node))
                            .as("a copy of %s", source.record().name())
                            .isEqualTo(source.files()));
        }
    }

    /** Leaves the first volume alone in its family. */
    void finish() {
        members.forEach(this::verifyAndDelete);
    }

    private void copyOfTheVolume(Workload promised) {
        long began = simulator.now();
        VolumeRecord copy = copy(volume);
        if (simulator.now() - began > Node.TUNING.timeout().toNanos()) {
            promised.forgetUnsynced();
            count.accept("slow copies", 1);
        }
        adopt(copy, node -> {
            try (Program program = new Program(node)) {
                promised.readAll(program);
            }
        });
    }

    private VolumeRecord copy(String source) {
        String name = "copy" + made++;
        boolean snapshot = simulator.random().nextBoolean();
        count.accept(snapshot ? "snapshots" : "clones", 1);
        return persistently(volumes -> {
            Host host = TestStore.host(
                    "controller",
                    folder.resolve("controller"),
                    simulator.platform(0, 0),
                    Node.TUNING,
                    new MemoryStore());
            return snapshot
                    ? volumes.snapshot(name, source, host)
                    : volumes.clone(name, "acme", "", 1L << 30, source, host);
        });
    }

    private void adopt(VolumeRecord copy, Consumer<Node> check) {
        visit(copy, node -> {
            check.accept(node);
            if (!copy.isSnapshot()) {
                Shell shell = new Shell(node.mount());
                shell.write("slots", 100, TestStore.bytes(made, 900));
                shell.write("n0", 0, TestStore.bytes(made, 50_000));
            }
            Map<String, Integer> files = files(node);
            members.add(new Member(copy, files));
            if (simulator.random().nextInt(4) == 0) {
                goAway(node);
                assertThat(files(node))
                        .as("the files of %s, back from silence", copy.name())
                        .isEqualTo(files);
            }
        });
    }

    /** The family goes on cleaning up meanwhile, but must not fence the node. */
    private void goAway(Node node) {
        boolean killed = simulator.random().nextBoolean();
        if (killed) {
            node.die(Node.Death.KILLED);
        }
        node.weather.cut = true;
        simulator.sleep(simulator.upTo(Node.TUNING.timeout().multipliedBy(2)));
        node.weather.cut = false;
        if (killed) {
            node.start();
        }
        count.accept("silences of relatives", 1);
    }

    private void verifyAndDelete(Member member) {
        visit(
                member.record(),
                node -> assertThat(files(node))
                        .as("the files of %s", member.record().name())
                        .isEqualTo(member.files()));
        persistently(volumes -> {
            volumes.delete(member.record().id());
            return true;
        });
    }

    private void visit(VolumeRecord member, Consumer<Node> work) {
        Node node = new Node(simulator, cluster, member.id(), folder, "visitor" + visits++);
        node.start();
        work.accept(node);
        assertThat(node.mount().check(false).problems())
                .as("problems in %s", member.name())
                .isEmpty();
        node.mount().close();
    }

    private static Map<String, Integer> files(Node node) {
        Shell shell = new Shell(node.mount());
        Map<String, Integer> files = new TreeMap<>();
        shell.list(Tree.ROOT)
                .forEach(name -> files.put(
                        name,
                        shell.stat(name).isDirectory()
                                ? shell.list(shell.stat(name).number()).hashCode()
                                : Arrays.hashCode(shell.read(name))));
        return files;
    }

    /** Calls as a CSI sidecar does, until one process lives long enough. */
    private <T> T persistently(Function<Volumes, T> call) {
        while (true) {
            Link link = new Link(simulator, cluster.open(TestStore.ID), weather);
            weather.loss = simulator.random().nextInt(4) == 0 ? 0.03 : 0;
            if (simulator.random().nextInt(3) == 0) {
                simulator.after(simulator.upTo(Duration.ofMillis(400)), link::close);
            }
            try {
                return call.apply(new Volumes(link, "catalog").withKey(TestStore.KEY));
            } catch (ObjectStoreException | UnavailableException e) {
                count.accept("controller calls repeated", 1);
            }
        }
    }
}
