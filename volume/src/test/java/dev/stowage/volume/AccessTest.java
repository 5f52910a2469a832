package dev.stowage.volume;

import static dev.stowage.volume.VolumeException.Reason.ELSEWHERE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stowage.volume.fs.Caller;
import dev.stowage.volume.fs.Names;
import dev.stowage.volume.meta.Inode;
import dev.stowage.volume.meta.Tree;
import java.lang.foreign.MemorySegment;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** Who may use a mount, and how much of it: single-node volumes, mount groups and expansion. */
class AccessTest extends SimulatedMounts {
    @Test
    void ofTwoNodesThatRaceForAVolumeOneGetsItUntilItUnmounts() {
        simulate(() -> {
            List<Mount> racers = List.of(mount("one", "east"), mount("two", "west"));
            List<Boolean> won = racers.stream()
                    .map(mount -> simulator.spawn(mount::keepToThisNode).handle((_, failure) -> failure == null))
                    .toList()
                    .stream()
                    .map(CompletableFuture::join)
                    .toList();
            assertThat(won).containsExactlyInAnyOrder(true, false);
            racers.get(won.indexOf(true)).close();
            racers.get(won.indexOf(false)).keepToThisNode();
        });
    }

    @Test
    void aHoldOutlivesItsAgentButNotItsKernelMount() {
        simulate(() -> {
            Mount first = mount("one", "east");
            first.keepToThisNode();
            first.fileSystem().beginConnection();
            first.detach();
            Mount successor = mount("one", "east");
            new Shell(successor).mkdir("mine");
            Mount other = mount("two", "west");
            assertRefused(ELSEWHERE, "one has it", other::keepToThisNode);

            successor.fileSystem().beginConnection();
            other.keepToThisNode();
            new Shell(successor).mkdir("shared");
        });
    }

    @Test
    void aDeadHolderLosesTheVolumeAndItsHandlesNeverWriteAgain() {
        simulate(() -> {
            Mount first = mount("one", "east");
            Mount second = mount("two", "west");
            first.keepToThisNode();
            Names.Created disk =
                    first.fileSystem().names().create(Caller.ROOT, Tree.ROOT, Shell.name("disk"), 0644, true);
            first.detach();
            second.keepToThisNode();

            Mount back = mount("one", "east");
            assertThatThrownBy(() -> new Shell(back).mkdir("mine")).hasMessage("EIO");
            second.close();
            simulator.sleep(Duration.ofSeconds(5));
            assertThat(back.problem().orElseThrow()).contains("Restart the pod");
            assertThatThrownBy(() -> back.fileSystem()
                            .writes()
                            .write(
                                    Caller.ROOT,
                                    disk.handle(),
                                    disk.inode().number(),
                                    0,
                                    MemorySegment.ofArray(new byte[1])))
                    .hasMessage("EIO");
            new Shell(back).write("disk", 0, new byte[1]);
        });
    }

    @Test
    void aFencedHolderWritesOnlyOnceTheVolumeIsFreeAgain() {
        simulate(() -> {
            Mount first = mount("one", "east");
            Mount second = mount("two", "west");
            first.keepToThisNode();
            second.context()
                    .replica()
                    .append(List.of(second.sessions().getFirst().expiry()));
            second.keepToThisNode();
            simulator.sleep(Duration.ofSeconds(10));
            assertThatThrownBy(() -> new Shell(first).mkdir("mine")).hasMessage("EIO");
            assertThat(first.problem().orElseThrow()).contains("another has taken");

            second.close();
            simulator.sleep(Duration.ofSeconds(5));
            assertThat(first.problem()).isEmpty();
            new Shell(first).mkdir("mine");
        });
    }

    @Test
    void anExpansionIsUsableAtOnceAndNeverShrinks() {
        simulate(() -> {
            Mount idle = mount("idle", "west");
            Shell shell = new Shell(mount("node", "east"));
            shell.write("all", 0, new byte[32 * MIB]);
            volumes.expand(volume, 40 * MIB);
            shell.write("more", 0, new byte[MIB]);
            assertThat(volumes.expand(volume, MIB).capacityBytes()).isEqualTo(40 * MIB);
            simulator.sleep(Duration.ofSeconds(6));
            assertThat(idle.usage().capacityBytes()).isEqualTo(40 * MIB);
        });
    }

    @Test
    void aGroupGetsAllFilesWithoutAChangeToAny() {
        simulate(() -> {
            Mount mount = mount("node", "east");
            Shell shell = new Shell(mount);
            Shell elsewhere = new Shell(mount("other", "west"));
            shell.mkdir("dir");
            make(shell, "dir/old", 0600);

            long position = mount.context().replica().position();
            mount.grantGroups(Map.of("pod", 2000L));
            assertThat(mount.context().replica().position()).isEqualTo(position);
            make(shell, "dir/new", 0644);
            assertThat(Stream.of("dir", "dir/old", "dir/new").map(path -> access(shell, path)))
                    .containsExactly("2775 2000", "660 2000", "664 2000");
            assertThat(shell.files()
                            .directories()
                            .list(0, Tree.ROOT, 2, 1, true)
                            .getFirst()
                            .inode()
                            .get(Inode.GID))
                    .isEqualTo(2000);
            assertThat(access(elsewhere, "dir/old")).isEqualTo("600 0");
            assertThat(access(elsewhere, "dir/new")).isEqualTo("644 2000");

            mount.grantGroups(Map.of("pod", 2000L, "second pod", 3000L));
            assertThat(access(shell, "dir/old")).isEqualTo("666 3000");
            mount.grantGroups(Map.of());
            assertThat(access(shell, "dir/old")).isEqualTo("600 0");
        });
    }

    @Test
    void whatAPodMakesPrivateStaysSoUntilTheNextPodStarts() {
        simulate(() -> {
            Mount first = mount("node", "east");
            Shell before = new Shell(first);
            before.mkdir("pgdata");
            first.grantGroups(Map.of("pod", 2000L));
            before.files()
                    .attributes()
                    .set(Caller.ROOT, before.stat("pgdata").number(), Map.of(Inode.MODE, 0700L, Inode.GID, 5L));
            make(before, "key", 0600);
            first.detach();
            simulator.sleep(Duration.ofSeconds(1));

            Mount successor = mount("node", "east");
            Shell shell = new Shell(successor);
            assertThat(shell.files().attributes().get(Tree.ROOT).get(Inode.GID)).isEqualTo(2000);
            successor.grantGroups(Map.of("pod", 2000L));
            assertThat(Stream.of("pgdata", "key").map(path -> access(shell, path)))
                    .containsExactly("700 5", "600 2000");
            successor.grantGroups(Map.of("next pod", 2000L));
            assertThat(Stream.of("pgdata", "key").map(path -> access(shell, path)))
                    .containsExactly("2770 2000", "660 2000");
        });
    }

    private static void make(Shell shell, String path, int mode) {
        shell.files().names().make(Caller.ROOT, shell.parent(path), Shell.name(path), Inode.REGULAR | mode, 0);
    }

    private static String access(Shell shell, String path) {
        return Integer.toOctalString(shell.stat(path).mode() & 07777) + " "
                + shell.stat(path).get(Inode.GID);
    }
}
