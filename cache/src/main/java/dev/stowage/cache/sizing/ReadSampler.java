package dev.stowage.cache.sizing;

import dev.stowage.cache.PageKey;
import dev.stowage.cache.policy.Hashes;
import java.time.Duration;
import java.time.InstantSource;
import java.util.concurrent.atomic.LongAdder;

/**
 * Logs every read of a few of one store's pages, chosen by hash, so that all agents choose the same ones. Sampling by
 * page keeps the distances between reads in proportion (Waldspurger et al., SHARDS).
 *
 * <p>The log holds at most {@value #MOST_READS} reads, in 1 MiB. When it is full, either half of its pages or its
 * older half goes. A read of a page that is not chosen costs a hash and an addition, and takes no lock.
 */
public final class ReadSampler {
    static final int MOST_READS = 32_768;

    private static final Duration MEMORY = Duration.ofHours(24);

    private final InstantSource clock;
    private final LongAdder unlogged = new LongAdder();
    private ReadLog log = new ReadLog();
    private long sinceMillis;

    /** One page in 2 to the power of this is chosen. */
    private volatile int level;

    public ReadSampler() {
        this(InstantSource.system());
    }

    public ReadSampler(InstantSource clock) {
        this.clock = clock;
    }

    /**
     * Call it for each read by this node's volumes, whichever tier serves it.
     *
     * @param pageBytes the room that the page takes in the cache
     * @param readBytes how much of it was read
     */
    public void record(PageKey key, int pageBytes, int readBytes) {
        long page = Hashes.mix(Hashes.mix(Hashes.mix(key.family().hashCode()) ^ key.block()) ^ key.page());
        unlogged.add(readBytes);
        if (ReadLog.chosen(page, level) && pageBytes > 0 && readBytes > 0) {
            log(page, pageBytes, readBytes);
        }
    }

    private synchronized void log(long page, int pageBytes, int readBytes) {
        while (log.size() == MOST_READS) {
            ReadSample half = new ReadSample(log, level, sinceMillis).halved();
            log = half.log();
            level = half.level();
            sinceMillis = half.sinceMillis();
        }
        if (ReadLog.chosen(page, level)) {
            long now = Math.max(clock.millis(), log.size() == 0 ? sinceMillis : log.millis(log.size() - 1));
            log.add(page, now, pageBytes, readBytes, unlogged.sumThenReset());
        }
    }

    /** The reads of the last 24 hours at most. */
    public synchronized ReadSample snapshot() {
        long oldest = clock.millis() - MEMORY.toMillis();
        if (log.size() > 0 && log.millis(0) < oldest) {
            sinceMillis = oldest;
            log = log.select(log.firstAt(oldest), level);
            if (level > 0 && log.size() < MOST_READS / 32) {
                // The reads that called for so thin a sample are over, and it cannot be thickened afterwards.
                log = new ReadLog();
                level = 0;
                sinceMillis = clock.millis();
                unlogged.reset();
            }
        }
        return new ReadSample(log.select(0, level), level, sinceMillis);
    }
}
