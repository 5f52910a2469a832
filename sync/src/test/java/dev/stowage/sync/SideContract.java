package dev.stowage.sync;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stowage.sync.Options.Direction;
import dev.stowage.sync.Result.Status;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Path;
import java.time.Instant;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.UUID;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What every side promises. */
public abstract class SideContract {
    private static final Instant TIME = Instant.parse("2024-05-06T07:08:09.123456789Z");

    @TempDir
    protected Path work;

    /** The side under test: the same throughout a test, and empty at its start. */
    protected abstract Side side();

    /** Writes a file as another program would. */
    protected abstract void write(String path, byte[] bytes) throws IOException;

    protected final void write(String path, String text) throws IOException {
        write(path, text.getBytes(UTF_8));
    }

    @Test
    protected void listsWhatIsNotExcluded() throws IOException {
        List<String> names = List.of("a b+c%20&?#.txt", "deep/er/still", "empty", "line\nbreak", "x.y/z");
        for (String name : names) {
            write(name, name.equals("empty") ? "" : name);
        }
        write("private/key", "no");
        write("deep/a.tmp", "no");

        Map<String, Entry> listed = list(Exclusions.of(List.of("/private/", "*.tmp")));

        assertThat(listed.keySet()).containsExactlyElementsOf(names);
        for (String name : names) {
            assertThat(text(name)).isEqualTo(name.equals("empty") ? "" : name);
            assertThat(listed.get(name).version()).isEqualTo(version(name));
        }
        assertThat(side().stat("deep")).isEmpty();
        assertThat(side().stat("empty/below")).isEmpty();
        assertThat(side().identity()).isEqualTo(side().identity());
    }

    @Test
    protected void readsOnlyTheVersionAskedFor() throws IOException {
        write("a", "0123456789");
        String first = version("a");
        assertThat(read("a", first, 3, 4)).asString(UTF_8).isEqualTo("3456");

        write("a", "9876543210");

        assertThatThrownBy(() -> read("a", first, 0, 10)).isInstanceOf(ChangedException.class);
        assertThatThrownBy(() -> read("a", first, 0, 0)).isInstanceOf(ChangedException.class);
        assertThatThrownBy(() -> read("gone", first, 0, 10)).isInstanceOf(ChangedException.class);
    }

    @Test
    protected void showsAFileOnlyOnceItIsPublished() throws IOException {
        Upload upload = stage("new/folder/run.sh", "whole");
        assertThat(side().resumeAt(upload)).isEmpty();
        assertThat(list(Exclusions.NONE)).isEmpty();

        Outcome outcome = publish(new Change.Put(upload, null));

        Entry file = side().stat(upload.path()).orElseThrow();
        assertThat(outcome).isEqualTo(new Outcome.Done(file.version()));
        assertThat(file.modified()).isEqualTo(TIME);
        assertThat(file.mode()).isEqualTo(0750);
        assertThat(text(upload.path())).isEqualTo("whole");
        assertThat(publish(new Change.Put(upload, file.version()))).isEqualTo(new Outcome.Stale());
    }

    @Test
    protected void changesOnlyWhatIsAsExpected() throws IOException {
        write("a", "first");
        String first = version("a");
        write("a", "second");
        Upload upload = stage("a", "mine");

        for (Change change :
                List.of(new Change.Put(upload, null), new Change.Put(upload, first), new Change.Delete("a", first))) {
            assertThat(publish(change)).isEqualTo(new Outcome.Stale());
        }
        assertThat(text("a")).isEqualTo("second");

        assertThat(publish(new Change.Put(upload, version("a")))).isInstanceOf(Outcome.Done.class);
        assertThat(text("a")).isEqualTo("mine");
        assertThat(publish(new Change.Delete("a", version("a")))).isInstanceOf(Outcome.Done.class);
        assertThat(side().stat("a")).isEmpty();
    }

    @Test
    protected void refusesAGangWholeButOtherChangesOneByOne() throws IOException {
        write("taken", "theirs");
        write("old", "old");
        List<Change> changes = List.of(
                new Change.Delete("old", version("old")),
                new Change.Put(stage("free", "1"), null),
                new Change.Put(stage("taken", "2"), null));

        assertThat(side().publish(changes, true)).containsOnly(new Outcome.Stale());
        assertThat(list(Exclusions.NONE)).containsOnlyKeys("old", "taken");

        assertThat(side().publish(changes, false))
                .containsExactly(new Outcome.Done(""), new Outcome.Done(version("free")), new Outcome.Stale());
        assertThat(list(Exclusions.NONE)).containsOnlyKeys("free", "taken");
    }

    @Test
    protected void swapsAFileAndAFolderInOneGang() throws IOException {
        write("file", "1");
        write("folder/in/it", "2");
        List<Change> changes = List.of(
                new Change.Delete("file", version("file")),
                new Change.Delete("folder/in/it", version("folder/in/it")),
                new Change.Put(stage("file/below", "3"), null),
                new Change.Put(stage("folder", "4"), null));

        assertThat(side().publish(changes, true)).hasOnlyElementsOfType(Outcome.Done.class);
        assertThat(list(Exclusions.NONE)).containsOnlyKeys("file/below", "folder");
    }

    @Test
    protected void publishesNothingThatIsShortOrDiscarded() throws IOException {
        Upload cut = upload("cut", 10);
        assertThatThrownBy(() -> side().stage(cut, 0, new ByteArrayInputStream(new byte[9])))
                .isInstanceOf(IOException.class);
        Upload dropped = stage("dropped", "");
        side().discard(dropped);

        assertThat(publish(new Change.Put(cut, null))).isEqualTo(new Outcome.Stale());
        assertThat(publish(new Change.Put(dropped, null))).isEqualTo(new Outcome.Stale());
        assertThat(side().resumeAt(dropped)).hasValue(0);
    }

    @Test
    protected void refusesPathsThatLeadElsewhere() throws IOException {
        for (String path : List.of("../out", "/etc/out", "a/../../out", "a//b", "", ".stowage-sync/identity")) {
            assertThatThrownBy(() -> side().stat(path)).isInstanceOf(IOException.class);
            assertThatThrownBy(() -> read(path, "1", 0, 1)).isInstanceOf(IOException.class);
            assertThatThrownBy(() -> stage(path, "x")).isInstanceOf(IOException.class);
            assertThat(publish(new Change.Put(upload(path, 1), null))).isInstanceOf(Outcome.Refused.class);
            assertThat(publish(new Change.Delete(path, "1"))).isInstanceOf(Outcome.Refused.class);
        }
    }

    @Test
    protected void resumesALargeFileAfterACrash() throws IOException {
        byte[] bytes = new byte[13 << 20];
        new Random(1).nextBytes(bytes);
        var source = new MemorySide();
        source.write("large", bytes);
        var both = new Options(Direction.BOTH, false, false, false, Exclusions.NONE);
        Side dying = HookedSide.of(source, moment -> {
            if (moment.equals("during read")) {
                throw new UnavailableException("The power failed.");
            }
        });

        assertThat(new Synchroniser(dying, side(), both, work.resolve("state"), work)
                        .run()
                        .status())
                .isEqualTo(Status.FAILED);
        assertThat(list(Exclusions.NONE)).isEmpty();
        var again = new Synchroniser(source, side(), both, work.resolve("state"), work);
        Result result = again.run();

        assertThat(result.status()).as("%s", result).isEqualTo(Status.SYNCED);
        assertThat(result.bytes()).isBetween(1L, 5L << 20);
        assertThat(Arrays.mismatch(read("large", version("large"), 0, bytes.length), bytes))
                .isEqualTo(-1);
        assertThat(again.run().message()).isEqualTo("Pulled 0, pushed 0, deleted 0.");
    }

    protected final Upload upload(String path, long size) {
        return new Upload(UUID.randomUUID().toString().replace("-", ""), path, size, TIME, 0750);
    }

    protected final Upload stage(String path, String text) throws IOException {
        byte[] bytes = text.getBytes(UTF_8);
        Upload upload = upload(path, bytes.length);
        side().stage(upload, side().resumeAt(upload).orElseThrow(), new ByteArrayInputStream(bytes));
        return upload;
    }

    protected final Outcome publish(Change change) throws IOException {
        return side().publish(List.of(change), false).getFirst();
    }

    protected final String version(String path) throws IOException {
        return side().stat(path).orElseThrow().version();
    }

    protected final String text(String path) throws IOException {
        Entry file = side().stat(path).orElseThrow();
        return new String(read(path, file.version(), 0, file.size()), UTF_8);
    }

    protected final byte[] read(String path, String version, long offset, long length) throws IOException {
        try (InputStream bytes = side().read(path, version, offset, length)) {
            return bytes.readAllBytes();
        }
    }

    protected final Map<String, Entry> list(Exclusions exclusions) throws IOException {
        Map<String, Entry> files = new TreeMap<>();
        side().list(exclusions, new Side.Listing() {
            @Override
            public void file(Entry entry) {
                assertThat(files.put(entry.path(), entry)).isNull();
            }

            @Override
            public void skipped(String path, String reason) {
                throw new AssertionError(path + " was skipped: " + reason);
            }
        });
        return files;
    }
}
