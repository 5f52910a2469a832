package dev.stowage.cache;

import dev.stowage.cache.PageCache.Part;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicReferenceArray;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Reads pages through the tiers, each once at a time on this node. */
final class PageLoader {
    private final Host host;
    private final DiskHealth health;
    private final Map<String, Site> sites;
    private final Map<PageKey, CompletableFuture<byte[]>> loading = new ConcurrentHashMap<>();

    /** Pages that peers sent of late, each in the slot of its hash. */
    private final AtomicReferenceArray<@Nullable PageKey> fromPeers = new AtomicReferenceArray<>(256);

    @SuppressWarnings("ArrayRecordComponent") // Handed over, never compared.
    private record Loaded(byte[] page, Tier source) {}

    PageLoader(Host host, DiskHealth health, Map<String, Site> sites) {
        this.host = host;
        this.health = health;
        this.sites = sites;
    }

    /** The load of a page that is under way. It ends only after the page has reached the tiers. */
    @Nullable
    CompletableFuture<byte[]> running(PageKey key) {
        return loading.get(key);
    }

    /** As {@link PageCache#get}. */
    CompletableFuture<byte[]> get(PageKey key, PageOrigin origin) {
        return once(key, origin, loaded -> keep(key, loaded));
    }

    /** Gives a page that no reader has asked for, and keeps it nowhere. */
    CompletableFuture<byte[]> getForWarmUp(PageKey key, PageOrigin origin) {
        return once(key, origin, loaded -> {
            if (loaded.source() == Tier.CEPH) {
                host.activity(key.store()).warmedBytes.add(loaded.page().length);
            }
        });
    }

    private CompletableFuture<byte[]> once(PageKey key, PageOrigin origin, Consumer<Loaded> arrived) {
        CompletableFuture<byte[]> load = new CompletableFuture<>();
        CompletableFuture<byte[]> running = loading.putIfAbsent(key, load);
        if (running != null) {
            return running.copy();
        }
        Thread.ofVirtual().name("cache-load").start(() -> {
            try {
                Loaded loaded = load(key, origin);
                arrived.accept(loaded);
                loading.remove(key);
                load.complete(loaded.page());
            } catch (RuntimeException | Error e) {
                loading.remove(key);
                load.completeExceptionally(e instanceof CompletionException && e.getCause() != null ? e.getCause() : e);
            }
        });
        // A copy, so that a caller who cancels fails nobody else.
        return load.copy();
    }

    private Loaded load(PageKey key, PageOrigin origin) {
        for (LocalTier tier : host.tiers()) {
            byte[] page = tier.read(key);
            if (page != null) {
                if (page.length == origin.length() && origin.verify(page)) {
                    return new Loaded(page, tier.tier());
                }
                tier.drop(key);
            }
        }
        long start = health.nowNanos();
        Site site = sites.get(key.store());
        byte[] copy = site == null ? null : site.read(key, origin);
        Loaded loaded = copy != null
                ? new Loaded(copy, Tier.PEER)
                : new Loaded(origin.fetch().join(), Tier.CEPH);
        health.nextTierTook(health.nowNanos() - start);
        return loaded;
    }

    private void keep(PageKey key, Loaded loaded) {
        byte[] page = loaded.page();
        served(key, loaded.source(), page.length, page.length);
        for (LocalTier tier : host.tiers()) {
            if (tier.tier() == loaded.source()) {
                break;
            }
            if (tier instanceof DiskTier disk && loaded.source() == Tier.PEER) {
                if (disk.hasUnusedRoom(key.store(), page.length) || cameLately(key)) {
                    disk.putSpare(key, page);
                }
            } else {
                tier.put(key, page);
            }
        }
    }

    /**
     * Whether a peer has sent this page before, not long ago. On a full disk a second copy costs a write, a deletion and
     * three messages, and is the next page to leave, so it pays only for a page that this node reads again and again.
     */
    private boolean cameLately(PageKey key) {
        return key.equals(fromPeers.getAndSet(Math.floorMod(key.hashCode(), fromPeers.length()), key));
    }

    /** As {@link PageCache#readLocal}. */
    boolean readLocal(PageKey key, BooleanSupplier verify, Part... parts) {
        for (LocalTier tier : host.tiers()) {
            int pageBytes = tier.read(key, parts);
            if (pageBytes != LocalTier.MISS) {
                if (verify.getAsBoolean()) {
                    int readBytes = 0;
                    for (Part part : parts) {
                        readBytes += part.into().length;
                    }
                    served(key, tier.tier(), pageBytes, readBytes);
                    return true;
                }
                tier.drop(key);
            }
        }
        return false;
    }

    void served(PageKey key, Tier source, int pageBytes, int readBytes) {
        if (source == Tier.MEMORY) {
            // Or the disk would take the hottest pages for unused.
            host.disk().touch(key);
        }
        host.activity(key.store()).served(key, source, pageBytes, readBytes);
    }
}
