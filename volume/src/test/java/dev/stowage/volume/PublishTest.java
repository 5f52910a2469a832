package dev.stowage.volume;

import static dev.stowage.volume.Shell.fields;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stowage.volume.fs.Caller;
import dev.stowage.volume.fs.FsException;
import dev.stowage.volume.meta.Inode;
import dev.stowage.volume.meta.Tree;
import java.lang.foreign.MemorySegment;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** Publishing a gang, and learning what others do. */
class PublishTest extends SimulatedMounts {
    private static final byte[] OLD = "old".getBytes(UTF_8);
    private static final byte[] NEW = "new".getBytes(UTF_8);

    @Test
    void aGangPassesWholeOrNamesEveryEntryInItsWay() {
        simulate(() -> {
            Shell a = new Shell(mount("a", "east"));
            Shell b = new Shell(mount("b", "west"));
            a.mkdir("was");
            a.mkdir("full");
            List.of("kept", "was/gone", "full/file").forEach(path -> a.write(path, 0, OLD));
            List.of("s1", "s2").forEach(path -> a.write(path, 0, NEW));
            String staged = a.version("s1");
            String kept = a.version("kept");
            String rest = fields("mkdir", "d", "750", "mkdir", "d/e", "755", "mkdir", "d", "700")
                    + fields("move", "s2", "*", "d/e/new", "-")
                    + fields(
                            "delete",
                            "was/gone",
                            a.version("was/gone"),
                            "rmdir",
                            "was",
                            "rmdir",
                            "full",
                            "rmdir",
                            "no/such")
                    + Bucket.entry("was", "-", 1, 10)
                    + fields("attr", "user.type", "text/plain");
            simulator.sleep(Duration.ofMillis(1));
            b.write("kept", 0, OLD);

            assertRefused(
                    a,
                    Caller.ROOT,
                    fields("move", "s1", staged, "kept", kept) + rest + fields("delete", "full", "*"),
                    "0 ECANCELED\n10 EISDIR\n");
            assertThat(b.list(Tree.ROOT)).containsExactly("was", "full", "kept", "s1", "s2");

            a.publish(fields("move", "s1", staged, "kept", a.version("kept")) + rest);
            assertThat(b.list(Tree.ROOT)).containsExactly("full", "kept", "d", "was");
            assertThat(b.read("kept")).isEqualTo(NEW);
            assertThat(b.read("d/e/new")).isEqualTo(NEW);
            assertThat(b.version("kept")).isEqualTo(staged);
            assertThat(b.stat("d").mode()).isEqualTo(Inode.DIRECTORY | 0750);
            assertThat(b.files().attributes().getExtended(b.stat("was").number(), Shell.name("user.type")))
                    .asString(UTF_8)
                    .isEqualTo("text/plain");
            assertThatThrownBy(() -> a.control("", "publish.1")).hasMessage("ENODATA");
            assertThat(mounts.getLast().check(true).problems()).isEmpty();
        });
    }

    @Test
    void aChangeThatOnlyTheLogHasStopsAReplacement() {
        simulate(() -> {
            Shell a = new Shell(mount("a", "east"));
            Shell b = new Shell(mount("b", "west"));
            a.write("file", 0, OLD);
            a.write("staged", 0, NEW);
            String version = a.version("file");
            long inode = a.stat("file").number();
            b.files()
                    .writes()
                    .write(Caller.ROOT, b.files().open(Caller.ROOT, inode, true), inode, 3, MemorySegment.ofArray(NEW));
            b.files().reads().seek(inode, 0, true);
            simulator.sleep(Duration.ofMillis(300));
            assertThat(a.version("file")).as("what the publisher's replica has").isEqualTo(version);

            assertRefused(a, Caller.ROOT, fields("move", "file", version, "elsewhere", "-"), "0 ECANCELED\n");
        });
    }

    @Test
    void aFileThatIsOpenForWritingAnywhereIsKnownAndStays() {
        simulate(() -> {
            Shell a = new Shell(mount("a", "east"));
            Shell b = new Shell(mount("b", "west"));
            a.write("file", 0, OLD);
            long inode = a.stat("file").number();
            b.files().open(Caller.ROOT, inode, false);
            for (Shell writer : List.of(a, b)) {
                assertThat(a.control("file", "writing")).isEqualTo("no");
                long handle = writer.files().open(Caller.ROOT, inode, true);
                assertThat(a.control("file", "writing")).isEqualTo("yes");
                assertRefused(a, Caller.ROOT, fields("delete", "file", a.version("file")), "0 EBUSY\n");
                assertRefused(a, Caller.ROOT, Bucket.entry("file", "*", 1, 1), "0 EBUSY\n");
                writer.files().release(handle, inode);
            }

            // As the pages of a mapping arrive: after the last close, and with nobody waiting for the log.
            long handle = b.files().open(Caller.ROOT, inode, true);
            b.files().writes().write(Caller.ROOT, handle, inode, 0, MemorySegment.ofArray(NEW));
            b.files().release(handle, inode);
            assertThat(a.control("file", "writing")).isEqualTo("yes");
            simulator.sleep(Duration.ofMillis(300));
            assertThat(a.control("file", "writing")).isEqualTo("no");
            assertThat(a.read("file")).isEqualTo(NEW);

            mounts.getLast().detach();
            assertThat(a.control("file", "writing")).isEqualTo("unknown");
            assertRefused(a, Caller.ROOT, fields("delete", "file", a.version("file")), "0 EBUSY\n");
            assertRefused(a, Caller.ROOT, Bucket.entry("first", "-", 1, 1), "0 EBUSY\n");
            simulator.sleep(Duration.ofMinutes(1));
            a.publish(fields("delete", "file", a.version("file")) + Bucket.entry("first", "-", 1, 1));
        });
    }

    @Test
    void theCallersPermissionsHoldAndNoPathLeavesTheFolder() {
        simulate(() -> {
            Shell shell = new Shell(mount("a", "east"));
            Caller user = new Caller(1000, 2000, 0, 0, false);
            Map.of("closed", 0700L, "listed", 0755L, "sticky", 01777L, "denied", 0707L)
                    .forEach((name, mode) -> {
                        shell.mkdir(name);
                        shell.write(name + "/file", 0, OLD);
                        shell.files()
                                .attributes()
                                .set(Caller.ROOT, shell.stat(name).number(), Map.of(Inode.MODE, mode));
                    });
            shell.files().names().symlink(Caller.ROOT, Tree.ROOT, Shell.name("link"), "sticky".getBytes(UTF_8));

            assertRefused(
                    shell,
                    user,
                    fields("delete", "closed/file", "-", "mkdir", "listed/new", "755", "delete", "sticky/file", "*")
                            + fields(
                                    "move",
                                    "listed/file",
                                    "*",
                                    "mine",
                                    "-",
                                    "delete",
                                    "denied/file",
                                    "*",
                                    "mkdir",
                                    "link/new",
                                    "755"),
                    "0 EACCES\n1 EACCES\n2 EPERM\n3 EACCES\n4 EACCES\n5 ENOTDIR\n");
            assertRefused(shell, user, fields("list", "closed/file"), "-1 EACCES\n");
            for (String path : List.of("", "/a", "a/", "..", "sticky/../a", "./a", "sticky//a")) {
                assertRefused(shell, user, fields("rmdir", "a", "mkdir", path, "755"), "1 EINVAL\n");
            }

            mounts.getFirst().grantGroups(Map.of("pod", 2000L));
            shell.publish(user, fields("outside", "closed/new", "-", 1, 1, "4755", Bucket.ID, 1));
            assertThat(List.of(Inode.UID, Inode.GID, Inode.MODE))
                    .map(shell.stat("closed/new")::get)
                    .containsExactly(1000L, 2000L, 0100775L);
        });
    }

    @Test
    void aRequestThatComesAgainAfterARestartIsCarriedOutOnce() {
        simulate(() -> {
            Shell first = new Shell(mount("a", "east"));
            first.write("staged", 0, NEW);
            first.write(
                    "list",
                    0,
                    fields("move", "staged", "*", "file", "-", "delete", "list", "*")
                            .getBytes(UTF_8));
            first.publish(new Caller(0, 0, 7, 1, false), fields("list", "list"));
            mounts.getFirst().detach();

            Shell second = new Shell(mount("a", "east"));
            second.publish(new Caller(0, 0, 7, 2, true), fields("list", "list"));
            assertThat(second.list(Tree.ROOT)).containsExactly("file");
            assertRefused(second, new Caller(0, 0, 8, 2, true), fields("list", "list"), "-1 ENOENT\n");
        });
    }

    @Test
    void theLargestGangPassesAndALargerOneIsRefused() {
        simulate(() -> {
            Shell a = new Shell(mount("a", "east"));
            String most = IntStream.range(0, 10_000)
                    .mapToObj(i -> Bucket.entry("file" + i, "-", i, 1L << 40))
                    .collect(Collectors.joining());
            assertRefused(a, Caller.ROOT, most + fields("rmdir", "a"), "-1 E2BIG\n");
            a.write("list", 0, most.getBytes(UTF_8));
            a.publish(fields("list", "list"));
            mounts.getFirst().sync();
            assertThat(new Shell(mount("b", "west")).list(Tree.ROOT)).hasSize(10_001);
        });
    }

    @Test
    void aListWaitsForItsStoresShareOfTheNodesMemory() {
        simulate(() -> {
            Host host = host("a");
            mounts.add(volumes.mount(volume, host, "east", losses::add));
            Shell shell = new Shell(mounts.getFirst());
            shell.write("list", 0, fields("mkdir", "made", "755").getBytes(UTF_8));
            String user = "lists of " + TestStore.ID;
            assertThat(host.forSources().take(user, Long.MAX_VALUE, Duration.ZERO))
                    .isTrue();
            assertRefused(shell, Caller.ROOT, fields("list", "list"), "-1 EAGAIN\n");

            host.forSources().giveBack(user, Long.MAX_VALUE);
            shell.publish(fields("list", "list"));
            assertThat(host.forSources().take(user, Long.MAX_VALUE, Duration.ZERO))
                    .as("all was given back")
                    .isTrue();
        });
    }

    @Test
    void aDamagedManifestIsRefusedOrCarriedOutButNeverAFault() {
        simulate(() -> {
            Shell shell = new Shell(mount("a", "east"));
            String sound = fields("mkdir", "d", "755")
                    + Bucket.entry("d/f", "*", 1, 10)
                    + fields(
                            "attr", "user.a", "b", "move", "d/f", "*", "g", "*", "delete", "g", "*", "delete", "h", "-",
                            "rmdir", "d");
            SplittableRandom random = new SplittableRandom(1);
            int refused = 0;
            for (int i = 0; i < 500; i++) {
                StringBuilder damaged = new StringBuilder(sound);
                int at = random.nextInt(sound.length());
                damaged.replace(
                        at,
                        at + random.nextInt(3),
                        List.of("", "\0", "/", "-", "9".repeat(19), ":", "d").get(random.nextInt(7)));
                try {
                    shell.publish(damaged.toString());
                } catch (FsException e) {
                    refused++;
                }
            }
            assertThat(refused).isBetween(100, 480);
            mounts.getFirst().sync();
            assertThat(mounts.getFirst().check(true).problems()).isEmpty();
        });
    }

    @Test
    void theFeedNamesWhatAnyNodeChanged() {
        simulate(() -> {
            Shell a = new Shell(mount("a", "east"));
            Shell b = new Shell(mount("b", "west"));
            a.mkdir("d");
            List.of("one", "two", "quiet").forEach(path -> a.write(path, 0, OLD));
            String token = a.control("", "changes").strip();
            a.write("one", 0, NEW);
            b.write("two", 0, NEW);
            b.mkdir("d/e");

            List<String> answer = a.control("", "changes." + token).lines().toList();
            assertThat(answer.stream().skip(1).map(Long::valueOf))
                    .containsExactlyInAnyOrder(
                            a.stat("one").number(),
                            a.stat("two").number(),
                            a.stat("d").number());
            assertThat(a.control("", "changes." + answer.getFirst())).isEqualTo(answer.getFirst() + "\n");
            assertThat(b.control("", "changes." + token)).endsWith("\nall\n");

            IntStream.range(0, 2001).forEach(i -> a.write("d/" + i, 0, NEW));
            assertThat(a.control("", "changes." + token)).endsWith("\nall\n");
        });
    }

    private static void assertRefused(Shell shell, Caller caller, String manifest, String lines) {
        assertThatThrownBy(() -> shell.publish(caller, manifest)).hasMessage(lines.split("[ \n]", -1)[1]);
        assertThat(shell.control(caller, Tree.ROOT, "publish.1")).isEqualTo(lines);
    }
}
