package dev.stowage.cache.churn;

import static dev.stowage.cache.churn.ChurnSetup.HOSTS;
import static dev.stowage.cache.churn.ChurnSetup.HOSTS_PER_MANAGER;
import static dev.stowage.cache.churn.ChurnSetup.ITEMS;
import static dev.stowage.cache.churn.ChurnSetup.MANAGERS;

import java.util.Arrays;
import java.util.BitSet;
import java.util.stream.IntStream;

/** Where the simulation's copies lie. A manager never leaves, and keeps what it has copied. */
final class Holdings {
    private final BitSet[] ofHost = new BitSet[HOSTS];
    private final BitSet[] ofHosts = new BitSet[MANAGERS];
    private final BitSet[] ofManager = new BitSet[MANAGERS];

    /** By item and manager: the copies of the manager and of its hosts. */
    private final byte[][] inGroup = new byte[ITEMS][MANAGERS];

    private final int[] onHosts = new int[ITEMS];
    private final int[] onManagers = new int[ITEMS];

    /** The items that have at some time been on no host, and those of them that no manager had then. */
    private final BitSet endangered = new BitSet();

    private final BitSet lost = new BitSet();
    private int copiesLost;

    Holdings() {
        Arrays.setAll(ofHost, _ -> new BitSet());
        Arrays.setAll(ofHosts, _ -> new BitSet());
        Arrays.setAll(ofManager, _ -> new BitSet());
    }

    static int managerOf(int host) {
        return host / HOSTS_PER_MANAGER;
    }

    /** Gives false if the host has the item already. */
    boolean give(int host, int item) {
        if (ofHost[host].get(item)) {
            return false;
        }
        ofHost[host].set(item);
        ofHosts[managerOf(host)].set(item);
        inGroup[item][managerOf(host)]++;
        onHosts[item]++;
        return true;
    }

    /** Gives the number of copies that go with the host. */
    int leave(int host) {
        int manager = managerOf(host);
        BitSet items = ofHost[host];
        for (int item = items.nextSetBit(0); item >= 0; item = items.nextSetBit(item + 1)) {
            if (--inGroup[item][manager] == (hasCopied(manager, item) ? 1 : 0)) {
                ofHosts[manager].clear(item);
            }
            if (--onHosts[item] == 0) {
                endangered.set(item);
                lost.set(item, onManagers[item] == 0);
            }
        }
        int copies = items.cardinality();
        items.clear();
        copiesLost += copies;
        return copies;
    }

    void copyToManager(int manager, int item) {
        if (!hasCopied(manager, item)) {
            ofManager[manager].set(item);
            inGroup[item][manager]++;
            onManagers[item]++;
        }
    }

    boolean hasCopied(int manager, int item) {
        return ofManager[manager].get(item);
    }

    int copies(int item) {
        return onHosts[item] + onManagers[item];
    }

    int copiesInGroup(int manager, int item) {
        return inGroup[item][manager];
    }

    boolean isOnAManager(int item) {
        return onManagers[item] > 0;
    }

    int heldBy(int host) {
        return ofHost[host].cardinality();
    }

    /** The items that a manager's hosts hold now, in no order that tells their popularity. */
    int[] queue(int manager) {
        BitSet items = ofHosts[manager];
        int[] queue = new int[items.cardinality()];
        for (int i = 0, item = items.nextSetBit(0); item >= 0; item = items.nextSetBit(item + 1)) {
            queue[i++] = item;
        }
        return queue;
    }

    ChurnOutcome outcome() {
        int needlessly = (int) IntStream.range(0, ITEMS)
                .filter(item -> isOnAManager(item) && !endangered.get(item))
                .count();
        return new ChurnOutcome(
                lost.cardinality(),
                endangered.cardinality(),
                needlessly,
                Arrays.stream(onManagers).sum(),
                copiesLost);
    }
}
