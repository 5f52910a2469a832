package dev.stowage.node.fuse;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.channels.FileLock;
import java.nio.file.Files;
import java.nio.file.Path;

/** Prints a mapped file's first byte, waits for a second file, takes a lock, and prints the byte again. */
final class MappedReader {
    private MappedReader() {}

    static void main(String[] arguments) throws IOException, InterruptedException {
        try (FileChannel file = FileChannel.open(Path.of(arguments[0]))) {
            ByteBuffer mapping = file.map(FileChannel.MapMode.READ_ONLY, 0, 1);
            System.out.println((char) mapping.get(0));
            while (!Files.exists(Path.of(arguments[1]))) {
                Thread.sleep(20);
            }
            try (FileLock _ = file.lock(0, 1, true)) {
                System.out.println((char) mapping.get(0));
            }
        }
    }
}
