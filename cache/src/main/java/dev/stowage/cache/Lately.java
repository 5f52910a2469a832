package dev.stowage.cache;

import java.util.concurrent.atomic.AtomicReferenceArray;
import org.jspecify.annotations.Nullable;

/** Remembers the last few hundred things, each in the slot of its hash. Safe for any number of threads. */
final class Lately<T> {
    private final AtomicReferenceArray<@Nullable T> slots = new AtomicReferenceArray<>(256);

    /** Notes a thing, and gives whether it was noted not long ago. */
    boolean again(T thing) {
        return thing.equals(slots.getAndSet(Math.floorMod(thing.hashCode(), slots.length()), thing));
    }
}
