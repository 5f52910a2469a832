package dev.stowage.volume;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stowage.ceph.ObjectId;
import dev.stowage.ceph.ObjectStore;
import dev.stowage.volume.catalog.VolumeRecord;
import dev.stowage.volume.codec.Encoder;
import dev.stowage.volume.fs.Caller;
import dev.stowage.volume.fs.Names;
import dev.stowage.volume.fs.Sources;
import dev.stowage.volume.fs.Writes;
import dev.stowage.volume.log.Log;
import dev.stowage.volume.meta.Inode;
import dev.stowage.volume.meta.Keys;
import dev.stowage.volume.meta.Tree;
import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Files whose bytes lie in an outside source. */
class LazyFilesTest extends SimulatedMounts {
    private final Bucket bucket = new Bucket();

    @Test
    void readersShareOneFetchWhichIsStoredAndIsNoChange() {
        simulate(() -> {
            Shell a = connected(mount("a", "east"));
            Shell b = new Shell(mount("b", "west"));
            a.publish(Bucket.entry("file", "-", 1, 9 * MIB));
            String version = a.version("file");
            String token = b.control("", "changes").strip();
            assertThat(a.files().space().usage().usedBytes()).isZero();
            assertThat(b.stat("file").get(Inode.ALLOCATED)).isEqualTo(9 * MIB);
            assertThat(b.control("file", "outside")).isEqualTo(Shell.fields(9 * MIB, Bucket.ID, 1));

            bucket.meanwhile = () -> simulator.sleep(Duration.ofMillis(50));
            byte[] content = TestStore.bytes(1, 9 * MIB);
            Stream.generate(() -> simulator.spawn(() -> assertSame(a.read("file"), content)))
                    .limit(3)
                    .toList()
                    .forEach(CompletableFuture::join);
            simulator.sleep(Duration.ofSeconds(5));

            assertSame(b.read("file"), content);
            assertThat(bucket.fetchedBytes).isEqualTo(9 * MIB);
            assertThat(b.version("file")).isEqualTo(version);
            assertThat(b.control("", "changes." + token)).isEqualTo(token + "\n");
            assertThat(b.control("file", "outside")).isEqualTo(Shell.fields(0));
            assertThat(b.files().space().usage().usedBytes()).isEqualTo(9 * MIB);
            assertSound();
        });
    }

    @Test
    void aWriteOfAnotherNodeDuringTheFetchIsNotOverwritten() {
        simulate(() -> {
            Shell a = connected(mount("a", "east"));
            Shell b = connected(mount("b", "west"));
            a.publish(Bucket.entry("file", "-", 1, 5000));
            byte[] written = TestStore.bytes(2, 1000);
            // Written back to the log without a word to the reader's node, whose replica is then behind.
            bucket.meanwhile = () -> {
                bucket.meanwhile = () -> {};
                long inode = b.stat("file").number();
                b.files()
                        .writes()
                        .write(
                                Caller.ROOT,
                                b.files().open(Caller.ROOT, inode, true),
                                inode,
                                2000,
                                MemorySegment.ofArray(written));
                b.control("file", "outside");
                simulator.sleep(Duration.ofMillis(300));
            };
            a.read("file");
            simulator.sleep(Duration.ofSeconds(5));

            assertSame(
                    a.read("file"),
                    ByteBuffer.wrap(TestStore.bytes(1, 5000)).put(2000, written).array());
            assertSound();
        });
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 2, 3, 4})
    void randomChangesGiveTheBytesThatAnArrayWould(int seed) {
        simulate(() -> {
            if (seed % 2 == 0) {
                TestStore.encrypt(catalog);
            }
            Mount mount = mount(volumes.create("other", "acme", 32 * MIB), "a");
            List<Shell> nodes = seed <= 2
                    ? List.of(connected(mount))
                    : List.of(connected(mount), connected(mount(mount.handle().volume(), "b", "west")));
            SplittableRandom random = new SplittableRandom(seed);
            bucket.meanwhile = () -> simulator.sleep(simulator.upTo(Duration.ofMillis(20)));
            byte[] model = {};
            for (int step = 0; step < 125; step++) {
                Shell shell = nodes.get(random.nextInt(nodes.size()));
                if (step % 25 == 0) {
                    model = TestStore.bytes(step, 20_000);
                    shell.publish(Bucket.entry("file", "*", step, model.length));
                }
                model = change(shell, random, model);
                if (step % 25 == 24) {
                    mount.collect();
                    assertSame(shell.read("file"), model);
                    assertSound();
                }
            }
        });
    }

    private static byte[] change(Shell shell, SplittableRandom random, byte[] model) {
        long inode = shell.stat("file").number();
        int offset = random.nextInt(model.length);
        int length = 1 + random.nextInt(Math.min(600, model.length - offset));
        switch (random.nextInt(8)) {
            case 0 -> {
                int size = model.length - 500 + random.nextInt(1000);
                shell.files().attributes().set(Caller.ROOT, inode, Map.of(Inode.SIZE, (long) size));
                return Arrays.copyOf(model, size);
            }
            case 1 -> {
                shell.files().writes().allocate(Caller.ROOT, inode, Writes.Allocation.PUNCH, offset, length, true);
                Arrays.fill(model, offset, offset + length, (byte) 0);
            }
            case 2 -> {
                byte[] read = new byte[length];
                long handle = shell.files().open(Caller.ROOT, inode, false);
                shell.files().reads().read(handle, inode, offset, MemorySegment.ofArray(read));
                shell.files().release(handle, inode);
                assertSame(read, Arrays.copyOfRange(model, offset, offset + length));
            }
            default -> {
                byte[] data = TestStore.bytes(random.nextLong(), length);
                shell.write("file", offset, data);
                System.arraycopy(data, 0, model, offset, length);
            }
        }
        return model;
    }

    @Test
    void aSnapshotServesWithoutStoringAndACloneStoresForItself() {
        simulate(() -> {
            Shell source = connected(mount("a", "east"));
            source.publish(Bucket.entry("file", "-", 1, MIB));
            VolumeRecord snapshot = volumes.snapshot("then", volume, host("copier"));
            Mount cloned = mount(volumes.clone("clone", "acme", "", 32 * MIB, volume, host("copier")), "c");
            Shell frozen = connected(mount(snapshot, "b"));
            Shell clone = connected(cloned);
            clone.files()
                    .names()
                    .rename(
                            Caller.ROOT,
                            Tree.ROOT,
                            Shell.name("file"),
                            Tree.ROOT,
                            Shell.name("moved"),
                            Names.RenameMode.REPLACE);

            assertSame(frozen.read("file"), TestStore.bytes(1, MIB));
            assertSame(clone.read("moved"), TestStore.bytes(1, MIB));
            simulator.sleep(Duration.ofSeconds(5));

            assertThat(bucket.fetchedBytes).isEqualTo(2 * MIB);
            assertThat(Stream.of(source, frozen, clone)
                            .map(shell -> shell.files().space().usage().usedBytes()))
                    .containsExactly(0L, 0L, (long) MIB);
            assertThatThrownBy(() -> frozen.control("file", "fetch")).hasMessage("EROFS");
            assertThat(cloned.isRelatedTo(mounts.getFirst().handle())).isTrue();
            assertThat(cloned.isRelatedTo(
                            mount(volumes.create("other", "acme", MIB), "d").handle()))
                    .isFalse();
            assertSound();
        });
    }

    @Test
    void aFileLargerThanTheVolumeIsReadWholeAndLeavesRoomForWriters() {
        simulate(() -> {
            Shell shell = connected(mount(volumes.create("small", "acme", 9 * MIB), "a"));
            shell.publish(Bucket.entry("file", "-", 1, 13 * MIB));

            assertSame(shell.read("file"), TestStore.bytes(1, 13 * MIB));
            simulator.sleep(Duration.ofSeconds(5));

            assertThat(bucket.fetchedBytes).isEqualTo(13 * MIB);
            assertThat(shell.files().space().usage().usedBytes()).isBetween(4L * MIB, 8L * MIB);
            shell.write("own", 0, new byte[MIB / 2]);
            assertThatThrownBy(() -> shell.control("file", "fetch")).hasMessage("ENOSPC");
            assertThatThrownBy(() -> shell.write("file", 0, new byte[13 * MIB])).hasMessage("ENOSPC");
            assertSound();
        });
    }

    @Test
    void aSourceThatIsGoneGivesAnErrorAndOneEventAndMayComeBack() {
        simulate(() -> {
            Shell shell = connected(mount("a", "east"));
            shell.publish(Bucket.entry("one", "-", 1, 100) + Bucket.entry("two", "-", 2, 100));
            bucket.meanwhile = () -> {
                throw new Sources.Failure("The object has changed.", true);
            };
            assertThatThrownBy(() -> shell.read("one")).hasMessage("EIO");
            assertThatThrownBy(() -> shell.control("two", "fetch")).hasMessage("EIO");
            assertThat(bucket.events).singleElement().asString().endsWith("The object has changed.");

            long back = simulator.now() + Duration.ofSeconds(30).toNanos();
            bucket.meanwhile = () -> {
                if (simulator.now() < back) {
                    throw new Sources.Failure("Its worker is starting.", false);
                }
            };
            simulator.sleep(Duration.ofSeconds(5));
            assertSame(shell.read("one"), TestStore.bytes(1, 100));

            shell.files().fetchFrom((_, _, _, length) -> new byte[length - 1]);
            assertThatThrownBy(() -> shell.read("two")).hasMessage("EIO");
        });
    }

    @Test
    void theMountsOfOneStoreTogetherFetchNoMoreThanItsShareOfTheNodesMemory() {
        simulate(() -> {
            Host host = host("a");
            long[] nowAndMost = {0, 0};
            List<CompletableFuture<Void>> readers = new ArrayList<>();
            for (String name : List.of("one", "two")) {
                mounts.add(volumes.mount(volumes.create(name, "acme", MIB).id(), host, "east", losses::add));
                Shell shell = new Shell(mounts.getLast());
                shell.files().fetchFrom((_, _, _, length) -> {
                    nowAndMost[1] = Math.max(nowAndMost[1], nowAndMost[0] += length);
                    simulator.sleep(Duration.ofSeconds(5));
                    nowAndMost[0] -= length;
                    return new byte[length];
                });
                shell.publish(Bucket.entry("file", "-", 1, 100 * MIB));
                long inode = shell.stat("file").number();
                IntStream.range(0, 12)
                        .forEach(i -> readers.add(simulator.spawn(() -> shell.files()
                                .reads()
                                .read(
                                        shell.files().open(Caller.ROOT, inode, false),
                                        inode,
                                        i * 8L * MIB,
                                        MemorySegment.ofArray(new byte[1])))));
            }
            readers.forEach(CompletableFuture::join);
            assertThat(nowAndMost[1]).isEqualTo(32 * MIB);
            assertThat(host.forSources().take("fetches of " + TestStore.ID, 32 * MIB, Duration.ofSeconds(10)))
                    .as("all was given back")
                    .isTrue();
        });
    }

    @Test
    void onlyTheFirstLazyFileMakesFormat3AndNotUnderAnOldMount() {
        simulate(() -> {
            Mount mount = mount("a", "east");
            Shell shell = connected(mount);
            mount("b", "west");
            Log log = mount.context().replica().log();
            ObjectStore.Watch old = cluster.open(TestStore.ID)
                    .watch(
                            log.headId(),
                            _ -> CompletableFuture.completedFuture(
                                    new Encoder().number(2).number(2).toBytes()))
                    .join();
            assertThatThrownBy(() -> shell.publish(Bucket.entry("file", "-", 1, 100)))
                    .hasMessage("EOPNOTSUPP");
            shell.publish(Shell.fields("mkdir", "plain", "755"));
            mount.collect();
            assertThat(versionOf(log.headId())).isEqualTo(1);

            old.close();
            shell.publish(Bucket.entry("file", "-", 1, 100));
            mount.collect();
            assertThat(versionOf(log.headId())).isEqualTo(3);
            assertThat(Stream.of(Keys.CURSOR, Keys.CURSOR_2, Keys.CURSOR_3)
                            .map(mount.context().decided()::has))
                    .containsExactly(false, false, true);
        });
    }

    private int versionOf(ObjectId object) {
        return cluster.open(TestStore.ID).get(object, 0, 1).join().bytes()[0];
    }

    private Shell connected(Mount mount) {
        mount.fileSystem().fetchFrom(bucket);
        return new Shell(mount);
    }

    private void assertSound() {
        for (Mount mount : mounts) {
            mount.sync();
            assertThat(mount.check(true).problems()).isEmpty();
        }
        assertThat(losses).isEmpty();
    }

    private static void assertSame(byte[] read, byte[] expected) {
        assertThat(Arrays.mismatch(read, expected)).as("the first wrong byte").isEqualTo(-1);
    }
}
