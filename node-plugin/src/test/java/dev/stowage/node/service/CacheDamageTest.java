package dev.stowage.node.service;

import static dev.stowage.node.service.Rig.cluster;
import static dev.stowage.node.service.Rig.node;
import static dev.stowage.node.service.Rig.second;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.stowage.localceph.Command;
import dev.stowage.localceph.Folders;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.ExtendWith;

/** A node's cache files go bad while it has their volume mounted. */
@ExtendWith(Rig.class)
@Timeout(value = 4, unit = TimeUnit.MINUTES, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class CacheDamageTest {
    private static final int FILE_BYTES = 6 << 20;

    private final String volume = cluster.createVolume();

    @Test
    void theNodeAndItsPeerStillReadTheRightBytes() throws IOException, InterruptedException {
        Path here = node.mount(volume, "damaged");
        Path there = second.mount(volume, "neighbour");
        for (Path reader : List.of(here, there)) {
            String name = "for-" + reader.getFileName();
            byte[] contents = new byte[FILE_BYTES];
            new Random(name.hashCode()).nextBytes(contents);
            List<Path> before = pages();
            // Synced once, since small synced writes travel in the log and become pages only later.
            try (FileOutputStream out = new FileOutputStream(here.resolve(name).toFile())) {
                out.write(contents);
                out.getFD().sync();
            }
            await().atMost(TestNode.PATIENCE)
                    .until(() -> since(before).stream()
                                    .mapToLong(page -> page.toFile().length())
                                    .sum()
                            > FILE_BYTES);
            damage(since(before));

            TestNode reading = reader.equals(here) ? node : second;
            long fromCeph = reading.bytesRead("ceph");
            Command.of("dd", "if=" + reader.resolve(name), "iflag=nocache", "count=0")
                    .run();
            assertThat(Arrays.mismatch(Files.readAllBytes(reader.resolve(name)), contents))
                    .isEqualTo(-1);
            assertThat(reading.bytesRead("ceph") - fromCeph).isGreaterThanOrEqualTo(FILE_BYTES);
        }
        node.unpublish(volume, "damaged");
        node.unstage(volume, volume);
        second.unpublish(volume, "neighbour");
        second.unstage(volume, volume);
    }

    private static List<Path> pages() {
        Path folder = node.folder.resolve("data/cache/" + cluster.store);
        return Files.isDirectory(folder) ? Folders.filesBelow(folder) : List.of();
    }

    private static List<Path> since(List<Path> before) {
        return pages().stream().filter(page -> !before.contains(page)).toList();
    }

    /** Deletes, shortens and changes the pages in turn. */
    private static void damage(List<Path> pages) throws IOException {
        for (int i = 0; i < pages.size(); i++) {
            try (RandomAccessFile file = new RandomAccessFile(pages.get(i).toFile(), "rw")) {
                int first = file.read();
                file.seek(0);
                switch (i % 3) {
                    case 0 -> Files.delete(pages.get(i));
                    case 1 -> file.setLength(file.length() / 2);
                    default -> file.write(~first);
                }
            }
        }
    }
}
