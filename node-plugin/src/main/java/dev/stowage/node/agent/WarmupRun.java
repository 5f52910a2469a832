package dev.stowage.node.agent;

import dev.stowage.cache.PageKey;
import dev.stowage.cache.TieredCache;
import dev.stowage.crds.ByteSize;
import dev.stowage.crds.CacheWarmupStatus;
import dev.stowage.crds.CacheWarmupStatus.Phase;
import dev.stowage.volume.Host;
import dev.stowage.volume.Inspection;
import dev.stowage.volume.Page;
import dev.stowage.volume.Volumes;
import dev.stowage.volume.catalog.Rates;
import dev.stowage.volume.catalog.StoreRecord;
import dev.stowage.volume.codec.CorruptDataException;
import java.time.Duration;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** One pass of a warm-up: it counts the pages under the paths, and then has the site's pool hold each. */
final class WarmupRun {
    static final int MOST_PAGES = 500_000;
    private static final int PAGES_AT_ONCE = 16;
    private static final int MOST_WALKS = 3;
    private static final Duration RATE_CHECK = Duration.ofSeconds(10);

    private final WarmupJob job;
    private final TieredCache cache;
    private final AtomicLong loadedBytes = new AtomicLong();
    private final AtomicReference<@Nullable RuntimeException> failure = new AtomicReference<>();
    private final Map<PageKey, CorruptDataException> unreadable = new ConcurrentHashMap<>();
    private long rateCheckedAtNanos = System.nanoTime();
    private volatile long files;
    private volatile long totalBytes;
    private volatile boolean cancelled;

    /** A reason why trying again would not help. Its message is for the tenant. */
    static final class Refusal extends RuntimeException {
        private static final long serialVersionUID = 1L;

        Refusal(String message) {
            super(message);
        }
    }

    WarmupRun(WarmupJob job, TieredCache cache) {
        this.job = job;
        this.cache = cache;
    }

    CacheWarmupStatus.Site progress(Phase phase, @Nullable String message) {
        long loaded = loadedBytes.get();
        return new CacheWarmupStatus.Site(
                job.site(),
                phase,
                job.round(),
                cache.self().name(),
                files,
                Math.max(totalBytes, loaded),
                loaded,
                message);
    }

    /** Makes {@link #run} return soon, with the work undone. */
    void cancel() {
        cancelled = true;
    }

    /** @param host has a folder of its own, since the volume may be mounted on this node */
    void run(Volumes volumes, Host host) {
        StoreRecord store = volumes.store();
        boolean owned = store.volume(job.handle().volume())
                .filter(volume -> volume.owner().equals(job.namespace()))
                .isPresent();
        if (!owned || !store.tenancy().admits(job.namespace())) {
            throw new Refusal(
                    "The namespace %s owns no volume %s that its StorageSLA lets it use. Create the CacheWarmup beside the claim that the volume was made for."
                            .formatted(job.namespace(), job.handle()));
        }
        try (Inspection volume = volumes.inspect(job.handle().volume(), host, job.site())) {
            AtomicLong counted = new AtomicLong();
            files = walk(volume, page -> counted.addAndGet(page.origin().length()));
            totalBytes = counted.get();
            long pool = cache.poolBytes(job.handle().store());
            if (totalBytes > pool) {
                throw new Refusal(
                        "The paths hold %s, and the site's pool only %s. Name fewer paths, or enlarge the cache."
                                .formatted(ByteSize.brief(totalBytes), ByteSize.brief(pool)));
            }
            loadAll(volume, () -> checkRate(volumes, store));
            // Files may have changed since they were counted.
            totalBytes = loadedBytes.get();
        }
    }

    /** A page that Ceph no longer has was most likely replaced during the walk, so only a second failure counts. */
    private void loadAll(Inspection volume, Runnable nowAndThen) {
        Set<PageKey> failedBefore = Set.of();
        for (int walks = 0; walks < MOST_WALKS; walks++) {
            unreadable.clear();
            loadedBytes.set(0);
            load(volume, nowAndThen);
            if (unreadable.isEmpty()) {
                return;
            }
            for (PageKey key : failedBefore) {
                CorruptDataException again = unreadable.get(key);
                if (again != null) {
                    throw again;
                }
            }
            failedBefore = Set.copyOf(unreadable.keySet());
        }
        throw new IllegalStateException("The files are being replaced faster than they can be loaded.");
    }

    /** An inspection keeps the rate that it began with, so a new one takes a new run. */
    private void checkRate(Volumes volumes, StoreRecord first) {
        if (System.nanoTime() - rateCheckedAtNanos > RATE_CHECK.toNanos()) {
            rateCheckedAtNanos = System.nanoTime();
            if (downloadRate(volumes.store()) != downloadRate(first)) {
                throw new IllegalStateException("The site's rate has changed.");
            }
        }
    }

    private long downloadRate(StoreRecord store) {
        Rates rates = store.rates().get(job.site());
        return rates == null ? 0 : rates.download();
    }

    private void load(Inspection volume, Runnable nowAndThen) {
        Semaphore slots = new Semaphore(PAGES_AT_ONCE);
        try (ExecutorService loaders = Executors.newVirtualThreadPerTaskExecutor()) {
            files = walk(volume, page -> {
                nowAndThen.run();
                slots.acquireUninterruptibly();
                loaders.execute(() -> {
                    try {
                        hold(page);
                    } catch (RuntimeException e) {
                        if (e.getCause() instanceof CorruptDataException corrupt) {
                            unreadable.put(page.key(), corrupt);
                        } else {
                            failure.compareAndSet(null, e);
                        }
                    } finally {
                        slots.release();
                    }
                });
            });
        }
        RuntimeException first = failure.get();
        if (first != null) {
            throw first;
        }
    }

    private void hold(Page page) {
        if (!cache.warm(page.key(), page.origin(), job.pin())) {
            throw new Refusal(
                    job.pin().lasting()
                            ? "No node of the site can pin more. What is loaded stays pinned. Name fewer paths, delete another CacheWarmup, or raise the SLA's spec.cache.partitionSize or the chart's cache.reservablePercent."
                            : "No node of the site can hold more, because of pins or a full or failing disk. Name fewer paths, or delete a CacheWarmup that pins.");
        }
        loadedBytes.addAndGet(page.origin().length());
    }

    /** Gives each page once, and the number of files. */
    private long walk(Inspection volume, Consumer<Page> each) {
        Set<PageKey> seen = new HashSet<>();
        long found = 0;
        for (String path : job.paths()) {
            found += volume.pages(path, page -> {
                        if (seen.add(page.key())) {
                            each.accept(page);
                        }
                        return seen.size() <= MOST_PAGES && !cancelled && failure.get() == null;
                    })
                    .orElseThrow(() -> new Refusal(
                            "spec.paths: the volume has no \"%s\". Paths start at the volume's root, not at a pod's mount point."
                                    .formatted(path)));
            if (seen.size() > MOST_PAGES) {
                throw new Refusal(
                        "The paths hold over %d pages. Divide them among several CacheWarmups.".formatted(MOST_PAGES));
            }
        }
        return found;
    }
}
