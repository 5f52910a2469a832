package dev.stowage.volume.kv;

import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** What a store last had under a few keys, absence too. A file operation reads the same rows several times over. */
final class RecentRows {
    private static final int SLOTS = 1024;
    private static final int MOST_VALUE_BYTES = 256;

    private final @Nullable Row[] slots = new Row[SLOTS];

    @SuppressWarnings("ArrayRecordComponent") // Never compared.
    record Row(byte[] key, byte @Nullable [] value) {}

    @Nullable
    Row find(byte[] key) {
        Row row = slots[slot(key)];
        return row != null && Arrays.equals(row.key(), key) ? row : null;
    }

    void put(byte[] key, byte @Nullable [] value) {
        slots[slot(key)] = value != null && value.length > MOST_VALUE_BYTES ? null : new Row(key, value);
    }

    void clear() {
        Arrays.fill(slots, null);
    }

    private static int slot(byte[] key) {
        return ((Arrays.hashCode(key) * 0x9E3779B9) >>> 16) % SLOTS;
    }
}
