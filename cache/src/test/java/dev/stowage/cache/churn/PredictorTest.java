package dev.stowage.cache.churn;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.EnumMap;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class PredictorTest {
    private static final Copies SOLE = new Copies(1, false);

    private final Map<Integer, Copies> directory = new HashMap<>();

    private static List<Integer> pages(int from, int to) {
        return IntStream.range(from, to).boxed().toList();
    }

    /** Copies what the predictor names, as an agent does. */
    private List<Integer> round(Predictor<Integer> predictor, List<Integer> held) {
        List<Integer> endangered = predictor.endangered(
                held,
                held.size(),
                pages -> pages.stream()
                        .map(page -> directory.getOrDefault(page, SOLE))
                        .toList());
        endangered.forEach(page -> directory.put(
                page, new Copies(directory.getOrDefault(page, SOLE).count() + 1, true)));
        predictor.copied(endangered.size());
        return endangered;
    }

    @Test
    void copiesTheLeastQueriedPagesThatAreNotSafeWithTheFewestCopiesFirst() {
        Predictor<Integer> predictor = new Predictor<>(new RepairSettings(0.5, 2, 1), 1000);
        IntStream.range(0, 50).forEach(i -> predictor.queried(5 + i % 5));
        directory.putAll(
                Map.of(0, new Copies(2, false), 1, new Copies(3, false), 2, new Copies(2, true), 3, Copies.UNKNOWN));
        assertThat(round(predictor, pages(0, 10))).containsExactly(4, 0);
    }

    @Test
    void amongEqualsThePagesWithFewestCopiesAreTheCandidates() {
        Predictor<Integer> predictor = new Predictor<>(new RepairSettings(0.2, 2, 1), 1000);
        pages(0, 8).forEach(page -> directory.put(page, new Copies(2, false)));
        assertThat(round(predictor, pages(0, 10))).containsExactly(8, 9);
    }

    @Test
    void furtherRoundsDoNotEndWithEverythingHeldTwice() {
        Predictor<Integer> predictor = new Predictor<>(RepairSettings.DEFAULT, 1000);
        assertThat(round(predictor, pages(0, 100))).hasSize(30);
        assertThat(round(predictor, pages(0, 100).reversed())).isEmpty();
    }

    @Test
    void theRepairRatioBoundsCopiesByLosses() {
        Predictor<Integer> predictor = new Predictor<>(new RepairSettings(1, 2, 0.1), 1000);
        assertThat(round(predictor, pages(0, 100))).hasSize(10);
        assertThat(round(predictor, pages(0, 100))).isEmpty();
        predictor.lost(50);
        assertThat(round(predictor, pages(0, 100))).hasSize(5);
        assertThat(round(predictor, pages(100, 200)))
                .as("after all were evicted")
                .hasSize(10);
        assertThat(round(new Predictor<>(new RepairSettings(1, 2, 0), 1000), pages(200, 300)))
                .isEmpty();
    }

    @Test
    void inThePublishedSetUpItKeepsMoreThanRandomWalksForLess() {
        ChurnSetup setup = new ChurnSetup(0.1, 0.5, 10, 500, 101);
        Map<Scheme, ChurnOutcome> outcomes = new EnumMap<>(Scheme.class);
        Function<Scheme, ChurnOutcome> of = scheme ->
                outcomes.computeIfAbsent(scheme, _ -> ChurnSimulation.run(setup, scheme, RepairSettings.DEFAULT));
        ChurnOutcome ours = of.apply(Scheme.STOWAGE);
        assertThat(of.apply(Scheme.NONE).availability()).isLessThan(0.5);
        assertThat(of.apply(Scheme.FULL).availability()).isEqualTo(1);
        assertThat(ours.availability()).isGreaterThanOrEqualTo(0.999);
        assertThat(ours.copiesMade()).isLessThanOrEqualTo(of.apply(Scheme.FULL).copiesMade() * 15 / 100);
        assertThat(ours.copiesMade()).isLessThan(of.apply(Scheme.RANDOM_WALKS).copiesMade());
        assertThat(ours.itemsLost()).isLessThan(of.apply(Scheme.RANDOM_WALKS).itemsLost());
    }
}
