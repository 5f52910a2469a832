package dev.stowage.volume;

import static dev.stowage.volume.VolumeException.Reason.EXISTS;
import static dev.stowage.volume.VolumeException.Reason.FULL;
import static dev.stowage.volume.VolumeException.Reason.NO_VOLUME;
import static dev.stowage.volume.VolumeException.Reason.OLD_AGENT;
import static dev.stowage.volume.VolumeException.Reason.TOO_SMALL;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.stowage.cache.PageKey;
import dev.stowage.ceph.ObjectId;
import dev.stowage.ceph.ObjectStore;
import dev.stowage.ceph.ObjectStoreException;
import dev.stowage.volume.catalog.StoreRecord;
import dev.stowage.volume.catalog.Tenancy;
import dev.stowage.volume.catalog.VolumeRecord;
import dev.stowage.volume.codec.Encoder;
import dev.stowage.volume.meta.Tree;
import java.lang.reflect.Proxy;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Snapshots and clones. */
class FamilyTest extends SimulatedMounts {
    private static final byte[] OLD = TestStore.bytes(1, 2 * MIB);
    private static final byte[] NEW = TestStore.bytes(2, 2 * MIB);

    @Test
    void aSnapshotHoldsWhatTheOnlyMountHadClosedAndCopiesNoData() {
        simulate(() -> {
            Shell source = new Shell(mount("node", "east"));
            source.write("file", 0, OLD);
            assertThat(chunks()).as("acknowledged from the journal").isEmpty();
            VolumeRecord snapshot = snapshot("s", volume);
            source.write("file", 0, NEW);
            source.write("later", 0, new byte[1]);

            Shell restored = new Shell(mount(clone("restored", snapshot.id()), "node"));
            assertThat(restored.list(Tree.ROOT)).containsExactly("file");
            assertThat(restored.read("file")).isEqualTo(OLD);
            assertThat(source.read("file")).isEqualTo(NEW);
            assertThat(paced.get("UPLOAD at 2")).isLessThanOrEqualTo(4L * MIB);
            assertThat(snapshot.capacityBytes()).isEqualTo(OLD.length);
            assertThat(snapshot.sizeBytes()).isEqualTo(32 * MIB);
        });
    }

    @Test
    void aSnapshotWaitsForAMountThatUploadsSlowly() {
        simulate(() -> {
            Host slow = host("node")
                    .with((_, _, _, _) -> simulator
                            .spawn(() -> simulator.sleep(Duration.ofSeconds(70)))
                            .thenApply(_ -> true));
            mounts.add(volumes.mount(volume, slow, "east", losses::add));
            new Shell(mounts.getLast()).write("file", 0, OLD);
            assertThat(new Shell(mount(snapshot("s", volume), "reader")).read("file"))
                    .isEqualTo(OLD);
        });
    }

    @Test
    void aCloneAndItsSourceEachKeepTheirPrivilegeAndShareTheirPages() {
        simulate(() -> {
            store("file", OLD);
            Mount source = mount("node", "east");
            Mount clone = mount(clone("clone", volume), "node");
            assertThat(pages(clone)).hasSize(2).isEqualTo(pages(source));

            simulator.sleep(Duration.ofSeconds(5));
            List<ObjectId> before = chunks();
            new Shell(source).write("mine", 0, OLD);
            new Shell(clone).write("mine", 0, NEW);
            assertThat(chunks()).as("both acknowledged from their journals").isEqualTo(before);
            assertThat(new Shell(mount(clone.handle().volume(), "other", "west")).read("mine"))
                    .isEqualTo(NEW);
            assertThat(new Shell(mount("other", "west")).read("mine")).isEqualTo(OLD);
        });
    }

    @Test
    void aDeadMountDelaysASnapshotButKeepsItsJournal() {
        simulate(() -> {
            Mount dying = mount("node", "east");
            new Shell(dying).write("synced", 0, OLD);
            dying.sync();
            new Shell(dying).write("closed", 0, NEW);
            dying.detach();

            long began = simulator.now();
            VolumeRecord snapshot = snapshot("s", volume);
            assertThat(Duration.ofNanos(simulator.now() - began))
                    .isBetween(Duration.ofSeconds(45), Duration.ofSeconds(50));
            assertThat(new Shell(mount(snapshot, "rescue")).list(Tree.ROOT)).containsExactly("synced");
            simulator.sleep(Duration.ofMinutes(3));
            assertThat(new Shell(mount("node", "east")).read("closed")).isEqualTo(NEW);
            assertThat(losses).isEmpty();
        });
    }

    @ParameterizedTest
    @ValueSource(strings = {"012", "021", "102", "120", "201", "210"})
    void membersGoInAnyOrderAndTheLastHolderFreesTheSpace(String order) {
        simulate(() -> {
            store("file", OLD);
            String snapshot = snapshot("s", volume).id();
            List<String> members =
                    List.of(volume, snapshot, clone("clone", snapshot).id());
            store("file", NEW);

            List<String> left = new ArrayList<>(members);
            for (int next : order.chars().toArray()) {
                left.remove(members.get(next - '0'));
                volumes.delete(members.get(next - '0'));
                volumes.delete(members.get(next - '0'));
                janitorVisits(Duration.ofMinutes(1));
                long versions = left.stream().map(volume::equals).distinct().count();
                assertThat(TestStore.blockBytes(cluster) / MIB).isEqualTo(2 * versions);
                for (String member : left) {
                    Mount mount = mount(member, "reader", "west");
                    assertThat(new Shell(mount).read("file")).isEqualTo(member.equals(volume) ? NEW : OLD);
                    assertThat(mount.check(true).problems()).isEmpty();
                    mount.close();
                }
                assertThat(volumes.store().discarded()).isEmpty();
            }
            assertThat(TestStore.objects(cluster)).extracting(ObjectId::name).containsExactly("store");
        });
    }

    @Test
    void aMountFreesADeletedSnapshotThoughARelativeIsDead() {
        simulate(() -> {
            Shell source = new Shell(mount("node", "east"));
            Mount dead = mount(clone("clone", volume), "dead");
            new Shell(dead).write("unsynced", 0, new byte[10]);
            dead.detach();
            source.write("file", 0, OLD);
            VolumeRecord snapshot = snapshot("s", volume);
            source.remove("file");
            simulator.sleep(Duration.ofMinutes(1));
            assertThat(TestStore.blockBytes(cluster) / MIB).isEqualTo(2);

            volumes.delete(snapshot.id());
            simulator.sleep(Duration.ofSeconds(10));
            assertThat(chunks()).isEmpty();
            assertThat(new Shell(mount(dead.handle().volume(), "dead", "east")).read("unsynced"))
                    .hasSize(10);
        });
    }

    @Test
    void theJanitorDoesNotWaitForTheDeadMountOfADeletedClone() {
        simulate(() -> {
            Mount dead = mount(clone("clone", volume), "dead");
            new Shell(dead).write("file", 0, OLD);
            dead.sync();
            dead.detach();
            volumes.delete(dead.handle().volume());
            assertThat(janitorVisits(Duration.ofMinutes(1))).isEqualTo(1);
            assertThat(chunks()).isEmpty();
        });
    }

    @Test
    void aMountOfADeletedMemberStopsAndCanBeClosed() {
        simulate(() -> {
            Mount clone = mount(clone("clone", volume), "node");
            volumes.delete(clone.handle().volume());
            simulator.sleep(Duration.ofSeconds(10));
            assertThat(clone.problem()).contains("The volume was deleted.");
            assertThatThrownBy(() -> new Shell(clone).mkdir("late")).hasMessageContaining("was deleted");
            clone.close();
        });
    }

    @Test
    void aFamilyMovesToANewPlanOnceAndCompactionLeavesWhatItShares() {
        simulate(() -> {
            Mount writer = mount("writer", "east");
            for (int at = 0; at < 32 * 4096; at += 4096) {
                new Shell(writer).write("pieces", at, Arrays.copyOfRange(OLD, at, at + 4096));
                storeInABlock(writer);
            }
            VolumeRecord snapshot = snapshot("s", volume);
            assertThat(writer.collect().rewrittenBytes()).isZero();
            writer.close();
            volumes.delete(volume);
            clone("clone", snapshot.id());

            replan();
            janitorVisits(Duration.ofMinutes(2));
            assertThat(volumes.store().withoutSpentLayouts().pools()).containsExactly("later");
            assertOldPoolsEmpty();
            assertThat(chunks()).hasSize(32);
            assertThat(new Shell(mount(snapshot, "reader")).read("pieces")).isEqualTo(Arrays.copyOf(OLD, 32 * 4096));
        });
    }

    @Test
    void aCopyIsFinishedByTheNextCallWhereverItsCallerDied() {
        simulate(() -> {
            store("file", OLD);
            int deaths = 0;
            for (boolean died = true; died; deaths++) {
                String name = "s" + deaths;
                Volumes dying = new Volumes(diesAfter(deaths), "catalog");
                died = catchThrowable(() -> dying.snapshot(name, volume, host("controller"))) != null;
                VolumeRecord snapshot = snapshot(name, volume);
                assertThat(volumes.store().snapshots()).containsExactly(snapshot);
                Mount mount = mount(snapshot, "reader");
                assertThat(new Shell(mount).read("file")).isEqualTo(OLD);
                assertThat(mount.check(false).problems()).isEmpty();
                mount.close();
                volumes.delete(snapshot.id());
            }
            assertThat(deaths).isGreaterThan(10);
        });
    }

    @Test
    void anUnfinishedCloneKeepsItsDeletedSource() {
        simulate(() -> {
            store("file", OLD);
            for (int calls = 0; volumes.store().volumeNamed("clone").isEmpty(); calls++) {
                Volumes dying = new Volumes(diesAfter(calls), "catalog");
                assertThatThrownBy(() -> dying.clone("clone", "acme", "", 32 * MIB, volume, host("controller")))
                        .isInstanceOf(ObjectStoreException.class);
            }
            snapshot("relative", volume);
            volumes.delete(volume);
            janitorVisits(Duration.ofMinutes(7));
            assertThat(new Shell(mount(clone("clone", volume), "node")).read("file"))
                    .isEqualTo(OLD);
        });
    }

    @Test
    void badRequestsAreRefusedAndLeaveNothing() {
        simulate(() -> {
            store("file", OLD);
            VolumeRecord snapshot = snapshot("data", volume);
            String other = volumes.create("other", "acme", MIB).id();
            catalog.update(store -> store.withTenancy(new Tenancy("net", "acme", "media", List.of(), 36 * MIB)));
            StoreRecord before = volumes.store();

            assertThat(before.unclaimedBytes()).isEqualTo(MIB);
            assertRefused(EXISTS, "made from " + volume, () -> snapshot("data", other));
            assertRefused(EXISTS, "another name", () -> clone("data", snapshot.id()));
            assertRefused(NO_VOLUME, "no volume", () -> snapshot("s", "0000000000000000"));
            assertRefused(NO_VOLUME, "is a snapshot", () -> volumes.expand(snapshot.id(), MIB));
            assertRefused(
                    TOO_SMALL,
                    "at least",
                    () -> volumes.clone("c", "acme", "", MIB, snapshot.id(), host("controller")));
            assertRefused(FULL, "spec.capacity", () -> clone("c", snapshot.id()));
            assertRefused(FULL, "Delete a snapshot", () -> snapshot("s", volume));
            assertRefused(FULL, "more bytes", () -> volumes.expand(volume, 34 * MIB));
            assertThat(volumes.store()).isEqualTo(before);

            Shell frozen = new Shell(mount(snapshot, "rescue"));
            assertThatThrownBy(() -> frozen.write("file", 0, NEW)).hasMessage("EROFS");
            assertThatThrownBy(() -> frozen.remove("file")).hasMessage("EROFS");
        });
    }

    @Test
    void aFamilyHasALimit() {
        simulate(() -> {
            IntStream.range(1, Volumes.MOST_IN_FAMILY).forEach(i -> snapshot("s" + i, volume));
            assertRefused(FULL, "256", () -> snapshot("one more", volume));
        });
    }

    @Test
    void aMountThatReadsOnlyFormat1PutsASnapshotOff() {
        simulate(() -> {
            mount("old-node", "east");
            ObjectStore.Watch old = cluster.open(TestStore.ID)
                    .watch(
                            volumes.log(volumes.store().volumes().getFirst()).headId(),
                            _ -> CompletableFuture.completedFuture(
                                    new Encoder().number(1).toBytes()))
                    .join();
            assertRefused(OLD_AGENT, "old-node", () -> snapshot("s", volume));
            assertThat(volumes.store().snapshots()).isEmpty();
            old.close();
            assertThat(snapshot("s", volume).state()).isEqualTo(VolumeRecord.State.READY);
        });
    }

    private VolumeRecord snapshot(String name, String source) {
        return volumes.snapshot(name, source, host("controller"));
    }

    private VolumeRecord clone(String name, String source) {
        return volumes.clone(name, "acme", "", 32 * MIB, source, host("controller"));
    }

    private static List<PageKey> pages(Mount mount) {
        List<PageKey> keys = new ArrayList<>();
        assertThat(mount.pages("/", page -> keys.add(page.key()))).hasValue(1);
        return keys;
    }

    /** A process that makes so many calls to Ceph, and no more. */
    private ObjectStore diesAfter(int calls) {
        ObjectStore ceph = cluster.open(TestStore.ID);
        AtomicInteger left = new AtomicInteger(calls);
        return (ObjectStore) Proxy.newProxyInstance(
                getClass().getClassLoader(), new Class<?>[] {ObjectStore.class}, (_, method, arguments) -> {
                    if (left.getAndDecrement() <= 0) {
                        throw new ObjectStoreException(ObjectStoreException.Kind.UNAVAILABLE, "Killed.");
                    }
                    return method.invoke(ceph, arguments);
                });
    }
}
