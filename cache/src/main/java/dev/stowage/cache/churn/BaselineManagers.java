package dev.stowage.cache.churn;

import static dev.stowage.cache.churn.ChurnSetup.ITEMS;
import static dev.stowage.cache.churn.ChurnSetup.MANAGERS;

import dev.stowage.cache.policy.Hashes;
import java.util.Arrays;
import java.util.SplittableRandom;
import java.util.random.RandomGenerator;

/** The paper's three schemes with candidates. They count queries exactly, and have the same budget as the predictor. */
final class BaselineManagers implements Managers {
    private static final int ITEM_BITS = 16;
    private static final int TIE_BITS = 16;

    private final Scheme scheme;
    private final Holdings holdings;
    private final Overlay overlay;
    private final RepairSettings settings;
    private final int hopLimit;
    private final RandomGenerator random;
    private final int[][] queries = new int[ITEMS][MANAGERS];
    private final RepairBudget[] budgets = new RepairBudget[MANAGERS];

    /** By manager: the number of the last walk that came by. */
    private final int[] visitedBy = new int[MANAGERS];

    private int walks;

    BaselineManagers(Scheme scheme, Holdings holdings, Overlay overlay, RepairSettings settings, ChurnSetup setup) {
        this.scheme = scheme;
        this.holdings = holdings;
        this.overlay = overlay;
        this.settings = settings;
        this.hopLimit = setup.hopLimit();
        this.random = new SplittableRandom(~setup.seed());
        Arrays.setAll(budgets, _ -> new RepairBudget(settings.repairRatio()));
    }

    @Override
    public void queried(int manager, int item) {
        int[] seen = queries[item];
        if (scheme == Scheme.OWN_QUERIES) {
            seen[manager]++;
        } else {
            for (int witness : overlay.audience(manager)) {
                seen[witness]++;
            }
        }
    }

    @Override
    public void lost(int manager, int copies) {
        budgets[manager].lost(copies);
    }

    @Override
    public void round(int manager) {
        int[] queue = holdings.queue(manager);
        int[] candidates = leastQueried(manager, queue);
        RepairBudget budget = budgets[manager];
        budget.stillInUse(Arrays.stream(candidates)
                .filter(item -> holdings.hasCopied(manager, item))
                .count());
        for (int item : candidates) {
            if (!holdings.hasCopied(manager, item)
                    && budget.available(Managers.atStake(queue)) > 0
                    && !(scheme == Scheme.RANDOM_WALKS && walkersFindEnough(manager, item))) {
                holdings.copyToManager(manager, item);
                budget.made(1);
            }
        }
    }

    /** Each manager has its own fixed order among items with equal counts. */
    private int[] leastQueried(int manager, int[] queue) {
        long[] ranked = new long[queue.length];
        for (int i = 0; i < queue.length; i++) {
            int item = queue[i];
            long tie = Hashes.mix((long) manager * ITEMS + item) >>> (Long.SIZE - TIE_BITS);
            ranked[i] = ((long) queries[item][manager] << TIE_BITS | tie) << ITEM_BITS | item;
        }
        Arrays.sort(ranked);
        int[] candidates = new int[settings.candidatesAmong(queue.length)];
        Arrays.setAll(candidates, i -> (int) ranked[i] & ((1 << ITEM_BITS) - 1));
        return candidates;
    }

    private boolean walkersFindEnough(int manager, int item) {
        if (holdings.copies(item) <= settings.threshold()) {
            return false; // No walk can, since none counts a manager twice.
        }
        for (int neighbour : overlay.neighbours(manager)) {
            if (walk(manager, neighbour, item) > settings.threshold()) {
                return true;
            }
        }
        return false;
    }

    /** The copies that one walker adds up. It does not turn straight back, which would end it at once. */
    private int walk(int origin, int first, int item) {
        visitedBy[origin] = ++walks;
        int copies = holdings.copiesInGroup(origin, item);
        int from = origin;
        int at = first;
        for (int hops = 0; hops < hopLimit && copies <= settings.threshold() && visitedBy[at] != walks; hops++) {
            visitedBy[at] = walks;
            copies += holdings.copiesInGroup(at, item);
            int[] neighbours = overlay.neighbours(at);
            int next = neighbours[random.nextInt(neighbours.length - 1)];
            next = next == from ? neighbours[neighbours.length - 1] : next;
            from = at;
            at = next;
        }
        return copies;
    }
}
