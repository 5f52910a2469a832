package dev.stowage.cache;

import dev.stowage.cache.PageCache.Part;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Reads pages through the tiers, each once at a time on this node. */
final class PageLoader implements AutoCloseable {
    private static final int PLATFORM_THREADS = 32;

    private final Workers workers = new Workers("cache-load", PLATFORM_THREADS);
    private final Host host;
    private final DiskHealth health;
    private final Map<String, Site> sites;
    private final Map<PageKey, CompletableFuture<byte[]>> loading = new ConcurrentHashMap<>();
    private final SecondCopies secondCopies;

    @SuppressWarnings("ArrayRecordComponent") // Handed over, never compared.
    private record Loaded(byte[] page, Tier source) {}

    PageLoader(Host host, DiskHealth health, Map<String, Site> sites) {
        this.host = host;
        this.health = health;
        this.sites = sites;
        this.secondCopies = new SecondCopies(health.nowNanos());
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
        Load steps = new Load(key, origin, arrived, load);
        steps.start(steps::fromThisNode);
        // A copy, so that a caller who cancels fails nobody else.
        return load.copy();
    }

    /** One page on its way. No thread waits for Ceph, whose reads may queue for long at the pacer. */
    private final class Load {
        private final PageKey key;
        private final PageOrigin origin;
        private final Consumer<Loaded> arrived;
        private final CompletableFuture<byte[]> result;

        Load(PageKey key, PageOrigin origin, Consumer<Loaded> arrived, CompletableFuture<byte[]> result) {
            this.key = key;
            this.origin = origin;
            this.arrived = arrived;
            this.result = result;
        }

        void start(Runnable step) {
            workers.execute(() -> take(step));
        }

        private void take(Runnable step) {
            try {
                step.run();
            } catch (RuntimeException | Error e) {
                fail(e);
            }
        }

        /** If the disk hangs, this thread stays with it, and another goes on. */
        void fromThisNode() {
            Deadline deadline = Deadline.in(host.timeout(), () -> start(this::fromElsewhere));
            Loaded loaded;
            boolean inTime;
            try {
                loaded = readTiers();
            } finally {
                inTime = deadline.meet();
            }
            if (inTime && loaded != null) {
                finish(loaded);
            } else if (inTime) {
                fromElsewhere();
            }
        }

        private @Nullable Loaded readTiers() {
            for (LocalTier tier : host.tiers()) {
                byte[] page = tier.readUnbounded(key, byte[]::new);
                if (page != null) {
                    if (page.length == origin.length() && origin.verify(page)) {
                        return new Loaded(page, tier.tier());
                    }
                    tier.drop(key);
                }
            }
            return null;
        }

        private void fromElsewhere() {
            long start = health.nowNanos();
            Site site = sites.get(key.store());
            byte[] copy = site == null ? null : site.read(key, origin);
            if (copy != null) {
                finishSince(start, new Loaded(copy, Tier.PEER));
                return;
            }
            var _ = origin.fetch().whenComplete((page, failure) -> {
                if (failure == null) {
                    take(() -> finishSince(start, new Loaded(page, Tier.CEPH)));
                } else {
                    fail(failure);
                }
            });
        }

        private void finishSince(long startNanos, Loaded loaded) {
            health.nextTierTook(health.nowNanos() - startNanos);
            finish(loaded);
        }

        private void finish(Loaded loaded) {
            arrived.accept(loaded);
            loading.remove(key, result);
            result.complete(loaded.page());
        }

        private void fail(Throwable failure) {
            loading.remove(key, result);
            result.completeExceptionally(
                    failure instanceof CompletionException && failure.getCause() != null
                            ? failure.getCause()
                            : failure);
        }
    }

    private void keep(PageKey key, Loaded loaded) {
        byte[] page = loaded.page();
        served(key, loaded.source(), page.length, page.length);
        for (LocalTier tier : host.tiers()) {
            if (tier.tier() == loaded.source()) {
                break;
            }
            if (tier instanceof DiskTier disk && loaded.source() == Tier.PEER) {
                boolean unusedRoom = disk.hasUnusedRoom(key.store(), page.length);
                if (secondCopies.admit(key, page.length, unusedRoom, health.nowNanos())) {
                    disk.putSpare(key, page);
                }
            } else if (tier instanceof DiskTier disk) {
                disk.putFetched(key, page);
            } else {
                tier.put(key, page);
            }
        }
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

    @Override
    public void close() {
        workers.close();
    }
}
