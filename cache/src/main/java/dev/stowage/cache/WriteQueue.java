package dev.stowage.cache;

import dev.stowage.cache.Delivery.Outcome;
import dev.stowage.cache.Delivery.Purpose;
import dev.stowage.cache.DiskWriter.Making;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/**
 * What waits for the {@link DiskWriter}, and the one thread that runs it. A page is served from here until it is written.
 * When too many wait, new ones are declined.
 */
final class WriteQueue implements AutoCloseable {
    private static final long MAX_PENDING_BYTES = 128L << 20;

    private final CacheSettings settings;
    private final DiskIndex index;
    private final DiskHealth health;
    private final DiskWriter writer;
    private final ExecutorService writerThread;
    private final DiskTier.Surroundings site;
    private final Map<PageKey, Pending> pending = new ConcurrentHashMap<>();
    private final AtomicLong pendingBytes = new AtomicLong();

    /** How a page came to this node. */
    enum Arrival {
        WRITTEN,
        /** Read from Ceph. */
        FETCHED,
        /** Read from a peer, which keeps its own. */
        COPIED,
        /** Evicted by a peer. */
        SPILLED
    }

    private static final class Pending {
        final byte[] page;
        volatile boolean spare;

        Pending(byte[] page, boolean spare) {
            this.page = page;
            this.spare = spare;
        }
    }

    interface Work {
        void run() throws IOException;
    }

    WriteQueue(
            CacheSettings settings,
            DiskIndex index,
            DiskHealth health,
            DiskWriter writer,
            ExecutorService writerThread,
            DiskTier.Surroundings site) {
        this.settings = settings;
        this.index = index;
        this.health = health;
        this.writer = writer;
        this.writerThread = writerThread;
        this.site = site;
    }

    void submit(Work work) {
        submit(work, () -> {});
    }

    /** Runs {@code afterwards} whatever becomes of the work. */
    void submit(Work work, Runnable afterwards) {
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

    /** Gives whether the page is on the disk or on its way there. Does not block. */
    boolean add(PageKey key, byte[] page, Arrival arrival) {
        Pending waiting = new Pending(page, arrival == Arrival.COPIED);
        Making making = arrival == Arrival.SPILLED ? Making.EVICTING : Making.SPILLING;
        long cost = DiskIndex.cost(page.length);
        if (!writable(page.length) || index.contains(key) || !admit(cost)) {
            return pending.containsKey(key) || index.contains(key);
        }
        if (pending.putIfAbsent(key, waiting) != null) {
            pendingBytes.addAndGet(-cost);
            return true;
        }
        if (arrival == Arrival.FETCHED) {
            site.changedQuietly(key);
        } else {
            site.changed(key);
        }
        submit(
                () -> {
                    if (pending.containsKey(key) && write(key, page, making) && waiting.spare) {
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
        boolean written =
                writable(page.length) && writer.write(key, page, making, pendingBytes.get() > MAX_PENDING_BYTES / 2);
        if (written) {
            health.wrote();
        }
        return written;
    }

    /** Writes or pins a page that a member was asked to keep, and waits for that. */
    Outcome deliver(Delivery delivery, byte @Nullable [] page, Duration patience) {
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
        if (length == LocalTier.MISS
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

    /** The page, if it waits. */
    byte @Nullable [] page(PageKey key) {
        Pending waiting = pending.get(key);
        return waiting == null ? null : waiting.page;
    }

    void markSpare(PageKey key) {
        Pending waiting = pending.get(key);
        if (waiting != null) {
            waiting.spare = true;
        }
    }

    void remove(PageKey key) {
        pending.remove(key);
    }

    List<PageKey> keys(String store) {
        return pending.keySet().stream()
                .filter(key -> key.store().equals(store))
                .toList();
    }

    long bytes() {
        return pendingBytes.get();
    }

    /** Finishes the work that waits. */
    @Override
    public void close() {
        writerThread.close();
    }
}
