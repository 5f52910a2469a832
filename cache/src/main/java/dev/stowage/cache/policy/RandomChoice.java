package dev.stowage.cache.policy;

import java.util.Arrays;
import java.util.SplittableRandom;
import org.jspecify.annotations.Nullable;

/** Evicts any page with the same chance. */
final class RandomChoice<K> implements EvictionPolicy<K> {
    private final Queues<K> pages = new Queues<>(1);
    private final SplittableRandom random = new SplittableRandom(0);

    /** The slots in use, without gaps, and each slot's place among them. */
    private int[] slots = new int[0];

    private int[] places = new int[0];

    @Override
    public void added(K key) {
        int slot = pages.add(key, 0);
        if (slot == Queues.NONE) {
            return;
        }
        if (slot >= places.length) {
            slots = Arrays.copyOf(slots, pages.capacity());
            places = Arrays.copyOf(places, pages.capacity());
        }
        put(slot, pages.size() - 1);
    }

    @Override
    public void used(K key) {}

    @Override
    public void removed(K key) {
        int slot = pages.remove(key);
        if (slot != Queues.NONE) {
            put(slots[pages.size()], places[slot]);
        }
    }

    private void put(int slot, int place) {
        slots[place] = slot;
        places[slot] = place;
    }

    @Override
    public @Nullable K victim() {
        return pages.size() == 0 ? null : pages.key(slots[random.nextInt(pages.size())]);
    }
}
