package dev.stowage.volume;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stowage.ceph.ObjectId;
import dev.stowage.ceph.memory.MemoryCluster;
import dev.stowage.volume.catalog.Catalog;
import dev.stowage.volume.catalog.Layout;
import dev.stowage.volume.catalog.Rates;
import dev.stowage.volume.catalog.VolumeRecord;
import dev.stowage.volume.kv.MemoryStore;
import dev.stowage.volume.session.Tuning;
import dev.stowage.volume.sim.Simulator;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.io.TempDir;

/** Mounts on a store in memory, with the simulator's clock, so that background work takes no real time. */
abstract class SimulatedMounts {
    static final int MIB = 1 << 20;
    static final int TOO_LARGE_FOR_THE_LOG = MIB / 16 + 1;

    final Simulator simulator = new Simulator(1);
    final MemoryCluster cluster = new MemoryCluster(simulator::after);
    final Volumes volumes = TestStore.create(cluster).withKey(TestStore.KEY);
    final String volume = volumes.create("data", "acme", 32 * MIB).id();
    final List<String> losses = new ArrayList<>();
    final List<Mount> mounts = new ArrayList<>();

    final Catalog catalog = new Catalog(cluster.open(TestStore.ID), "catalog");
    final Map<String, Long> paced = new HashMap<>();

    @BeforeEach
    void setRates() {
        catalog.update(store -> store.withRates(Map.of("east", new Rates(1, 2, 3), "", new Rates(10, 20, 30))));
    }

    @TempDir
    Path folder;

    void simulate(Runnable test) {
        simulator.run(() -> {
            try {
                test.run();
            } finally {
                mounts.forEach(Mount::detach);
            }
        });
    }

    Mount mount(String node, String site) {
        return mount(volume, node, site);
    }

    Mount mount(VolumeRecord member, String node) {
        return mount(member.id(), node, "east");
    }

    Mount mount(String member, String node, String site) {
        mounts.add(volumes.mount(member, host(node), site, losses::add));
        return mounts.getLast();
    }

    Host host(String node) {
        return TestStore.host(node, folder.resolve(node), simulator.platform(0, 0), Tuning.DEFAULT, new MemoryStore())
                .with((_, traffic, rate, bytes) -> {
                    paced.merge(traffic + " at " + rate, (long) bytes, Long::sum);
                    return CompletableFuture.completedFuture(true);
                });
    }

    int janitorVisits(Duration time) {
        return janitorVisits(volumes, time);
    }

    int janitorVisits(Volumes store, Duration time) {
        Janitor janitor = new Janitor(store, host("janitor"));
        int visits = 0;
        for (long end = simulator.now() + time.toNanos();
                simulator.now() < end;
                simulator.sleep(Duration.ofSeconds(30))) {
            visits += janitor.round();
        }
        return visits;
    }

    static void assertRefused(VolumeException.Reason reason, String message, Runnable call) {
        assertThatThrownBy(call::run)
                .isInstanceOfSatisfying(
                        VolumeException.class, e -> assertThat(e.reason()).isEqualTo(reason))
                .hasMessageContaining(message);
    }

    void replan() {
        cluster.addPool("later", "e");
        catalog.update(store -> store.withPlan(List.of(new Layout.Group("later", 1, List.of("e"), Map.of()))));
    }

    void assertOldPoolsEmpty() {
        List<String> left = new ArrayList<>();
        List.of("large", "small").forEach(pool -> cluster.open(TestStore.ID).list(pool, left::add));
        assertThat(left).isEmpty();
    }

    void store(String path, byte[] data) {
        Mount mount = mount("writer", "east");
        new Shell(mount).write(path, 0, data);
        mount.close();
    }

    /** Syncs with enough other data, in a file that is then removed, that the log does not carry what was written. */
    void storeInABlock(Mount mount) {
        Shell shell = new Shell(mount);
        shell.write("filler", 0, new byte[TOO_LARGE_FOR_THE_LOG]);
        shell.remove("filler");
        mount.sync();
    }

    List<ObjectId> chunks() {
        return TestStore.objects(cluster).stream()
                .filter(object -> object.name().contains(".block."))
                .toList();
    }

    Map<String, Long> served() {
        return Stream.of("a", "b", "c", "d").collect(Collectors.toMap(host -> host, cluster::bytesRead));
    }
}
