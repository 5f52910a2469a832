package dev.stowage.cache;

import com.sun.management.UnixOperatingSystemMXBean;
import dev.stowage.cache.PageCache.Part;
import java.io.EOFException;
import java.io.IOException;
import java.lang.System.Logger.Level;
import java.lang.management.ManagementFactory;
import java.nio.ByteBuffer;
import java.nio.channels.ClosedChannelException;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.SequencedMap;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Reads parts of pages' files, and keeps the files open, since small reads come in runs. Safe for any number of threads.
 *
 * <p>Each read also asks for the page's checksums, as the last of several parts. That part is kept, so the disk is read
 * once. A file whose reads keep reaching the device is brought into the kernel's cache whole, in the background.
 */
final class OpenPages implements AutoCloseable {
    private static final System.Logger LOG = System.getLogger(OpenPages.class.getName());

    /** Enough for every page of a tier of 16 GiB. */
    private static final int MOST_OPEN_FILES = 16_384;

    private static final int FEWEST_OPEN_FILES = 256;

    /** Takes the checksums and tags of a page of 1 MiB. */
    private static final int MOST_TAIL_BYTES = 1536;

    /** The kernel's cache answers sooner than this, and no device does. */
    private static final long DEVICE_NANOS = 50_000;

    private static final int DENSE_READS = 3;
    private static final long DENSE_WITHIN_NANOS = 2_000_000_000;
    private static final int LOADERS = 2;
    private static final int MOST_LOADS_WAITING = 256;

    private final Function<PageKey, Path> paths;
    private final SequencedMap<PageKey, OpenFile> open = new LinkedHashMap<>(16, 0.75f, true);
    private final ThreadPoolExecutor loaders = new ThreadPoolExecutor(
            LOADERS,
            LOADERS,
            1,
            TimeUnit.MINUTES,
            new LinkedBlockingQueue<>(MOST_LOADS_WAITING),
            Thread.ofPlatform().daemon().name("cache-read-ahead-", 0).factory(),
            new ThreadPoolExecutor.DiscardPolicy());
    private int maxOpenFiles;

    private static final class OpenFile {
        final FileChannel channel;

        /** The end of the page, once it has been read. */
        volatile @Nullable Part tail;

        private int deviceReads;
        private long countedSinceNanos;

        OpenFile(FileChannel channel) {
            this.channel = channel;
        }

        /** Counts a read that reached the device. Gives true once for each dense run of them. */
        synchronized boolean becomesDense(long nowNanos) {
            if (deviceReads == 0 || nowNanos - countedSinceNanos > DENSE_WITHIN_NANOS) {
                deviceReads = 0;
                countedSinceNanos = nowNanos;
            }
            return ++deviceReads == DENSE_READS;
        }
    }

    OpenPages(Function<PageKey, Path> paths) {
        this.paths = paths;
        loaders.allowCoreThreadTimeOut(true);
    }

    void read(PageKey key, Part... parts) throws IOException {
        try {
            fill(opened(key), parts);
        } catch (ClosedChannelException e) {
            // Another thread made room for its own file, or was interrupted in this one.
            fill(opened(key), parts);
        }
    }

    private void fill(OpenFile file, Part... parts) throws IOException {
        long start = System.nanoTime();
        Part tail = file.tail;
        for (int i = 0; i < parts.length; i++) {
            Part part = parts[i];
            byte[] into = part.into();
            if (tail != null && tail.offset() == part.offset() && tail.into().length == into.length) {
                System.arraycopy(tail.into(), 0, into, 0, into.length);
            } else {
                fill(file.channel, ByteBuffer.wrap(into), part.offset());
                if (i > 0 && i == parts.length - 1 && into.length <= MOST_TAIL_BYTES) {
                    file.tail = new Part(part.offset(), into.clone());
                }
            }
        }
        long now = System.nanoTime();
        if (now - start > DEVICE_NANOS && file.becomesDense(now)) {
            loaders.execute(() -> load(file.channel));
        }
    }

    private static void load(FileChannel channel) {
        ByteBuffer buffer = Buffers.borrow();
        try {
            long size = Math.min(channel.size(), Wire.MAX_PAGE_BYTES);
            for (long at = 0; at < size; at += buffer.capacity()) {
                channel.read(buffer.clear(), at);
            }
        } catch (IOException e) {
            LOG.log(Level.DEBUG, "Cannot read a cached page ahead", e);
        } finally {
            Buffers.giveBack(buffer);
        }
    }

    private static void fill(FileChannel channel, ByteBuffer buffer, long offset) throws IOException {
        while (buffer.hasRemaining()) {
            if (channel.read(buffer, offset + buffer.position()) < 0) {
                throw new EOFException("A cached page is shorter than it should be");
            }
        }
    }

    private synchronized OpenFile opened(PageKey key) throws IOException {
        OpenFile file = open.get(key);
        if (file == null || !file.channel.isOpen()) {
            file = new OpenFile(FileChannel.open(paths.apply(key)));
            open.put(key, file);
            if (open.size() > FEWEST_OPEN_FILES && open.size() > maxOpenFiles()) {
                forget(open.keySet().iterator().next());
            }
        }
        return file;
    }

    /** A quarter of what the process may open. Asking loads many classes, so it is put off until it matters. */
    private synchronized int maxOpenFiles() {
        if (maxOpenFiles == 0) {
            maxOpenFiles = ManagementFactory.getOperatingSystemMXBean() instanceof UnixOperatingSystemMXBean system
                    ? Math.clamp(system.getMaxFileDescriptorCount() / 4, FEWEST_OPEN_FILES, MOST_OPEN_FILES)
                    : FEWEST_OPEN_FILES;
        }
        return maxOpenFiles;
    }

    synchronized void forget(PageKey key) throws IOException {
        OpenFile file = open.remove(key);
        if (file != null) {
            file.channel.close();
        }
    }

    @Override
    public synchronized void close() throws IOException {
        loaders.shutdown();
        for (PageKey key : List.copyOf(open.keySet())) {
            forget(key);
        }
    }
}
