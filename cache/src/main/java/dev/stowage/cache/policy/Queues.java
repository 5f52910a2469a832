package dev.stowage.cache.policy;

import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * Keys, each in one of a few queues, with no object per key: 21 bytes for each slot, where a {@code LinkedHashSet} takes
 * about 48. A key keeps its slot until it is removed, so a policy can hold more about it in arrays of its own.
 *
 * <p>The first slots are the heads of the queues, which are rings. {@code chain} links the slots of a hash bucket, and
 * the free ones.
 */
final class Queues<K> {
    /** No key has this slot, since it is the head of the first queue. */
    static final int NONE = 0;

    private final int[] lengths;
    private @Nullable Object[] keys;
    private int[] older;
    private int[] newer;
    private int[] chain;
    private byte[] queueOf;
    private int[] buckets = new int[16];
    private int firstFree = NONE;
    private int slotsUsed;
    private int size;

    /** @param count from 1 to 256 */
    Queues(int count) {
        lengths = new int[count];
        slotsUsed = count;
        keys = new Object[count + 16];
        older = new int[keys.length];
        newer = new int[keys.length];
        chain = new int[keys.length];
        queueOf = new byte[keys.length];
        for (int head = 0; head < count; head++) {
            older[head] = head;
            newer[head] = head;
        }
    }

    int size() {
        return size;
    }

    int length(int queue) {
        return lengths[queue];
    }

    /** Every slot is below this. */
    int capacity() {
        return keys.length;
    }

    int find(K key) {
        int slot = buckets[bucket(key)];
        while (slot != NONE && !key.equals(keys[slot])) {
            slot = chain[slot];
        }
        return slot;
    }

    /** Null for {@link #NONE}. */
    @SuppressWarnings("unchecked")
    @Nullable
    K key(int slot) {
        return (K) keys[slot];
    }

    int queue(int slot) {
        return Byte.toUnsignedInt(queueOf[slot]);
    }

    int oldest(int queue) {
        return lengths[queue] == 0 ? NONE : newer[queue];
    }

    /** Makes a key the newest of a queue. Gives its slot, or {@link #NONE} if it was here already. */
    int add(K key, int queue) {
        if (find(key) != NONE) {
            return NONE;
        }
        if (size == buckets.length) {
            rehash();
        }
        int slot = freeSlot();
        keys[slot] = key;
        index(key, slot);
        link(slot, queue);
        size++;
        return slot;
    }

    /** Makes a key the newest of a queue, which may be the one that it is in. */
    void move(int slot, int queue) {
        unlink(slot);
        link(slot, queue);
    }

    /** Gives the slot that the key had, or {@link #NONE}. */
    int remove(K key) {
        int slot = find(key);
        if (slot == NONE) {
            return NONE;
        }
        int bucket = bucket(key);
        if (buckets[bucket] == slot) {
            buckets[bucket] = chain[slot];
        } else {
            int before = buckets[bucket];
            while (chain[before] != slot) {
                before = chain[before];
            }
            chain[before] = chain[slot];
        }
        unlink(slot);
        keys[slot] = null;
        chain[slot] = firstFree;
        firstFree = slot;
        size--;
        return slot;
    }

    private int freeSlot() {
        if (firstFree != NONE) {
            int slot = firstFree;
            firstFree = chain[slot];
            return slot;
        }
        if (slotsUsed == keys.length) {
            int capacity = slotsUsed + slotsUsed / 2;
            keys = Arrays.copyOf(keys, capacity);
            older = Arrays.copyOf(older, capacity);
            newer = Arrays.copyOf(newer, capacity);
            chain = Arrays.copyOf(chain, capacity);
            queueOf = Arrays.copyOf(queueOf, capacity);
        }
        return slotsUsed++;
    }

    private void rehash() {
        buckets = new int[buckets.length * 2];
        for (int slot = lengths.length; slot < slotsUsed; slot++) {
            Object key = keys[slot];
            if (key != null) {
                index(key, slot);
            }
        }
    }

    private void index(Object key, int slot) {
        int bucket = bucket(key);
        chain[slot] = buckets[bucket];
        buckets[bucket] = slot;
    }

    private int bucket(Object key) {
        return (int) Hashes.mix(key.hashCode()) & (buckets.length - 1);
    }

    private void link(int slot, int queue) {
        older[slot] = older[queue];
        newer[slot] = queue;
        newer[older[queue]] = slot;
        older[queue] = slot;
        queueOf[slot] = (byte) queue;
        lengths[queue]++;
    }

    private void unlink(int slot) {
        newer[older[slot]] = newer[slot];
        older[newer[slot]] = older[slot];
        lengths[queue(slot)]--;
    }
}
