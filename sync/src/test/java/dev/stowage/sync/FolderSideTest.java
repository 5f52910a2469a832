package dev.stowage.sync;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stowage.localceph.Command;
import dev.stowage.localceph.Folders;
import dev.stowage.sync.Options.Direction;
import dev.stowage.sync.Result.Problem;
import dev.stowage.sync.Result.Status;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class FolderSideTest extends SideContract {
    private final MemorySide remote = new MemorySide();

    @TempDir
    Path outside;

    private Path root;
    private Side side;

    @BeforeEach
    void open() {
        root = Folders.create(work.resolve("root"));
        side = FolderSide.plain(root);
    }

    @Override
    protected Side side() {
        return side;
    }

    @Override
    protected void write(String path, byte[] bytes) throws IOException {
        Files.createDirectories(root.resolve(path).getParent());
        Files.write(root.resolve(path), bytes);
    }

    @Test
    void neitherReadsNorWritesThroughALink() throws IOException {
        Files.writeString(outside.resolve("secret"), "secret");
        String version = FolderSide.plain(outside).stat("secret").orElseThrow().version();
        Files.createSymbolicLink(root.resolve("folder"), outside);
        Files.createSymbolicLink(root.resolve("file"), outside.resolve("secret"));
        remote.write("folder/planted", "x");
        remote.write("file", "x");

        Result result = run();

        assertThat(result.problems()).extracting(Problem::path).contains("file", "folder", "folder/planted");
        assertThat(remote.texts()).doesNotContainValue("secret");
        assertThatThrownBy(() -> read("folder/secret", version, 0, 6)).hasMessageContaining("symbolic link");
        assertThat(publish(new Change.Put(stage("folder/planted", "x"), null))).isInstanceOf(Outcome.Refused.class);
        assertThat(publish(new Change.Delete("folder/secret", version))).isInstanceOf(Outcome.Refused.class);
        assertThat(Folders.list(outside)).containsExactly(outside.resolve("secret"));
        assertThat(outside.resolve("secret")).hasContent("secret");
    }

    @Test
    void keepsNoStateBehindALink() throws IOException {
        Files.createSymbolicLink(root.resolve(Names.RESERVED), outside);
        remote.write("a", "x");

        assertThat(run().status()).isEqualTo(Status.FAILED);
        assertThat(outside).isEmptyDirectory();
    }

    @Test
    void takesNoFolderThatBecameALinkForDeleted() throws IOException {
        write("folder/a", "1");
        write("b", "2");
        run();
        Files.move(root.resolve("folder"), outside.resolve("folder"));
        Files.createSymbolicLink(root.resolve("folder"), outside.resolve("folder"));

        assertThat(run().deleted()).isZero();
        assertThat(remote.texts()).containsOnlyKeys("b", "folder/a");
    }

    @Test
    void deletesNothingForAMissingOrAnotherFolder() throws IOException {
        write("a", "1");
        run();
        Files.move(root, outside.resolve("unmounted"));
        assertThat(run().message()).contains("Cannot open the folder");

        write("stray", "2");

        assertThat(run().deleted()).isZero();
        assertThat(remote.texts()).containsOnlyKeys("a", "stray");
    }

    @Test
    void noticesAWriteThatKeepsSizeAndTime() throws IOException {
        write("a", "one");
        run();
        FileTime time = Files.getLastModifiedTime(root.resolve("a"));
        write("a", "two");
        Files.setLastModifiedTime(root.resolve("a"), time);

        run();

        assertThat(remote.texts()).containsEntry("a", "two");
    }

    @Test
    void failsAReadThatAWriterOvertakes() throws IOException {
        write("a", "0123");
        try (InputStream bytes = side.read("a", version("a"), 0, 4)) {
            assertThat(bytes.readNBytes(2)).hasSize(2);
            write("a", "abcd");
            assertThatThrownBy(() -> bytes.readNBytes(2)).isInstanceOf(ChangedException.class);
        }
    }

    @Test
    void removesTheFoldersThatADeletionEmpties() throws IOException {
        write("kept/gone/a", "1");
        write("kept/b", "2");
        run();
        remote.remove("kept/gone/a");

        assertThat(run().deleted()).isOne();
        assertThat(Folders.list(root.resolve("kept"))).containsExactly(root.resolve("kept/b"));
    }

    @Test
    void refusesAtOnceAFileThatCannotFit() {
        assertThatThrownBy(() -> side.stage(upload("huge", 1L << 60), 0, InputStream.nullInputStream()))
                .hasMessageContaining("are free");
    }

    @Test
    void aCopyOfAFolderIsAnotherSide() throws IOException {
        String identity = side.identity();
        Command.of("cp", "-a", root, outside.resolve("copy")).run();

        assertThat(FolderSide.plain(outside.resolve("copy")).identity()).isNotEqualTo(identity);
    }

    private Result run() {
        var options = new Options(Direction.BOTH, false, true, false, Exclusions.NONE);
        return new Synchroniser(side, remote, options, work.resolve("state"), work).run();
    }
}
