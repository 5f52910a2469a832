package dev.stowage.volume;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import dev.stowage.volume.codec.CorruptDataException;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** Where blocks go, and where they are read from. */
class BlocksTest extends SimulatedMounts {
    @Test
    void eachSiteReadsEachShareFromItsPlannedReplica() {
        byte[] data = TestStore.bytes(1, 16 * MIB + 12_345);
        simulate(() -> {
            store("file", data);
            Map<String, Long> before = served();
            assertThat(new Shell(mount("reader", "west")).read("file")).isEqualTo(data);
            Map<String, Long> after = served();
            assertThat((after.get("b") - before.get("b")) / (double) data.length)
                    .isCloseTo(0.75, within(0.001));
            assertThat((after.get("c") - before.get("c")) / (double) data.length)
                    .isCloseTo(0.25, within(0.001));
            assertThat(after.get("d")).isEqualTo(before.get("d"));
            assertThat(after.get("a") - before.get("a"))
                    .as("the log, from its primary")
                    .isLessThan(8192);
        });
    }

    @Test
    void smallBlocksGoWholeToGroupsDrawnByShare() {
        simulate(() -> {
            Mount mount = mount("writer", "east");
            for (int i = 0; i < 400; i++) {
                new Shell(mount).write("f" + i, 0, TestStore.bytes(i, TOO_LARGE_FOR_THE_LOG));
                mount.sync();
            }
            assertThat(chunks()).hasSize(400);
            assertThat(chunks().stream()
                            .filter(chunk -> chunk.pool().equals("small"))
                            .count())
                    .isBetween(75L, 125L);
        });
    }

    @Test
    void smallFilesShareABlock() {
        simulate(() -> {
            Mount mount = mount("writer", "east");
            IntStream.range(0, 300).forEach(i -> new Shell(mount).write("f" + i, 0, TestStore.bytes(i, 4096)));
            mount.close();
            assertThat(chunks()).hasSize(2);
            Shell reader = new Shell(mount("reader", "west"));
            IntStream.range(0, 300)
                    .forEach(i -> assertThat(reader.read("f" + i)).isEqualTo(TestStore.bytes(i, 4096)));
        });
    }

    @Test
    void aCorruptChunkIsReadFromAnotherReplicaAndNeverServed() {
        byte[] data = TestStore.bytes(2, 3 * MIB);
        simulate(() -> {
            store("file", data);
            chunks().forEach(chunk ->
                    cluster.corrupt(TestStore.ID, chunk, chunk.pool().equals("large") ? "a" : "d"));
            assertThat(new Shell(mount("first", "east")).read("file")).isEqualTo(data);
            chunks().stream()
                    .filter(chunk -> chunk.pool().equals("small"))
                    .forEach(chunk -> cluster.corrupt(TestStore.ID, chunk, "c"));
            Mount second = mount("second", "east");
            assertThatThrownBy(() -> new Shell(second).read("file")).isInstanceOf(CorruptDataException.class);
            assertThat(second.check(false).problems()).isEmpty();
            assertThat(second.check(true).problems()).contains("/file has data in a damaged block.");
        });
    }

    @Test
    void trafficToAndFromCephIsPacedAtTheSitesRates() {
        simulate(() -> {
            store("file", new byte[5 * MIB]);
            new Shell(mount("reader", "west")).read("file");
            assertThat(paced)
                    .containsOnly(Map.entry("UPLOAD at 2", 5L * MIB), Map.entry("DOWNLOAD at 10", 5L * (MIB + 256)));
        });
    }
}
