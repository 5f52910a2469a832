package dev.stowage.e2e.bench;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.stowage.localceph.Command;
import dev.stowage.localceph.Folders;
import dev.stowage.localceph.StepFailedException;
import dev.stowage.localceph.Wait;
import dev.stowage.volume.platform.LocalFiles;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.time.Duration;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** The work that is timed. Each method gives a rate. */
final class FsLoads {
    static final int LARGE_MIB = 512;

    private static final int RANDOM_SECONDS = 3;

    private FsLoads() {}

    static double write(Path file) {
        return fio(file, "write", "--rw=write", "--bs=1M", "--end_fsync=1")
                        .path("bw_bytes")
                        .asDouble()
                / (1 << 20);
    }

    static double read(Path file) {
        return fio(file, "read", "--rw=read", "--bs=1M").path("bw_bytes").asDouble() / (1 << 20);
    }

    static double readAtRandom(Path file, int readers) {
        return atRandom(file, "read", "--rw=randread", "--direct=1", "--numjobs=" + readers);
    }

    static double writeAtRandom(Path file) {
        return atRandom(file, "write", "--rw=randwrite", "--fsync=1");
    }

    private static double atRandom(Path file, String direction, String... options) {
        Stream<String> common = Stream.of("--bs=4k", "--time_based", "--ramp_time=1", "--runtime=" + RANDOM_SECONDS);
        return fio(file, direction, Stream.concat(common, Stream.of(options)).toArray(String[]::new))
                .path("iops")
                .asDouble();
    }

    private static JsonNode fio(Path file, String direction, String... options) {
        String report = Command.of("fio", "--name=job", "--filename=" + file, "--size=" + LARGE_MIB + "M")
                .with(
                        "--ioengine=psync",
                        "--fallocate=none",
                        "--fadvise_hint=0",
                        "--group_reporting",
                        "--output-format=json")
                .with(List.of(options))
                .run();
        return LocalFiles.get(() -> new ObjectMapper().readTree(report)).at("/jobs/0/" + direction);
    }

    /** Files of one size, a hundred to a folder. One thread works in a folder. */
    record Files(Path root, int count, int bytes) {
        private static final int PER_FOLDER = 100;

        Files under(Path otherRoot) {
            return new Files(otherRoot.resolve(Folders.name(root)), count, bytes);
        }

        /** Ends when all is durable. Not every file system hears of {@code syncfs}, so the root is synced too. */
        double create(int threads) {
            byte[] content = new byte[bytes];
            new SplittableRandom(1).nextBytes(content);
            for (int first = 0; first < count; first += PER_FOLDER) {
                Folders.create(folderOf(first));
            }
            long began = System.nanoTime();
            each(0, threads, Duration.ofHours(1), file -> {
                try (FileChannel channel =
                        FileChannel.open(file, StandardOpenOption.CREATE_NEW, StandardOpenOption.WRITE)) {
                    LocalFiles.writeFully(channel, 0, ByteBuffer.wrap(content));
                }
            });
            Command.of("sh", "-c", "sync \"$0\" && sync --file-system \"$0\"", root)
                    .run();
            return perSecond(count, began);
        }

        /** In the order of their making, from one of them round to it again, or until the time is over. */
        double read(int start, int threads, Duration limit) {
            long began = System.nanoTime();
            return perSecond(
                    each(start, threads, limit, file -> {
                        try (FileChannel channel = FileChannel.open(file)) {
                            LocalFiles.readFully(channel, 0, ByteBuffer.allocate(bytes));
                        }
                    }),
                    began);
        }

        double list() {
            long began = System.nanoTime();
            String listing = Command.of("ls", "-lR", root).env("LC_ALL", "C").run();
            double rate = perSecond(count, began);
            if (listing.lines().filter(line -> line.startsWith("-")).count() != count) {
                throw new StepFailedException("`ls` did not list the " + count + " files of " + root);
            }
            return rate;
        }

        private interface Action {
            void on(Path file) throws IOException;
        }

        /** Gives how many files were done. */
        private int each(int start, int threads, Duration limit, Action action) {
            long deadline = System.nanoTime() + limit.toNanos();
            AtomicInteger next = new AtomicInteger();
            AtomicInteger done = new AtomicInteger();
            Wait.forEach(
                    IntStream.range(0, threads).boxed().toList(),
                    _ -> LocalFiles.run(() -> {
                        for (int first = next.getAndAdd(PER_FOLDER);
                                first < count;
                                first = next.getAndAdd(PER_FOLDER)) {
                            for (int number = first;
                                    number < Math.min(count, first + PER_FOLDER) && System.nanoTime() - deadline < 0;
                                    number++) {
                                int file = (start + number) % count;
                                action.on(folderOf(file).resolve("file-" + file));
                                done.incrementAndGet();
                            }
                        }
                    }));
            return done.get();
        }

        private Path folderOf(int number) {
            return root.resolve("folder-" + number / PER_FOLDER);
        }

        private static double perSecond(int count, long began) {
            return count * 1e9 / (System.nanoTime() - began);
        }
    }
}
