package dev.stowage.cache;

import dev.stowage.cache.Delivery.Outcome;
import dev.stowage.cache.Delivery.Purpose;
import dev.stowage.cache.DiskWriter.Making;
import dev.stowage.cache.PageCache.Part;
import java.io.EOFException;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.lang.System.Logger.Level;
import java.nio.channels.ClosedChannelException;
import java.nio.file.NoSuchFileException;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Pages on the node's disk.
 *
 * <p>One thread lists what an earlier process left, and then does all the writing. A page is served from the heap until
 * it is written; when too many wait, new ones are declined. Until the listing is done, a read simply tries the file.
 */
final class DiskTier implements LocalTier, AutoCloseable {
    private static final System.Logger LOG = System.getLogger(DiskTier.class.getName());
    private static final long MAX_PENDING_BYTES = 128L << 20;
    private static final int READERS = 16;
    private static final Duration AGEING = Duration.ofMinutes(1);

    /** Each page takes a few hundred bytes of heap, here and in a directory, however tiny it is. */
    private static final long MAX_PAGES = Runtime.getRuntime().maxMemory() / 2048;

    private final CacheSettings settings;
    private final PageFiles files;
    private final DiskIndex index;
    private final DiskHealth health;
    private final Surroundings site;
    private final DiskWriter writer;
    private final ExecutorService writerThread;
    private final ThreadPoolExecutor readers = new ThreadPoolExecutor(
            READERS,
            READERS,
            1,
            TimeUnit.MINUTES,
            new LinkedBlockingQueue<>(),
            Thread.ofPlatform().daemon().name("cache-reader-", 0).factory());
    private final Map<PageKey, Pending> pending = new ConcurrentHashMap<>();
    private final AtomicLong pendingBytes = new AtomicLong();
    private volatile boolean listed;
    private volatile long agedAtNanos;

    /** The rest of a page's site. */
    interface Surroundings {
        /** Told of each page that came or went. Must not block. */
        void changed(PageKey key);

        /** Gives true, and no longer counts on this node's copy, if a peer holds the page too. */
        default boolean release(PageKey key) {
            return false;
        }

        /** Offers a page that is about to be evicted to a peer with room. */
        default void spill(PageKey key, int length) {}
    }

    private static final class Pending {
        final byte[] page;
        volatile boolean spare;

        Pending(byte[] page, boolean spare) {
            this.page = page;
            this.spare = spare;
        }
    }

    private interface Work {
        void run() throws IOException;
    }

    /** @param writerThread a single thread, which this tier closes */
    DiskTier(
            CacheSettings settings,
            PageFiles files,
            DiskHealth health,
            ExecutorService writerThread,
            Surroundings site) {
        this.settings = settings;
        this.files = files;
        this.health = health;
        this.index = new DiskIndex(settings, MAX_PAGES, health.nowNanos());
        this.site = site;
        this.writer = new DiskWriter(settings, files, index, site);
        this.writerThread = writerThread;
        this.agedAtNanos = health.nowNanos();
        readers.allowCoreThreadTimeOut(true);
    }

    void start() {
        submit(writer::list, () -> listed = true);
    }

    /** Runs {@code afterwards} whatever becomes of the work. */
    private void submit(Work work, Runnable afterwards) {
        try {
            writerThread.execute(() -> {
                try {
                    work.run();
                } catch (IOException e) {
                    health.writeFailed(e);
                } catch (UncheckedIOException e) {
                    health.writeFailed(new IOException(e));
                } finally {
                    afterwards.run();
                }
            });
        } catch (RejectedExecutionException closed) {
            afterwards.run();
        }
    }

    /** Finds idle pages, and gives pages back if others have filled the disk since the last write. Does not block. */
    void keepUp() {
        long now = health.nowNanos();
        if (now - agedAtNanos >= AGEING.toNanos()) {
            agedAtNanos = now;
            index.age(now);
        }
        submit(writer::trim, () -> {});
    }

    void reserve(Map<String, Long> partitions) {
        Map<String, Long> inOrder = new LinkedHashMap<>(partitions);
        submit(() -> writer.reserve(inOrder), () -> {});
    }

    void retainPins(Set<String> labels, Duration grace) {
        submit(() -> writer.retainPins(labels, grace), () -> {});
    }

    void unpin(Set<PageKey> keys) {
        submit(() -> writer.unpin(keys), () -> {});
    }

    /** Waits for all that has been asked of the writer so far. */
    void settle() {
        CompletableFuture<Boolean> done = new CompletableFuture<>();
        submit(() -> {}, () -> done.complete(true));
        done.join();
    }

    @Override
    public Tier tier() {
        return Tier.DISK;
    }

    @Override
    public byte @Nullable [] read(PageKey key) {
        Pending waiting = pending.get(key);
        if (waiting != null) {
            return waiting.page;
        }
        return index.use(key) != MISS || !listed ? readFile(key) : null;
    }

    /**
     * Reads a page without counting a use of it, and waits no longer than for a peer. The callers are virtual threads,
     * each of which would keep one of the few carriers for as long as a disk hangs.
     */
    byte @Nullable [] readFile(PageKey key) {
        if (!health.readable()) {
            return null;
        }
        try {
            return CompletableFuture.supplyAsync(() -> Optional.ofNullable(readFileNow(key)), readers)
                    .completeOnTimeout(Optional.empty(), settings.peerTimeout().toNanos(), TimeUnit.NANOSECONDS)
                    .join()
                    .orElse(null);
        } catch (RejectedExecutionException closed) {
            return null;
        }
    }

    private byte @Nullable [] readFileNow(PageKey key) {
        long start = health.nowNanos();
        if (!health.beginRead(start)) {
            return null;
        }
        byte[] page = null;
        try {
            page = files.read(key);
        } catch (IOException e) {
            unreadable(key, e);
        } finally {
            health.readEnded(start, page != null);
        }
        return page;
    }

    @Override
    public int read(PageKey key, Part... parts) {
        Pending waiting = pending.get(key);
        if (waiting != null) {
            return LocalTier.copy(waiting.page, parts);
        }
        int length = index.use(key);
        long start = health.nowNanos();
        if ((length == MISS && listed) || !health.beginRead(start)) {
            return MISS;
        }
        boolean filled = false;
        try {
            files.read(key, parts);
            filled = true;
        } catch (IOException e) {
            unreadable(key, e);
        } finally {
            health.readEnded(start, filled);
        }
        return filled ? Math.max(length, 0) : MISS;
    }

    private void unreadable(PageKey key, IOException failure) {
        if (!(failure instanceof ClosedChannelException) && index.contains(key)) {
            LOG.log(Level.DEBUG, "Dropping the unreadable page {0}: {1}", key, failure);
            // Anyone may delete or shorten a file, which says nothing about the disk.
            if (!(failure instanceof NoSuchFileException || failure instanceof EOFException)) {
                health.readFailed(failure);
            }
            drop(key);
        }
    }

    /** Counts a use that the memory tier served. */
    void touch(PageKey key) {
        var _ = index.use(key);
    }

    @Override
    public void put(PageKey key, byte[] page) {
        var _ = enqueue(key, new Pending(page, false), Making.SPILLING);
    }

    /** As {@link #put}, for a page that a peer holds too. */
    void putSpare(PageKey key, byte[] page) {
        var _ = enqueue(key, new Pending(page, true), Making.SPILLING);
    }

    private boolean writable(int length) {
        return DiskIndex.cost(length) <= settings.diskBytes()
                && length <= Wire.MAX_PAGE_BYTES
                && health.state() == DiskState.SERVING;
    }

    private boolean admit(long cost) {
        if (pendingBytes.addAndGet(cost) > MAX_PENDING_BYTES) {
            pendingBytes.addAndGet(-cost);
            return false;
        }
        return true;
    }

    private boolean enqueue(PageKey key, Pending waiting, Making making) {
        long cost = DiskIndex.cost(waiting.page.length);
        if (!writable(waiting.page.length) || index.contains(key) || !admit(cost)) {
            return holds(key);
        }
        if (pending.putIfAbsent(key, waiting) != null) {
            pendingBytes.addAndGet(-cost);
            return true;
        }
        site.changed(key);
        submit(
                () -> {
                    if (pending.containsKey(key) && write(key, waiting.page, making) && waiting.spare) {
                        index.spare(key, true);
                    }
                },
                () -> {
                    pending.remove(key, waiting);
                    pendingBytes.addAndGet(-cost);
                    if (!index.contains(key)) {
                        site.changed(key);
                    }
                });
        return true;
    }

    private boolean write(PageKey key, byte[] page, Making making) throws IOException {
        boolean written = writable(page.length) && writer.write(key, page, making);
        if (written) {
            health.wrote();
        }
        return written;
    }

    /**
     * Takes a page for the site's sake.
     *
     * @param page null to pin the page only if it is here already
     */
    Outcome keep(Delivery delivery, byte @Nullable [] page, Duration patience) {
        PageKey key = delivery.key();
        if (page != null
                && delivery.pins().isEmpty()
                && !holds(key)
                && !room(key.store()).fits(page.length)) {
            return Outcome.REFUSED;
        }
        if (page != null && delivery.purpose() == Purpose.SPILL) {
            return enqueue(key, new Pending(page, false), Making.EVICTING) ? Outcome.KEPT : Outcome.BUSY;
        }
        long cost = DiskIndex.cost(page == null ? 0 : page.length);
        if (!admit(cost)) {
            return Outcome.BUSY;
        }
        CompletableFuture<Outcome> outcome = new CompletableFuture<>();
        AtomicBoolean kept = new AtomicBoolean();
        submit(() -> kept.set(!outcome.isDone() && place(delivery, page)), () -> {
            // In this order, or the room that the answer reports would count the page twice.
            pendingBytes.addAndGet(-cost);
            outcome.complete(kept.get() ? Outcome.KEPT : Outcome.REFUSED);
        });
        return outcome.completeOnTimeout(Outcome.BUSY, patience.toNanos(), TimeUnit.NANOSECONDS)
                .join();
    }

    private boolean place(Delivery delivery, byte @Nullable [] page) throws IOException {
        PageKey key = delivery.key();
        int length = page == null ? index.length(key) : page.length;
        if (length == MISS
                || !writer.mayPin(key, length, delivery.pins())
                || (page != null
                        && !write(key, page, delivery.pins().isEmpty() ? Making.RECLAIMING : Making.DISPLACING))) {
            return false;
        }
        writer.pin(key, delivery.pins());
        if (delivery.purpose() == Purpose.GUARD) {
            index.guard(key);
        }
        site.changed(key);
        return true;
    }

    /** Notes that a peer holds the page too. The directory is asked again before that is relied on. */
    void markSpare(PageKey key) {
        Pending waiting = pending.get(key);
        if (waiting != null) {
            waiting.spare = true;
        }
        index.spare(key, true);
    }

    void forgetSpares(String store) {
        index.forgetSpares(store);
    }

    @Override
    public void drop(PageKey key) {
        pending.remove(key);
        try {
            files.delete(key);
        } catch (IOException e) {
            health.writeFailed(e);
        }
        index.remove(key);
        site.changed(key);
    }

    @Override
    public void dropSoon(PageKey key) {
        submit(() -> drop(key), () -> {});
    }

    @Override
    public boolean holds(PageKey key) {
        return pending.containsKey(key) || index.contains(key);
    }

    @Override
    public List<PageKey> keys(String store) {
        // A page moves from the first to the second, so this order misses none.
        List<PageKey> waiting = pending.keySet().stream()
                .filter(key -> key.store().equals(store))
                .toList();
        return Stream.concat(waiting.stream(), written(store).stream()).toList();
    }

    /** Each page that has its file, once. */
    List<PageKey> written(String store) {
        return index.keys(store);
    }

    /** The length of a page that has its file, or {@link #MISS}. */
    int length(PageKey key) {
        return index.length(key);
    }

    List<Pin> pinsOn(PageKey key) {
        return writer.pinsOn(key);
    }

    Standing.Room room(String store) {
        Standing.Room room = index.room(store, writer.allowedBytes());
        return room.less(health.state() == DiskState.SERVING ? pendingBytes.get() : Long.MAX_VALUE);
    }

    /** Whether a page would displace nothing that is in use. */
    boolean hasUnusedRoom(String store, int length) {
        return room(store).freeBytes() + index.idleBytes(store) >= DiskIndex.cost(length);
    }

    DiskIndex.Usage usage(String store) {
        return index.usage(store);
    }

    long usedBytes() {
        return index.usedBytes();
    }

    DiskState state() {
        if (settings.diskBytes() == 0) {
            return DiskState.OFF;
        }
        DiskState state = health.state();
        return state == DiskState.SERVING && writer.allowedBytes() < DiskIndex.cost(0) ? DiskState.FULL : state;
    }

    /** Finishes the pending writes. */
    @Override
    public void close() {
        writerThread.close();
        readers.shutdown();
        try {
            files.close();
        } catch (IOException e) {
            LOG.log(Level.DEBUG, "Cannot close a cached page", e);
        }
    }
}
