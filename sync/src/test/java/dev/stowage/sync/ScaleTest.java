package dev.stowage.sync;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stowage.sync.Options.Direction;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.BitSet;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Binds many keys lazily, between sides that take a bit a file. With {@code -Dkeys} and {@code -Xmx} it shows the heap. */
class ScaleTest {
    private static final int KEYS = Integer.getInteger("keys", 5_000);

    @Test
    void bindsEveryKeyOnce(@TempDir Path work) throws IOException {
        var local = new Numbered();
        var remote = new Numbered();
        remote.present.set(0, KEYS);
        var options = new Options(Direction.BOTH, false, true, true, Exclusions.NONE);
        var synchroniser = new Synchroniser(local, remote, options, work, work);

        assertThat(synchroniser.run().message()).isEqualTo("Pulled " + KEYS + ", pushed 0, deleted 0.");
        remote.present.clear(KEYS / 2);
        assertThat(synchroniser.run().message()).isEqualTo("Pulled 0, pushed 0, deleted 1.");

        assertThat(local.present).isEqualTo(remote.present);
        System.out.printf("%d keys: %d MiB of state%n", KEYS, Files.size(work.resolve("base.mv")) >> 20);
    }

    private static final class Numbered implements Side {
        final BitSet present = new BitSet();

        @Override
        public String identity() {
            return "numbered";
        }

        @Override
        public void list(Exclusions exclusions, Listing listing) throws IOException {
            for (int number = present.nextSetBit(0); number >= 0; number = present.nextSetBit(number + 1)) {
                listing.file(entry("datasets/images/shard-" + number / 1000 + "/picture-" + number));
            }
        }

        @Override
        public Optional<Entry> stat(String path) {
            return present.get(number(path)) ? Optional.of(entry(path)) : Optional.empty();
        }

        @Override
        public InputStream read(String path, String version, long offset, long length) {
            throw new AssertionError("A lazy binding read " + path);
        }

        @Override
        public OptionalLong resumeAt(Upload upload) {
            return OptionalLong.of(0);
        }

        @Override
        public void stage(Upload upload, long offset, InputStream rest) {
            throw new AssertionError("A lazy binding copied " + upload.path());
        }

        @Override
        public void stageLazily(Upload upload, Origin origin) {}

        @Override
        public void discard(Upload upload) {}

        @Override
        public List<Outcome> publish(List<Change> changes, boolean gang) {
            changes.forEach(change -> present.set(number(change.path()), change instanceof Change.Put));
            return changes.stream()
                    .<Outcome>map(
                            change -> new Outcome.Done(entry(change.path()).version()))
                    .toList();
        }

        private static Entry entry(String path) {
            return new Entry(path, 1, Instant.EPOCH, 0644, Digests.name(path), false);
        }

        private static int number(String path) {
            return Integer.parseInt(path.substring(path.lastIndexOf('-') + 1));
        }
    }
}
