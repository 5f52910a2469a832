package dev.stowage.cache.churn;

import static dev.stowage.cache.churn.ChurnSetup.HOSTS;
import static dev.stowage.cache.churn.ChurnSetup.ITEMS;
import static dev.stowage.cache.churn.ChurnSetup.MANAGERS;

import dev.stowage.cache.policy.Zipf;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.SplittableRandom;
import java.util.random.RandomGenerator;
import java.util.stream.IntStream;

/**
 * Hosts that come and go, under managers that stay. Hosts take turns at random, and in its turn a host moves from
 * offline to idle, from idle to querying, or ends its query. A query succeeds if the item has a copy anywhere. A host
 * that goes offline loses its copies for good. A seed gives every scheme the same managers and the same first spread.
 */
public final class ChurnSimulation {
    private enum State {
        OFFLINE,
        IDLE,
        QUERYING
    }

    private static final Zipf SPREAD = new Zipf(ITEMS, ChurnSetup.SPREAD_ZIPF);
    private static final Zipf QUERIES = new Zipf(ITEMS, ChurnSetup.QUERY_ZIPF);

    /** Ends a run in which so much is lost that queries hardly make copies. */
    private static final int MOST_QUERIES = 20 * ChurnSetup.COPIES;

    private final ChurnSetup setup;
    private final RandomGenerator random;
    private final Holdings holdings = new Holdings();
    private final Managers managers;
    private final State[] states = new State[HOSTS];

    /** Shuffled, so that no scheme can tell an item's popularity from its number. */
    private final List<Integer> itemOfRank =
            new ArrayList<>(IntStream.range(0, ITEMS).boxed().toList());

    private int copiesByQueries;

    private ChurnSimulation(ChurnSetup setup, Scheme scheme, RepairSettings settings) {
        this.setup = setup;
        this.random = new SplittableRandom(setup.seed());
        Overlay overlay = new Overlay(random);
        Collections.shuffle(itemOfRank, random);
        Arrays.fill(states, State.IDLE);
        this.managers = switch (scheme) {
            case NONE -> new Managers() {};
            case FULL ->
                new Managers() {
                    @Override
                    public void acquired(int manager, int item) {
                        holdings.copyToManager(manager, item);
                    }
                };
            case OWN_QUERIES, ALL_QUERIES, RANDOM_WALKS ->
                new BaselineManagers(scheme, holdings, overlay, settings, setup);
            case STOWAGE -> new PredictingManagers(holdings, overlay, settings);
        };
    }

    public static ChurnOutcome run(ChurnSetup setup, Scheme scheme, RepairSettings settings) {
        return new ChurnSimulation(setup, scheme, settings).run();
    }

    private ChurnOutcome run() {
        spread();
        long queries = 0;
        long rounds = 0;
        while (copiesByQueries <= ChurnSetup.COPIES && queries < MOST_QUERIES) {
            // Every manager has one round before the first query. After that their rounds are evenly staggered.
            while (rounds < MANAGERS + queries * MANAGERS / setup.roundQueries()) {
                managers.round((int) (rounds++ % MANAGERS));
            }
            int host = random.nextInt(HOSTS);
            states[host] = switch (states[host]) {
                case OFFLINE -> random.nextDouble() < setup.rejoin() ? State.IDLE : State.OFFLINE;
                case IDLE -> State.QUERYING;
                case QUERYING -> {
                    queries++;
                    yield query(host);
                }
            };
        }
        return holdings.outcome();
    }

    /** Every item starts with one copy, and the hosts' other places are filled by Zipf. */
    private void spread() {
        for (int item = 0; item < ITEMS; item++) {
            give(item % HOSTS, item);
        }
        for (int host = 0; host < HOSTS; host++) {
            while (holdings.heldBy(host) < ChurnSetup.FIRST_ITEMS_PER_HOST) {
                give(host, itemOfRank.get(SPREAD.next(random)));
            }
        }
    }

    private State query(int host) {
        int item = itemOfRank.get(QUERIES.next(random));
        managers.queried(Holdings.managerOf(host), item);
        if (holdings.copies(item) == 0) {
            return State.IDLE;
        }
        copiesByQueries += give(host, item) ? 1 : 0;
        if (random.nextDouble() >= setup.churn()) {
            return State.IDLE;
        }
        managers.lost(Holdings.managerOf(host), holdings.leave(host));
        return State.OFFLINE;
    }

    private boolean give(int host, int item) {
        boolean isNew = holdings.give(host, item);
        managers.acquired(Holdings.managerOf(host), item);
        return isNew;
    }
}
