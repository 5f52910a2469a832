package dev.stowage.cache;

import dev.stowage.cache.PageCache.Part;
import java.io.EOFException;
import java.io.IOException;
import java.lang.System.Logger.Level;
import java.nio.channels.ClosedChannelException;
import java.nio.file.NoSuchFileException;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.function.IntFunction;
import org.jspecify.annotations.Nullable;

/** Reads the disk tier's files, tells {@link DiskHealth} how that went, and answers every failure as a miss. */
final class DiskReader implements AutoCloseable {
    private static final System.Logger LOG = System.getLogger(DiskReader.class.getName());
    private static final int THREADS = 16;

    private final PageFiles files;
    private final DiskIndex index;
    private final DiskHealth health;
    private final Duration patience;
    private final Consumer<PageKey> drop;
    private final ThreadPoolExecutor threads = new ThreadPoolExecutor(
            THREADS,
            THREADS,
            1,
            TimeUnit.MINUTES,
            new LinkedBlockingQueue<>(),
            Thread.ofPlatform().daemon().name("cache-reader-", 0).factory());

    /** @param drop told of each listed page that cannot be read */
    DiskReader(PageFiles files, DiskIndex index, DiskHealth health, Duration patience, Consumer<PageKey> drop) {
        this.files = files;
        this.index = index;
        this.health = health;
        this.patience = patience;
        this.drop = drop;
        threads.allowCoreThreadTimeOut(true);
    }

    /** Reads on another thread, and waits no longer than its patience. */
    byte @Nullable [] read(PageKey key) {
        if (!health.readable()) {
            return null;
        }
        try {
            return CompletableFuture.supplyAsync(() -> Optional.ofNullable(readHere(key, byte[]::new)), threads)
                    .completeOnTimeout(Optional.empty(), patience.toNanos(), TimeUnit.NANOSECONDS)
                    .join()
                    .orElse(null);
        } catch (RejectedExecutionException closed) {
            return null;
        }
    }

    /** Reads on this thread, unless it is a virtual one, which would keep one of the few carriers while a disk hangs. */
    byte @Nullable [] readUnbounded(PageKey key, IntFunction<byte[]> arrays) {
        return Thread.currentThread().isVirtual() ? read(key) : readHere(key, arrays);
    }

    private byte @Nullable [] readHere(PageKey key, IntFunction<byte[]> arrays) {
        long start = health.nowNanos();
        if (!health.beginRead(start)) {
            return null;
        }
        byte[] page = null;
        try {
            page = files.read(key, arrays);
        } catch (IOException e) {
            unreadable(key, e);
        } finally {
            health.readEnded(start, page != null, true);
        }
        return page;
    }

    /** Gives whether the parts were filled. */
    boolean read(PageKey key, Part... parts) {
        long start = health.nowNanos();
        if (!health.beginRead(start)) {
            return false;
        }
        boolean filled = false;
        try {
            files.read(key, parts);
            filled = true;
        } catch (IOException e) {
            unreadable(key, e);
        } finally {
            health.readEnded(start, filled, false);
        }
        return filled;
    }

    private void unreadable(PageKey key, IOException failure) {
        if (!(failure instanceof ClosedChannelException) && index.contains(key)) {
            LOG.log(Level.DEBUG, "Dropping the unreadable page {0}: {1}", key, failure);
            // Anyone may delete or shorten a file, which says nothing about the disk.
            if (!(failure instanceof NoSuchFileException || failure instanceof EOFException)) {
                health.readFailed(failure);
            }
            drop.accept(key);
        }
    }

    @Override
    public void close() {
        threads.shutdown();
    }
}
