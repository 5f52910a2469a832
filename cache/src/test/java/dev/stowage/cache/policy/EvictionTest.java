package dev.stowage.cache.policy;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.SequencedMap;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.random.RandomGenerator;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class EvictionTest {
    private static final int PAGES = 200;

    /** Equal hash codes for many keys, so that buckets have chains. */
    private record Key(int number) {
        @Override
        public int hashCode() {
            return number / 4;
        }
    }

    @ParameterizedTest
    @EnumSource
    void namesEveryHeldPageThatIsNotPinnedAndNoOther(Eviction eviction) {
        RandomGenerator random = new SplittableRandom(1);
        EvictionOrder<Key> order = new EvictionOrder<>(eviction.create());
        Set<Key> held = new HashSet<>();
        Set<Key> pinned = new HashSet<>();
        Set<Key> spare = new HashSet<>();
        for (int step = 0; step < 20_000; step++) {
            Key key = new Key(random.nextInt(300));
            boolean on = random.nextInt(step % 4000 < 2000 ? 3 : 300) == 0;
            switch (random.nextInt(6)) {
                case 0, 1 -> {
                    order.added(key);
                    held.add(key);
                }
                case 2 -> order.used(key);
                case 3 -> {
                    order.removed(key);
                    List.of(held, pinned, spare).forEach(set -> set.remove(key));
                }
                case 4 -> {
                    if (held.contains(key)) {
                        order.pin(key, on);
                        mark(pinned, key, on);
                        spare.removeIf(pinned::contains);
                    }
                }
                default -> {
                    if (held.contains(key)) {
                        order.spare(key, on);
                        mark(spare, key, on && !pinned.contains(key));
                    }
                }
            }
            Key victim = order.victim();
            assertThat(
                            victim == null
                                    ? held.equals(pinned)
                                    : (spare.isEmpty() ? held : spare).contains(victim) && !pinned.contains(victim))
                    .as("step %d", step)
                    .isTrue();
        }
        held.removeAll(pinned);
        assertThat(drain(order)).containsExactlyInAnyOrderElementsOf(held);
    }

    private static void mark(Set<Key> set, Key key, boolean on) {
        if (on) {
            set.add(key);
        } else {
            set.remove(key);
        }
    }

    private static <K> List<K> drain(EvictionPolicy<K> policy) {
        List<K> victims = new ArrayList<>();
        for (K victim = policy.victim(); victim != null; victim = policy.victim()) {
            policy.removed(victim);
            victims.add(victim);
        }
        return victims;
    }

    private static List<String> victims(Eviction eviction, String... uses) {
        EvictionPolicy<String> policy = eviction.create();
        List.of("a", "b", "c", "d").forEach(policy::added);
        List.of(uses).forEach(policy::used);
        return drain(policy);
    }

    @Test
    void lruGoesByTheLastUseAndLfuByTheirNumber() {
        assertThat(victims(Eviction.LRU, "a", "a", "c", "b")).containsExactly("d", "a", "c", "b");
        assertThat(victims(Eviction.LFU, "a", "a", "c", "b")).containsExactly("d", "c", "b", "a");
    }

    @Test
    void theDefaultHitsInALoopOfOneAndAHalfTimesTheCache() {
        int[] loop = Trace.LOOP.generate(PAGES, 1);
        assertThat(Replay.hitRatio(loop, PAGES, Eviction.DEFAULT.create())).isGreaterThan(0.6);
        assertThat(Replay.hitRatio(loop, PAGES, Eviction.LRU.create())).isZero();
    }

    @Test
    void aScanThatReadsEachPageInPartsLeavesTheDefaultsHotPages() {
        ModelCache cache = new ModelCache(Eviction.DEFAULT.create(), PAGES, 20 * PAGES);
        IntStream.range(0, PAGES).forEach(i -> cache.read(i % (PAGES / 2), 1));
        IntStream.range(8 * PAGES, 8 * 20 * PAGES).forEach(part -> cache.read(part / 8, 1));
        assertThat(IntStream.range(0, PAGES / 2).filter(page -> !cache.read(page, 1)))
                .isEmpty();
    }

    @Test
    void theDefaultIsBestOverAllTracesAndNothingBeatsTheOptimum() {
        Map<String, Double> sums = new HashMap<>();
        for (Trace trace : Trace.values()) {
            SequencedMap<String, Double> ratios = Replay.hitRatios(trace.generate(PAGES, 2), PAGES);
            double optimum = ratios.pollLastEntry().getValue();
            // The optimum is that of the whole trace, of which the beginning is not counted.
            assertThat(Collections.max(ratios.values())).as(trace.label()).isLessThan(optimum + 0.005);
            ratios.forEach((policy, ratio) -> sums.merge(policy, ratio, Double::sum));
        }
        assertThat(Collections.max(sums.entrySet(), Map.Entry.comparingByValue())
                        .getKey())
                .isEqualTo(Eviction.DEFAULT.toString());
    }

    @Test
    void theOptimumKeepsAFixedPartOfALoop() {
        assertThat(Replay.optimum(Trace.LOOP.generate(PAGES, 1), PAGES)).isCloseTo(2 / 3.0, within(0.005));
    }

    @Test
    void theSketchCountsUpToItsLimitAndForgets() {
        FrequencySketch sketch = new FrequencySketch(1024);
        IntStream.range(0, 100).forEach(_ -> sketch.add("hot"));
        IntStream.range(0, 3).forEach(_ -> sketch.add("warm"));
        assertThat(Stream.of("hot", "warm", "cold").map(sketch::count)).containsExactly(FrequencySketch.MOST, 3, 0);
        IntStream.range(0, 50_000).forEach(sketch::add);
        assertThat(sketch.count("hot")).isLessThan(5);
    }

    @Test
    void anUnknownNameIsRefusedWithTheKnownOnes() {
        assertThat(Eviction.parse("LFU")).isEqualTo(Eviction.LFU);
        assertThatThrownBy(() -> Eviction.parse("fifo")).hasMessageContaining("scan-resistant, lru, lfu, random");
    }
}
