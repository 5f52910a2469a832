package dev.stowage.cache.churn;

import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Each manager runs the agents' {@link Predictor}, with a directory that is exact. */
final class PredictingManagers implements Managers {
    private static final List<Integer> ITEMS =
            IntStream.range(0, ChurnSetup.ITEMS).boxed().toList();

    private final Holdings holdings;
    private final Overlay overlay;
    private final List<Predictor<Integer>> predictors;

    PredictingManagers(Holdings holdings, Overlay overlay, RepairSettings settings) {
        this.holdings = holdings;
        this.overlay = overlay;
        this.predictors = Stream.generate(() -> new Predictor<Integer>(settings, ChurnSetup.ITEMS))
                .limit(ChurnSetup.MANAGERS)
                .toList();
    }

    @Override
    public void queried(int manager, int item) {
        Integer boxed = ITEMS.get(item);
        for (int witness : overlay.audience(manager)) {
            predictors.get(witness).queried(boxed);
        }
    }

    @Override
    public void lost(int manager, int copies) {
        predictors.get(manager).lost(copies);
    }

    @Override
    public void round(int manager) {
        int[] queue = holdings.queue(manager);
        Predictor<Integer> predictor = predictors.get(manager);
        List<Integer> endangered = predictor.endangered(
                Arrays.stream(queue).mapToObj(ITEMS::get).toList(), Managers.atStake(queue), this::count);
        endangered.forEach(item -> holdings.copyToManager(manager, item));
        predictor.copied(endangered.size());
    }

    private List<Copies> count(List<Integer> items) {
        return items.stream()
                .map(item -> new Copies(holdings.copies(item), holdings.isOnAManager(item)))
                .toList();
    }
}
