package dev.stowage.volume;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.util.Arrays;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What a change that a caller waits for costs in Ceph. */
class SmallCommitsTest extends SimulatedMounts {
    private static final byte[] DATA = TestStore.bytes(1, 12 * MIB);

    @Test
    void theLogCarriesSmallSyncedWritesAndTheyMoveToBlocksLater() {
        simulate(() -> {
            Mount writer = mount("writer", "east");
            Shell reader = new Shell(mount("reader", "west"));
            writeInPieces(writer, 0, 64 << 10, 4096, false);
            assertThat(chunks()).isEmpty();
            assertThat(paced.get("UPLOAD at 2")).isEqualTo(64 << 10);
            assertThat(reader.read("file")).isEqualTo(Arrays.copyOf(DATA, 64 << 10));
            simulator.sleep(Duration.ofSeconds(40));
            assertThat(TestStore.blockBytes(cluster)).isBetween(64L << 10, 65L << 10);
            assertThat(reader.read("file")).isEqualTo(Arrays.copyOf(DATA, 64 << 10));
        });
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void onlySoMuchWaitsInTheMetadata(boolean appending) {
        simulate(() -> {
            Mount writer = mount("writer", "east");
            writeInPieces(writer, 0, DATA.length, 64 << 10, appending);
            assertThat(TestStore.blockBytes(cluster))
                    .as("what came after the first 8 MiB")
                    .isBetween(4L * MIB, 4L * MIB + 2048);
            simulator.sleep(Duration.ofSeconds(2));
            assertThat(TestStore.blockBytes(cluster)).isBetween(12L * MIB, 12L * MIB + 8192);
            assertThat(new Shell(mount("reader", "west")).read("file")).isEqualTo(DATA);
            assertThat(writer.check(true).problems()).isEmpty();
        });
    }

    @Test
    void aLoneWriterAndItsListenerDoNotReadTheLogForEachChange() {
        simulate(() -> {
            Mount writer = mount("writer", "east");
            Shell listener = new Shell(mount("listener", "west"));
            writeInPieces(writer, 0, 8 * 4096, 4096, false);
            Map<String, Long> before = served();
            writeInPieces(writer, 8 * 4096, 100 * 4096, 4096, false);
            assertThat(listener.read("file")).isEqualTo(Arrays.copyOf(DATA, 100 * 4096));
            assertThat(served()).isEqualTo(before);

            listener.write("file", 0, new byte[] {42});
            writeInPieces(writer, 4096, 2 * 4096, 4096, false);
            assertThat(new Shell(writer).read("file")).startsWith(42).isEqualTo(listener.read("file"));
        });
    }

    private static void writeInPieces(Mount mount, int from, int to, int piece, boolean appending) {
        for (int at = from; at < to; at += piece) {
            new Shell(mount).write("file", appending ? -1 : at, Arrays.copyOfRange(DATA, at, at + piece));
            mount.sync();
        }
    }
}
