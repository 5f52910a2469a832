package dev.stowage.cache;

import dev.stowage.cache.Delivery.Outcome;
import dev.stowage.cache.Delivery.Purpose;
import dev.stowage.cache.PageCache.Part;
import dev.stowage.cache.WriteQueue.Arrival;
import java.io.IOException;
import java.lang.System.Logger.Level;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Pages on the node's disk.
 *
 * <p>One thread lists what an earlier process left, and then works off the {@link WriteQueue}. Until the listing is done, a
 * read simply tries the file.
 */
final class DiskTier implements LocalTier, AutoCloseable {
    private static final System.Logger LOG = System.getLogger(DiskTier.class.getName());
    private static final Duration AGEING = Duration.ofMinutes(1);

    /** Each page takes a few hundred bytes of heap, here and in a directory, however tiny it is. */
    private static final long MAX_PAGES = Runtime.getRuntime().maxMemory() / 2048;

    private final CacheSettings settings;
    private final PageFiles files;
    private final DiskIndex index;
    private final DiskHealth health;
    private final Surroundings site;
    private final DiskWriter writer;
    private final DiskReader reader;
    private final WriteQueue queue;
    private volatile boolean listed;
    private volatile long agedAtNanos;

    /** The rest of a page's site. */
    interface Surroundings {
        /** Told of each page that came or went. Must not block. */
        void changed(PageKey key);

        /** The same, where the site may learn of it a moment later. */
        default void changedQuietly(PageKey key) {
            changed(key);
        }

        /** Gives true, and no longer counts on this node's copy, if a peer holds the page too. */
        default boolean release(PageKey key) {
            return false;
        }

        /** Offers a page that is about to be evicted to a peer with room. */
        default void spill(PageKey key, int length) {}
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
        this.reader = new DiskReader(files, index, health, settings.peerTimeout(), this::drop);
        this.queue = new WriteQueue(settings, index, health, writer, writerThread, site);
        this.agedAtNanos = health.nowNanos();
    }

    void start() {
        queue.submit(writer::list, () -> listed = true);
    }

    /** Finds idle pages, and gives pages back if others have filled the disk since the last write. Does not block. */
    void keepUp() {
        long now = health.nowNanos();
        if (now - agedAtNanos >= AGEING.toNanos()) {
            agedAtNanos = now;
            index.age(now);
        }
        queue.submit(writer::trim);
    }

    void reserve(Map<String, Long> partitions) {
        Map<String, Long> inOrder = new LinkedHashMap<>(partitions);
        queue.submit(() -> writer.reserve(inOrder));
    }

    void retainPins(Set<String> labels, Duration grace) {
        queue.submit(() -> writer.retainPins(labels, grace));
    }

    void unpin(Set<PageKey> keys) {
        queue.submit(() -> writer.unpin(keys));
    }

    /** Waits for all that has been asked of the writer so far. */
    void settle() {
        CompletableFuture<Boolean> done = new CompletableFuture<>();
        queue.submit(() -> {}, () -> done.complete(true));
        done.join();
    }

    @Override
    public Tier tier() {
        return Tier.DISK;
    }

    @Override
    public byte @Nullable [] read(PageKey key) {
        return read(key, reader::read);
    }

    @Override
    public byte @Nullable [] readUnbounded(PageKey key, IntFunction<byte[]> arrays) {
        return read(key, _ -> reader.readUnbounded(key, arrays));
    }

    private byte @Nullable [] read(PageKey key, Function<PageKey, byte @Nullable []> file) {
        byte[] waiting = queue.page(key);
        if (waiting != null) {
            return waiting;
        }
        return index.use(key) != MISS || !listed ? file.apply(key) : null;
    }

    /** Reads a page without counting a use of it, and waits no longer than for a peer. */
    byte @Nullable [] readFile(PageKey key) {
        return reader.read(key);
    }

    @Override
    public int read(PageKey key, Part... parts) {
        byte[] waiting = queue.page(key);
        if (waiting != null) {
            return LocalTier.copy(waiting, parts);
        }
        int length = index.use(key);
        return (length != MISS || !listed) && reader.read(key, parts) ? Math.max(length, 0) : MISS;
    }

    /** Counts a use that the memory tier served. */
    void touch(PageKey key) {
        var _ = index.use(key);
    }

    @Override
    public void put(PageKey key, byte[] page) {
        var _ = queue.add(key, page, Arrival.WRITTEN);
    }

    /** As {@link #put}, for a page that a peer holds too. */
    void putSpare(PageKey key, byte[] page) {
        var _ = queue.add(key, page, Arrival.COPIED);
    }

    /** As {@link #put}, for a page from Ceph. The directory sends its readers here already, so it need not hear at once. */
    void putFetched(PageKey key, byte[] page) {
        var _ = queue.add(key, page, Arrival.FETCHED);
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
            return queue.add(key, page, Arrival.SPILLED) ? Outcome.KEPT : Outcome.BUSY;
        }
        return queue.deliver(delivery, page, patience);
    }

    /** Notes that a peer holds the page too. The directory is asked again before that is relied on. */
    void markSpare(PageKey key) {
        queue.markSpare(key);
        index.spare(key, true);
    }

    void forgetSpares(String store) {
        index.forgetSpares(store);
    }

    @Override
    public void drop(PageKey key) {
        queue.remove(key);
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
        queue.submit(() -> drop(key));
    }

    @Override
    public boolean holds(PageKey key) {
        return queue.page(key) != null || index.contains(key);
    }

    @Override
    public List<PageKey> keys(String store) {
        // A page moves from the first to the second, so this order misses none.
        List<PageKey> waiting = queue.keys(store);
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
        return room.less(health.state() == DiskState.SERVING ? queue.bytes() : Long.MAX_VALUE);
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
        queue.close();
        reader.close();
        try {
            files.close();
        } catch (IOException e) {
            LOG.log(Level.DEBUG, "Cannot close a cached page", e);
        }
    }
}
