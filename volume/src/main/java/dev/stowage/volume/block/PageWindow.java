package dev.stowage.volume.block;

import dev.stowage.cache.PageCache;
import dev.stowage.cache.PageKey;
import dev.stowage.cache.PageOrigin;
import dev.stowage.volume.platform.Platform;
import java.time.Duration;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * The pages that a node's readers are in the middle of, or about to reach, under one memory budget. It is no cache: a
 * page leaves soon after its last use.
 *
 * <p>The stores share the budget equally, however many readers each has. A page counts once it has arrived: until then
 * it mostly waits for the pacer and takes no memory, and to forget it would have it fetched twice.
 */
public final class PageWindow {
    private static final long IDLE_NANOS = Duration.ofSeconds(5).toNanos();
    private static final long MOST_AHEAD_BYTES = 16 << 20;

    private final Platform platform;
    private final long budgetBytes;
    private final Map<PageKey, CompletableFuture<byte[]>> awaited = new HashMap<>();
    private final Map<String, Shelf> shelves = new LinkedHashMap<>();
    private final Map<String, Integer> streams = new HashMap<>();
    private long heldBytes;

    private static final class Slot {
        final CompletableFuture<byte[]> page;
        final int bytes;
        long usedAt;

        Slot(CompletableFuture<byte[]> page, int bytes, long usedAt) {
            this.page = page;
            this.bytes = bytes;
            this.usedAt = usedAt;
        }
    }

    /** One store's pages, the least recently used first. Never empty. */
    private static final class Shelf {
        final LinkedHashMap<PageKey, Slot> slots = new LinkedHashMap<>(64, 0.75f, true);
        long bytes;

        Map.Entry<PageKey, Slot> oldest() {
            return slots.entrySet().iterator().next();
        }
    }

    public PageWindow(Platform platform, long budgetBytes) {
        this.platform = platform;
        this.budgetBytes = budgetBytes;
    }

    /** Counts a sequential reader of no particular store in or out. */
    public void countStreams(int change) {
        countStreams("", change);
    }

    /** Counts a sequential reader of a store in or out. */
    public synchronized void countStreams(String store, int change) {
        streams.merge(store, change, Integer::sum);
        streams.remove(store, 0);
    }

    /** How far a sequential reader may run ahead at most. */
    public synchronized long shareBytes() {
        return Math.min(MOST_AHEAD_BYTES, storeBytes());
    }

    /**
     * How far one of a store's sequential readers may run ahead.
     *
     * @param wantedBytes how far all of them together need to
     * @param leastBytes how far each should, memory allowing
     */
    public synchronized long shareBytes(String store, long wantedBytes, long leastBytes) {
        int readers = Math.max(1, streams.getOrDefault(store, 1));
        return Math.min(
                Math.min(MOST_AHEAD_BYTES, storeBytes() / readers), Math.max(leastBytes, wantedBytes / readers));
    }

    private long storeBytes() {
        return budgetBytes / 2 / Math.max(1, streams.size());
    }

    synchronized @Nullable CompletableFuture<byte[]> find(PageKey key) {
        Shelf shelf = shelves.get(key.store());
        Slot slot = shelf == null ? null : shelf.slots.get(key);
        if (slot == null) {
            return awaited.get(key);
        }
        slot.usedAt = platform.nanoTime();
        return slot.page;
    }

    CompletableFuture<byte[]> load(PageKey key, PageOrigin origin, PageCache cache) {
        CompletableFuture<byte[]> page;
        synchronized (this) {
            CompletableFuture<byte[]> present = find(key);
            if (present != null) {
                return present;
            }
            page = new CompletableFuture<>();
            awaited.put(key, page);
        }
        var _ = CompletableFuture.completedFuture(key)
                .thenCompose(_ -> cache.get(key, origin))
                .whenComplete((bytes, failure) -> {
                    if (failure == null) {
                        shelve(key, page, bytes.length);
                        page.complete(bytes);
                    } else {
                        forget(key);
                        page.completeExceptionally(failure);
                    }
                });
        return page;
    }

    private synchronized void shelve(PageKey key, CompletableFuture<byte[]> page, int bytes) {
        awaited.remove(key);
        Shelf shelf = shelves.computeIfAbsent(key.store(), _ -> new Shelf());
        shelf.slots.put(key, new Slot(page, bytes, platform.nanoTime()));
        shelf.bytes += bytes;
        heldBytes += bytes;
        while (heldBytes > budgetBytes) {
            drop(Collections.max(shelves.values(), Comparator.comparingLong(each -> each.bytes))
                    .oldest()
                    .getKey());
        }
    }

    private synchronized void forget(PageKey key) {
        awaited.remove(key);
    }

    /** A page that is on its way stays, since another reader has asked for it. */
    synchronized void drop(PageKey key) {
        Shelf shelf = shelves.get(key.store());
        Slot slot = shelf == null ? null : shelf.slots.remove(key);
        if (shelf != null && slot != null) {
            shelf.bytes -= slot.bytes;
            heldBytes -= slot.bytes;
            if (shelf.slots.isEmpty()) {
                shelves.remove(key.store());
            }
        }
    }

    /** Lets go of the pages that lie unused. */
    public synchronized void trim() {
        long now = platform.nanoTime();
        for (Shelf shelf : List.copyOf(shelves.values())) {
            while (!shelf.slots.isEmpty() && now - shelf.oldest().getValue().usedAt >= IDLE_NANOS) {
                drop(shelf.oldest().getKey());
            }
        }
    }
}
