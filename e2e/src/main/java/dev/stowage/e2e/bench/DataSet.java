package dev.stowage.e2e.bench;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.Random;

/** Files of one size. Every 64 KiB start with a stamp, by which a reader knows that it got them. */
record DataSet(String prefix, int files, int fileBytes, int requestBytes) {
    static final DataSet LARGE = new DataSet("large", 12, 8 << 20, 1 << 20);

    /** A file for each of a flood's threads, and over twice an agent's memory for read-ahead. It is read as cat does. */
    static final DataSet MANY = new DataSet("many", 72, 3 << 20, 128 << 10);

    static final DataSet LONG = new DataSet("long", 1, 96 << 20, 128 << 10);

    static final int STAMP_BYTES = 64 << 10;

    private static final int SMALL_FILE_BYTES = 64 << 10;

    /** An agent holds a page for 5 s after its last use, even with no cache. A pass over the files must take longer. */
    private static final int SECONDS_OF_SMALL_FILES = 7;

    static DataSet small(long bitsPerSecond) {
        return new DataSet(
                "small",
                (int) (bitsPerSecond / 8 * SECONDS_OF_SMALL_FILES / SMALL_FILE_BYTES),
                SMALL_FILE_BYTES,
                SMALL_FILE_BYTES);
    }

    Path file(Path mount, int number) {
        return mount.resolve(prefix + "-" + number);
    }

    static long stamp(int number, int offset) {
        return (number + 1L) << 32 | offset;
    }

    /** Syncs each file before the next, so that no two share a block. */
    void write(Path mount) {
        byte[] noise = new byte[requestBytes()];
        new Random(1).nextBytes(noise);
        for (int number = 0; number < files; number++) {
            Path file = file(mount, number);
            try (var channel = FileChannel.open(file, StandardOpenOption.CREATE_NEW, StandardOpenOption.WRITE)) {
                for (int offset = 0; offset < fileBytes; offset += noise.length) {
                    ByteBuffer bytes = ByteBuffer.wrap(noise).order(ByteOrder.nativeOrder());
                    for (int at = 0; at < noise.length; at += STAMP_BYTES) {
                        bytes.putLong(at, stamp(number, offset + at));
                    }
                    while (bytes.hasRemaining()) {
                        channel.write(bytes);
                    }
                }
                channel.force(false);
            } catch (IOException e) {
                throw new UncheckedIOException("Cannot write " + file, e);
            }
        }
    }
}
