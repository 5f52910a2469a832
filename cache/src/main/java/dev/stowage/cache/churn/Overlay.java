package dev.stowage.cache.churn;

import static dev.stowage.cache.churn.ChurnSetup.MANAGERS;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Collections;
import java.util.List;
import java.util.random.RandomGenerator;
import java.util.stream.IntStream;

/** The links between the simulation's managers: rings in random orders, each of which gives a manager two neighbours. */
final class Overlay {
    private final int[][] neighbours = new int[MANAGERS][];
    private final int[][] audience = new int[MANAGERS][];

    Overlay(RandomGenerator random) {
        BitSet[] linked = new BitSet[MANAGERS];
        Arrays.setAll(linked, _ -> new BitSet());
        List<Integer> ring =
                new ArrayList<>(IntStream.range(0, MANAGERS).boxed().toList());
        for (int rings = 0; rings < ChurnSetup.NEIGHBOURS / 2; rings++) {
            Collections.shuffle(ring, random);
            for (int i = 0; i < MANAGERS; i++) {
                int next = ring.get((i + 1) % MANAGERS);
                linked[ring.get(i)].set(next);
                linked[next].set(ring.get(i));
            }
        }
        for (int manager = 0; manager < MANAGERS; manager++) {
            neighbours[manager] = linked[manager].stream().toArray();
            BitSet reached = new BitSet();
            reached.set(manager);
            for (int hop = 0; hop < ChurnSetup.QUERY_HOPS; hop++) {
                for (int from : reached.stream().toArray()) {
                    reached.or(linked[from]);
                }
            }
            audience[manager] = reached.stream().toArray();
        }
    }

    int[] neighbours(int manager) {
        return neighbours[manager];
    }

    /** The managers that see the queries of a manager's hosts, itself included. */
    int[] audience(int manager) {
        return audience[manager];
    }
}
