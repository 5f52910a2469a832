package dev.stowage.volume;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stowage.volume.fs.Caller;
import dev.stowage.volume.fs.Names;
import dev.stowage.volume.meta.RangeLock;
import dev.stowage.volume.meta.Tree;
import java.lang.foreign.MemorySegment;
import java.time.Duration;
import org.junit.jupiter.api.Test;

/** What follows the death of an agent or a node. */
class RecoveryTest extends SimulatedMounts {
    @Test
    void aSuccessorRecoversWhatWasOnlyInTheJournal() {
        simulate(() -> {
            Mount first = mount("node", "east");
            Shell shell = new Shell(first);
            shell.write("closed", 0, TestStore.bytes(1, 5000));
            Names.Created open = shell.files().names().create(Caller.ROOT, Tree.ROOT, Shell.name("open"), 0644, true);
            shell.files()
                    .writes()
                    .write(
                            Caller.ROOT,
                            open.handle(),
                            open.inode().number(),
                            0,
                            MemorySegment.ofArray(TestStore.bytes(2, 7000)));
            first.detach();
            assertThat(chunks()).isEmpty();
            mount("node", "east")
                    .fileSystem()
                    .writes()
                    .sync(open.handle(), open.inode().number());
            Shell other = new Shell(mount("other", "west"));
            assertThat(other.read("closed")).isEqualTo(TestStore.bytes(1, 5000));
            assertThat(other.read("open")).isEqualTo(TestStore.bytes(2, 7000));
            assertThat(losses).isEmpty();
        });
    }

    @Test
    void aFencedNodeReportsItsJournalAndNeverReplaysIt() {
        simulate(() -> {
            Mount first = mount("node", "east");
            Shell shell = new Shell(first);
            shell.mkdir("reports");
            shell.write("reports/q3", 0, "old".getBytes(UTF_8));
            first.sync();
            long inode = shell.stat("reports/q3").number();
            long handle = shell.files().open(Caller.ROOT, inode, true);
            shell.files().writes().write(Caller.ROOT, handle, inode, 0, MemorySegment.ofArray("one".getBytes(UTF_8)));
            first.detach();
            new Shell(mount("other", "west")).write("reports/q3", 0, "two".getBytes(UTF_8));
            Shell back = new Shell(mount("node", "east"));
            assertThat(back.read("reports/q3")).asString(UTF_8).isEqualTo("two");
            assertThatThrownBy(() -> back.files().writes().flush(handle, inode)).hasMessage("EIO");
            long reopened = back.files().open(Caller.ROOT, inode, true);
            assertThatThrownBy(() -> back.files().writes().sync(reopened, inode))
                    .hasMessage("EIO");
            back.files().writes().sync(reopened, inode);
            assertThatThrownBy(() -> back.files()
                            .names()
                            .remove(new Caller(0, 0, 8, 0, true), Tree.ROOT, Shell.name("reports"), true))
                    .hasMessage("EIO");
            assertThat(losses)
                    .singleElement()
                    .asString()
                    .contains("/reports/q3", "journal is kept in " + first.folder());
        });
    }

    @Test
    void aDeadNodesLockIsReleased() {
        simulate(() -> {
            Mount dying = mount("dying", "east");
            Shell waiter = new Shell(mount("waiter", "west"));
            waiter.write("file", 0, new byte[0]);
            long inode = waiter.stat("file").number();
            dying.fileSystem()
                    .locks()
                    .lock(
                            inode,
                            new RangeLock(
                                    1,
                                    dying.fileSystem().open(Caller.ROOT, inode, true),
                                    true,
                                    true,
                                    0,
                                    Long.MAX_VALUE,
                                    1));
            RangeLock wanted =
                    new RangeLock(1, waiter.files().open(Caller.ROOT, inode, true), true, false, 0, Long.MAX_VALUE, 1);
            assertThatThrownBy(() -> waiter.files().locks().lock(inode, wanted)).hasMessage("EAGAIN");
            dying.detach();
            long died = simulator.now();
            waiter.files().locks().awaitLock(inode, wanted, () -> false);
            assertThat(Duration.ofNanos(simulator.now() - died))
                    .isBetween(Duration.ofSeconds(40), Duration.ofSeconds(50));
        });
    }

    @Test
    void aCreateThatIsSentAgainGivesTheSameFileAndHandle() {
        simulate(() -> {
            Mount first = mount("node", "east");
            Names.Created created = first.fileSystem()
                    .names()
                    .create(new Caller(0, 0, 8, 0, false), Tree.ROOT, Shell.name("file"), 0644, true);
            first.detach();
            Names.Created again = mount("node", "east")
                    .fileSystem()
                    .names()
                    .create(new Caller(0, 0, 8, 1, true), Tree.ROOT, Shell.name("file"), 0644, true);
            assertThat(again.inode().number()).isEqualTo(created.inode().number());
            assertThat(again.handle()).isEqualTo(created.handle());
        });
    }
}
