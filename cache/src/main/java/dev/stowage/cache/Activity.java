package dev.stowage.cache;

import dev.stowage.cache.churn.Predictor;
import dev.stowage.cache.sizing.ReadSampler;
import java.util.EnumMap;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.atomic.LongAdder;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** What this node has done for one store since it started. */
final class Activity {
    private static final int USUAL_PAGE_BYTES = 1 << 20;

    final ReadSampler sampler = new ReadSampler();
    final LongAdder warmedBytes = new LongAdder();
    final LongAdder spilledPages = new LongAdder();
    final LongAdder repairedPages = new LongAdder();
    final LongAdder handedOverPages = new LongAdder();

    private final CacheSettings settings;
    private final Map<Tier, Counts> counts = new EnumMap<>(Tier.class);
    private volatile @Nullable Predictor<PageKey> predictor;

    private record Counts(LongAdder reads, LongAdder bytes) {}

    Activity(CacheSettings settings) {
        this.settings = settings;
        for (Tier tier : Tier.values()) {
            counts.put(tier, new Counts(new LongAdder(), new LongAdder()));
        }
    }

    private Counts of(Tier tier) {
        return Objects.requireNonNull(counts.get(tier));
    }

    /** Counts verified bytes that went to one of this node's readers. */
    void served(PageKey key, Tier tier, int pageBytes, int readBytes) {
        of(tier).reads().increment();
        of(tier).bytes().add(readBytes);
        sampler.record(key, (int) DiskIndex.cost(pageBytes), readBytes);
        predictor().queried(key);
    }

    /** Made on first use, since a node belongs to many stores that it never reads. */
    Predictor<PageKey> predictor() {
        Predictor<PageKey> made = predictor;
        return made != null ? made : makePredictor();
    }

    private synchronized Predictor<PageKey> makePredictor() {
        Predictor<PageKey> made = predictor;
        if (made == null) {
            made = new Predictor<>(settings.repair(), Math.max(1024, settings.diskBytes() / USUAL_PAGE_BYTES));
            predictor = made;
        }
        return made;
    }

    CacheStats.Served served(Tier tier) {
        return new CacheStats.Served(of(tier).reads().sum(), of(tier).bytes().sum());
    }

    Map<Tier, CacheStats.Served> served() {
        return Stream.of(Tier.values()).collect(Collectors.toMap(tier -> tier, this::served));
    }

    long reads() {
        return counts.values().stream().mapToLong(count -> count.reads().sum()).sum();
    }
}
