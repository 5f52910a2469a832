package dev.stowage.cache;

import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.TRUNCATE_EXISTING;
import static java.nio.file.StandardOpenOption.WRITE;

import java.io.EOFException;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.lang.System.Logger.Level;
import java.lang.foreign.Arena;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.NoSuchFileException;
import java.nio.file.OpenOption;
import java.nio.file.Path;
import java.util.Set;
import java.util.function.IntFunction;
import org.jspecify.annotations.Nullable;

/**
 * Reads and writes pages' files whole. Large ones go past the kernel's cache where they can: that takes a fraction of the
 * processor time, and the kernel caches the same bytes for the mount. A page that is in that cache already, or is soon
 * read again, as by several peers, is read through it. Safe for any number of threads.
 */
final class WholePages {
    private static final System.Logger LOG = System.getLogger(WholePages.class.getName());
    private static final int LARGE_BYTES = 256 << 10;
    private static final byte[] PADDING = new byte[Buffers.BLOCK_BYTES];

    /** Takes a page of the usual size with its checksums, so that the writer waits for the disk once. */
    private static final int WRITE_BYTES = (1 << 20) + Buffers.BLOCK_BYTES;

    private @Nullable ByteBuffer writeBuffer;
    private final Lately<Path> lately = new Lately<>();

    /** Null once the file system has refused it. */
    private volatile @Nullable OpenOption direct = directOption();

    /** Found by name, since the compiler warns of any mention and cannot be told not to. */
    private static @Nullable OpenOption directOption() {
        try {
            return (OpenOption) Class.forName("com.sun.nio.file.ExtendedOpenOption")
                    .getField("DIRECT")
                    .get(null);
        } catch (ReflectiveOperationException e) {
            return null;
        }
    }

    private void giveUpDirect(Exception cause) {
        direct = null;
        LOG.log(Level.INFO, "Cached pages go through the kernel''s cache from now on: {0}", cause.toString());
    }

    /** @param behind whether pages come faster than the disk takes them, so that the kernel should hold some */
    synchronized void write(Path file, byte[] page, boolean behind) throws IOException {
        if (writeBuffer == null) {
            writeBuffer = Buffers.aligned(WRITE_BYTES);
        }
        OpenOption past = !behind && page.length >= LARGE_BYTES ? direct : null;
        if (past == null) {
            write(file, page, writeBuffer, 1, Set.of(CREATE, TRUNCATE_EXISTING, WRITE));
            return;
        }
        try {
            write(file, page, writeBuffer, Buffers.BLOCK_BYTES, Set.of(CREATE, TRUNCATE_EXISTING, WRITE, past));
        } catch (NoSuchFileException e) {
            throw e;
        } catch (IOException | UnsupportedOperationException e) {
            // If the disk is at fault, this fails too.
            write(file, page, true);
            giveUpDirect(e);
        }
    }

    private static void write(Path file, byte[] page, ByteBuffer buffer, int blockBytes, Set<OpenOption> options)
            throws IOException {
        try (FileChannel channel = FileChannel.open(file, options)) {
            for (int at = 0; at < page.length; at += buffer.capacity()) {
                int length = Math.min(buffer.capacity(), page.length - at);
                // The buffer's earlier contents must not reach the disk.
                buffer.clear()
                        .put(page, at, length)
                        .put(PADDING, 0, Math.floorMod(-length, blockBytes))
                        .flip();
                while (buffer.hasRemaining()) {
                    channel.write(buffer);
                }
            }
            if (page.length % blockBytes != 0) {
                channel.truncate(page.length);
            }
        }
    }

    byte[] read(Path file, IntFunction<byte[]> arrays) throws IOException {
        try (FileChannel channel = FileChannel.open(file)) {
            long length = channel.size();
            if (length > Wire.MAX_PAGE_BYTES) {
                throw new IOException(file + " is too long for a page");
            }
            byte[] page = arrays.apply((int) length);
            ByteBuffer buffer = Buffers.borrow();
            try {
                OpenOption past = length >= LARGE_BYTES && buffer.isDirect() && !lately.again(file) ? direct : null;
                if (past == null || !readPastCache(file, past, channel, buffer, page)) {
                    fill(channel, buffer, page);
                }
            } finally {
                Buffers.giveBack(buffer);
            }
            return page;
        }
    }

    /** Gives false if the page is in the kernel's cache. */
    private boolean readPastCache(Path file, OpenOption past, FileChannel cached, ByteBuffer buffer, byte[] page)
            throws IOException {
        try (Arena arena = Arena.ofConfined()) {
            // The mapping is never touched, so a file that shrinks does no harm.
            if (cached.map(FileChannel.MapMode.READ_ONLY, 0, page.length, arena).isLoaded()) {
                return false;
            }
            try (FileChannel channel = FileChannel.open(file, READ, past)) {
                fill(channel, buffer, page);
                return true;
            }
        } catch (NoSuchFileException | EOFException e) {
            throw e;
        } catch (IOException | UncheckedIOException | UnsupportedOperationException e) {
            // If the disk is at fault, this fails too.
            fill(cached, buffer, page);
            giveUpDirect(e);
            return true;
        }
    }

    private static void fill(FileChannel channel, ByteBuffer buffer, byte[] page) throws IOException {
        int at = 0;
        while (at < page.length) {
            int wanted = Math.min(buffer.capacity(), page.length - at);
            if (channel.read(buffer.clear(), at) < wanted) {
                throw new EOFException("A cached page is shorter than it should be");
            }
            buffer.get(0, page, at, wanted);
            at += wanted;
        }
    }
}
