package dev.stowage.volume;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stowage.volume.fs.Caller;
import java.lang.foreign.MemorySegment;
import java.util.Arrays;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** What small reads cost of the site's rate on a node with no cache. */
class ScatteredReadsTest extends SimulatedMounts {
    private static final int READ = 64 << 10;
    private static final int PAGES = 12;

    private final byte[] data = TestStore.bytes(1, PAGES * MIB);

    @Test
    void scatteredReadsCostTheirOwnBytesAndKeepToThePlannedSources() {
        simulate(() -> {
            store("file", data);
            Mount mount = mount("reader", "east");
            var before = served();
            // Every part of a page in turn, also across the cut between its groups.
            IntStream.range(1, 16)
                    .forEach(part -> IntStream.range(0, PAGES).forEach(page -> read(mount, page * MIB + part * READ)));
            long bytes = 15L * PAGES * READ;
            assertThat(downloaded()).isBetween(bytes, bytes * 101 / 100);
            assertThat(served()).containsEntry("b", before.get("b")).containsEntry("c", before.get("c"));
        });
    }

    @Test
    void readsThatCrowdIntoAPageOrBeginALargeFileFetchItWhole() {
        simulate(() -> {
            store("file", data);
            Mount mount = mount("reader", "east");
            IntStream.range(0, 16).forEach(part -> read(mount, part * READ));
            assertThat(downloaded()).isBetween((long) MIB, MIB + 1000L);

            paced.clear();
            IntStream.range(0, 4).forEach(part -> read(mount, MIB + part * READ));
            long crowded = downloaded();
            assertThat(crowded).isBetween(MIB + 3L * READ, MIB + 4L * READ);
            IntStream.range(4, 16).forEach(part -> read(mount, MIB + part * READ));
            assertThat(downloaded()).isEqualTo(crowded);
        });
    }

    @Test
    void aDamagedSourceIsPassedOver() {
        simulate(() -> {
            store("file", data);
            chunks().stream()
                    .filter(chunk -> chunk.pool().equals("large"))
                    .forEach(chunk -> cluster.corrupt(TestStore.ID, chunk, "a"));
            Mount mount = mount("reader", "east");
            IntStream.range(0, 16)
                    .forEach(part -> IntStream.range(1, PAGES).forEach(page -> read(mount, page * MIB + part * READ)));
            assertThat(cluster.bytesRead("b")).isPositive();
        });
    }

    /** On a handle of its own, as for one of many small files. */
    private void read(Mount mount, int offset) {
        long inode = new Shell(mount).stat("file").number();
        long handle = mount.fileSystem().open(Caller.ROOT, inode, false);
        byte[] bytes = new byte[READ];
        mount.fileSystem().reads().read(handle, inode, offset, MemorySegment.ofArray(bytes));
        mount.fileSystem().release(handle, inode);
        assertThat(bytes).isEqualTo(Arrays.copyOfRange(data, offset, offset + READ));
    }

    private long downloaded() {
        return paced.getOrDefault("DOWNLOAD at 1", 0L);
    }
}
