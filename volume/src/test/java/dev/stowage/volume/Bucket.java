package dev.stowage.volume;

import dev.stowage.volume.fs.Sources;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** A source whose references are the seeds of their bytes. */
public final class Bucket implements Sources {
    public static final String ID = "bucket";
    public static final long MTIME = 1_600_000_000_000_000_001L;

    final List<String> events = new ArrayList<>();
    long fetchedBytes;
    /** Runs in each fetch, and may wait or fail. */
    public Runnable meanwhile = () -> {};

    /** The manifest's entry for a lazy file with {@link TestStore#bytes} of this seed. */
    public static String entry(String path, String expected, long seed, long size) {
        return Shell.fields("outside", path, expected, size, MTIME, "644", ID, seed);
    }

    @Override
    public byte[] fetch(String source, String reference, long offset, int length) {
        meanwhile.run();
        fetchedBytes += length;
        int end = (int) offset + length;
        return Arrays.copyOfRange(TestStore.bytes(Long.parseLong(reference), end), (int) offset, end);
    }

    @Override
    public void unreadable(String message) {
        events.add(message);
    }
}
