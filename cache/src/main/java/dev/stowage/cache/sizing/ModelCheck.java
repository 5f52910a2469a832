package dev.stowage.cache.sizing;

import dev.stowage.cache.CacheSettings;
import dev.stowage.cache.PageCache;
import dev.stowage.cache.PageKey;
import dev.stowage.cache.Peer;
import dev.stowage.cache.PeerTransport;
import dev.stowage.cache.Tier;
import dev.stowage.cache.TieredCache;
import dev.stowage.cache.policy.Eviction;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.random.RandomGenerator;

/** Measures the hit ratio of a {@link Scenario} on one tier of a real {@link TieredCache}. */
public final class ModelCheck {
    private static final String PRIVATE = "5d1c09e7a2b84f36";
    private static final String SHARED = "c83f6b1d70e9a254";

    /** Each tier adds a little to a page's size. The disk rounds up, and in memory a large page makes it negligible. */
    private static final int DISK_ITEM_BYTES = 4096;

    private static final int MEMORY_ITEM_BYTES = 1 << 20;

    private final Tier tier;
    private final Path folder;
    private final int reads;
    private final byte[] item;
    private int caches;

    /**
     * Prepares runs, each on a new cache.
     *
     * @param tier {@code MEMORY} or {@code DISK}
     * @param folder an empty one, for the caller to delete afterwards
     * @param reads measured in each run, after as many that only warm the cache
     */
    public ModelCheck(Tier tier, Path folder, int reads) {
        this.tier = tier;
        this.folder = folder;
        this.reads = reads;
        this.item = new byte[tier == Tier.DISK ? DISK_ITEM_BYTES : MEMORY_ITEM_BYTES];
    }

    public double measure(Scenario scenario, Eviction eviction, long seed) throws IOException {
        long bytes = (long) scenario.size() * item.length;
        if (!scenario.partitioned()) {
            try (TieredCache cache = start(bytes, eviction)) {
                return read(scenario.workload(), cache, cache, seed);
            }
        }
        if (tier == Tier.DISK) {
            try (TieredCache cache = start(2 * bytes, eviction)) {
                cache.reserve(Map.of(PRIVATE, bytes, SHARED, bytes));
                return read(scenario.workload(), cache, cache, seed);
            }
        }
        // The memory tier has no partitions.
        try (TieredCache first = start(bytes, eviction);
                TieredCache second = start(bytes, eviction)) {
            return read(scenario.workload(), first, second, seed);
        }
    }

    private TieredCache start(long bytes, Eviction eviction) throws IOException {
        CacheSettings settings = new CacheSettings(
                folder.resolve(tier == Tier.DISK ? Integer.toString(caches++) : "unused"),
                tier == Tier.DISK ? 0 : bytes + item.length / 2,
                tier == Tier.DISK ? bytes : 0,
                0,
                Duration.ofSeconds(1));
        return TieredCache.start(
                settings.withEviction(eviction),
                new Peer("check", new InetSocketAddress(InetAddress.getLoopbackAddress(), 0)),
                PeerTransport.plain());
    }

    private double read(Workload workload, TieredCache privateCache, TieredCache sharedCache, long seed) {
        RandomGenerator random = new SplittableRandom(seed);
        PageCache.Part firstByte = new PageCache.Part(0, new byte[1]);
        int hits = 0;
        for (int read = -reads; read < reads; read++) {
            boolean own = random.nextDouble() < workload.privateShare();
            TieredCache cache = own ? privateCache : sharedCache;
            PageKey key = own
                    ? new PageKey(PRIVATE, PRIVATE, random.nextLong(workload.users()), 0)
                    : new PageKey(SHARED, SHARED, random.nextLong(workload.sharedItems()), 0);
            if (cache.readLocal(key, () -> true, firstByte)) {
                hits += read >= 0 ? 1 : 0;
            } else {
                cache.offer(key, item);
                if (tier == Tier.DISK) {
                    cache.settle(); // Pages that wait for their write would be a cache of their own.
                }
            }
        }
        return (double) hits / reads;
    }
}
