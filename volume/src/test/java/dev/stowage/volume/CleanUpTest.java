package dev.stowage.volume;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stowage.volume.catalog.StoreRecord;
import dev.stowage.volume.fs.Caller;
import dev.stowage.volume.fs.Limits;
import dev.stowage.volume.fs.Names;
import dev.stowage.volume.fs.Writes;
import dev.stowage.volume.log.Log;
import dev.stowage.volume.meta.Change;
import dev.stowage.volume.meta.Inode;
import dev.stowage.volume.meta.LogEntry;
import dev.stowage.volume.meta.Tree;
import java.lang.foreign.MemorySegment;
import java.time.Duration;
import java.util.Arrays;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Reclaiming space, compacting, and moving to a new plan. */
class CleanUpTest extends SimulatedMounts {
    @Test
    void aNewPlanEmptiesTheOldPoolsWhileTheVolumeIsInUse() {
        simulate(() -> {
            Shell writer = new Shell(mount("writer", "east"));
            Shell reader = new Shell(mount("reader", "west"));
            writer.write("old", 0, TestStore.bytes(1, 9 * MIB));
            replan();
            for (int i = 0;
                    catalog.update(StoreRecord::withoutSpentLayouts)
                                    .orElseThrow()
                                    .layouts()
                                    .size()
                            > 1;
                    i++) {
                writer.write("new", 0, TestStore.bytes(i, 1000));
                assertThat(reader.read("old")).isEqualTo(TestStore.bytes(1, 9 * MIB));
                assertThat(reader.read("new")).isEqualTo(TestStore.bytes(i, 1000));
                simulator.sleep(Duration.ofSeconds(1));
            }
            assertOldPoolsEmpty();
            assertThat(new Shell(mount("late", "east")).read("old")).isEqualTo(TestStore.bytes(1, 9 * MIB));
            assertThat(paced.get("BACKGROUND at 3")).isBetween(18L * MIB, 19L * MIB);
        });
    }

    @Test
    void theJanitorMovesAndCleansAVolumeThatNobodyMountsAndThenRests() {
        simulate(() -> {
            Mount mount = mount("writer", "east");
            Shell shell = new Shell(mount);
            IntStream.range(0, 4).forEach(i -> shell.write("packed" + i, 0, TestStore.bytes(i, MIB)));
            IntStream.range(1, 4).forEach(i -> shell.remove("packed" + i));
            mount.close();
            assertThat(janitorVisits(Duration.ofMinutes(7))).isEqualTo(1);
            assertThat(TestStore.blockBytes(cluster)).isBetween((long) MIB, MIB + 1024L);
            assertThat(janitorVisits(Duration.ofMinutes(7))).isZero();
            replan();
            assertThat(janitorVisits(Duration.ofMinutes(2))).isEqualTo(1);
            assertThat(volumes.store().withoutSpentLayouts().pools()).containsExactly("later");
            assertOldPoolsEmpty();
            assertThat(new Shell(mount("reader", "west")).read("packed0")).isEqualTo(TestStore.bytes(0, MIB));
        });
    }

    @Test
    void theJanitorLeavesASilentNodeItsSession() {
        simulate(() -> {
            Mount mount = mount("node", "east");
            new Shell(mount).write("unsynced", 0, TestStore.bytes(1, 1000));
            mount.detach();
            assertThat(janitorVisits(Duration.ofMinutes(20))).isZero();
            assertThat(new Shell(mount("node", "east")).read("unsynced")).isEqualTo(TestStore.bytes(1, 1000));
        });
    }

    @Test
    void rewritingAFileAHundredTimesLeavesOneCopy() {
        simulate(() -> {
            Shell writer = new Shell(mount("writer", "east"));
            Shell reader = new Shell(mount("reader", "west"));
            IntStream.range(0, 100).forEach(i -> writer.write("file", 0, TestStore.bytes(i, MIB)));
            simulator.sleep(Duration.ofSeconds(10));
            assertThat(TestStore.blockBytes(cluster)).isBetween((long) MIB, MIB + 1024L);
            assertThat(reader.read("file")).isEqualTo(TestStore.bytes(99, MIB));
        });
    }

    @Test
    void aMostlyDeadBlockAndAFragmentedFileAreRewritten() {
        byte[] data = TestStore.bytes(3, MIB);
        simulate(() -> {
            Mount mount = mount("writer", "east");
            Shell shell = new Shell(mount);
            IntStream.range(0, 4).forEach(i -> shell.write("packed" + i, 0, TestStore.bytes(i, MIB)));
            IntStream.range(1, 4).forEach(i -> shell.remove("packed" + i));
            for (int at = 0; at < MIB; at += 4096) {
                shell.write("pieces", at, Arrays.copyOfRange(data, at, at + 4096));
                storeInABlock(mount);
            }
            Inode before = shell.stat("pieces");
            assertThat(chunks()).hasSizeGreaterThan(256);
            simulator.sleep(Duration.ofSeconds(40));
            assertThat(chunks()).hasSizeLessThanOrEqualTo(4);
            assertThat(TestStore.blockBytes(cluster)).isBetween(2L * MIB, 2L * MIB + 1024);
            assertThat(shell.read("pieces")).isEqualTo(data);
            assertThat(shell.read("packed0")).isEqualTo(TestStore.bytes(0, MIB));
            assertThat(shell.stat("pieces").get(Inode.CTIME)).isEqualTo(before.get(Inode.CTIME));
        });
    }

    @Test
    void aFileThatAnotherNodeUnlinkedStaysUntilItIsClosed() {
        simulate(() -> {
            Shell remover = new Shell(mount("remover", "east"));
            Shell holder = new Shell(mount("holder", "west"));
            remover.write("file", 0, TestStore.bytes(4, MIB));
            long inode = holder.stat("file").number();
            long handle = holder.files().open(Caller.ROOT, inode, false);
            remover.remove("file");
            simulator.sleep(Duration.ofSeconds(60));
            assertThat(holder.read(handle, inode)).isEqualTo(TestStore.bytes(4, MIB));
            holder.files().release(handle, inode);
            simulator.sleep(Duration.ofSeconds(15));
            assertThat(chunks()).isEmpty();
        });
    }

    @ParameterizedTest
    @ValueSource(strings = {"truncate", "punch", "unlink"})
    void manyExtentsGoInSeveralTransactions(String how) {
        simulate(() -> {
            Mount mount = mount("node", "east");
            Shell shell = new Shell(mount);
            Names.Created file = shell.files().names().create(Caller.ROOT, Tree.ROOT, Shell.name("file"), 0644, true);
            long inode = file.inode().number();
            for (int i = 0; i < 3 * Limits.EXTENTS_AT_ONCE; i++) {
                shell.files()
                        .writes()
                        .write(Caller.ROOT, file.handle(), inode, 2L * i, MemorySegment.ofArray(new byte[] {1}));
            }
            shell.files().release(file.handle(), inode);
            mount.sync();
            switch (how) {
                case "truncate" -> shell.files().attributes().set(Caller.ROOT, inode, Map.of(Inode.SIZE, 3L));
                case "punch" ->
                    shell.files().writes().allocate(Caller.ROOT, inode, Writes.Allocation.PUNCH, 3, MIB, true);
                default -> shell.remove("file");
            }
            simulator.sleep(Duration.ofSeconds(2));
            assertThat(mount.usage().usedBytes()).isEqualTo(how.equals("unlink") ? 0 : 2);
            assertThat(mount.check(true).problems()).isEmpty();
            Log log = volumes.log(volumes.store().volumes().getFirst());
            assertThat(log.read(log.head().head().cursor()).orElseThrow().items().stream()
                            .flatMap(item -> item.entry() instanceof LogEntry.Batch batch
                                    ? batch.gangs().stream()
                                    : Stream.empty())
                            .filter(gang -> gang.changes().anyMatch(Change.Punch.class::isInstance)))
                    .hasSizeGreaterThanOrEqualTo(3);
        });
    }
}
