package dev.stowage.volume;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stowage.volume.fs.Attributes;
import dev.stowage.volume.fs.Caller;
import dev.stowage.volume.fs.Directories;
import dev.stowage.volume.fs.Names;
import dev.stowage.volume.meta.Tree;
import java.lang.foreign.MemorySegment;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** File operations at their edges. */
class MountTest extends SimulatedMounts {
    @Test
    void aFullVolumeTakesOverwritesAndHasRoomAgainAfterADeletion() {
        simulate(() -> {
            Shell shell = new Shell(mount("writer", "east"));
            mount("other", "west");
            shell.write("all", 0, new byte[32 * MIB]);
            assertThatThrownBy(() -> shell.write("more", 0, new byte[1])).hasMessage("ENOSPC");
            shell.write("all", 5, TestStore.bytes(1, MIB));
            shell.remove("all");
            shell.write("more", 0, new byte[MIB]);
            assertThat(shell.files().space().usage().usedBytes()).isEqualTo(MIB);
        });
    }

    @Test
    void aListingEndsThoughItsReaderKeepsAddingFiles() {
        simulate(() -> {
            Shell shell = new Shell(mount("node", "east"));
            assertThat(shell.list(Tree.ROOT)).isEmpty();
            IntStream.range(0, 10).forEach(i -> shell.write("f" + i, 0, new byte[0]));
            List<String> seen = new ArrayList<>();
            List<Directories.Listed> page = shell.files().directories().list(9, Tree.ROOT, 0, 3, false);
            while (!page.isEmpty() && seen.size() < 100) {
                page.forEach(listed -> seen.add(new String(listed.entry().name(), UTF_8)));
                shell.write("made" + seen.size(), 0, new byte[0]);
                page = shell.files()
                        .directories()
                        .list(9, Tree.ROOT, page.getLast().entry().cookie(), 1, false);
            }
            assertThat(seen).containsExactly(".", "..", "f0", "f1", "f2", "f3", "f4", "f5", "f6", "f7", "f8", "f9");
        });
    }

    @Test
    void aBurstOfLargeChangesReachesTheLog() {
        simulate(() -> {
            Mount mount = mount("node", "east");
            for (int i = 0; i < 600; i++) {
                mount.fileSystem()
                        .attributes()
                        .setExtended(
                                Caller.ROOT,
                                Tree.ROOT,
                                Shell.name("user.a"),
                                TestStore.bytes(i, 64 << 10),
                                Attributes.Expect.ANY);
            }
            assertThat(mount("other", "west").fileSystem().attributes().getExtended(Tree.ROOT, Shell.name("user.a")))
                    .isEqualTo(TestStore.bytes(599, 64 << 10));
        });
    }

    @Test
    void aReaderCanOpenWhatItLookedUpJustBeforeItWasReplaced() {
        simulate(() -> {
            Shell shell = new Shell(mount("node", "east"));
            shell.write("file", 0, TestStore.bytes(1, 10));
            shell.write("draft", 0, TestStore.bytes(2, 10));
            long found = shell.stat("file").number();
            shell.files()
                    .names()
                    .rename(
                            Caller.ROOT,
                            Tree.ROOT,
                            Shell.name("draft"),
                            Tree.ROOT,
                            Shell.name("file"),
                            Names.RenameMode.REPLACE);
            assertThat(shell.read(shell.files().open(Caller.ROOT, found, false), found))
                    .isEqualTo(TestStore.bytes(1, 10));
        });
    }

    @Test
    void mappedPagesThatCannotBeWrittenAreReported() {
        simulate(() -> {
            Shell shell = new Shell(mount("node", "east"));
            shell.write("all", 0, new byte[32 * MIB]);
            Names.Created file = shell.files().names().create(Caller.ROOT, Tree.ROOT, Shell.name("mapped"), 0644, true);
            assertThatThrownBy(() -> shell.files()
                            .writes()
                            .writeBack(
                                    Caller.ROOT,
                                    file.handle(),
                                    file.inode().number(),
                                    0,
                                    MemorySegment.ofArray(new byte[4096])))
                    .hasMessage("ENOSPC");
            assertThat(losses).singleElement().asString().contains("/mapped", "ENOSPC");
        });
    }
}
