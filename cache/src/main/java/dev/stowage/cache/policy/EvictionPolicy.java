package dev.stowage.cache.policy;

import org.jspecify.annotations.Nullable;

/**
 * Chooses which page leaves a full tier. It needs no capacity: it ranks whatever the tier holds. The tier calls it from
 * one thread at a time. Adding a page twice, and using or removing an unknown one, change nothing.
 */
public interface EvictionPolicy<K> {
    void added(K key);

    void used(K key);

    void removed(K key);

    /** The page that should leave next, or null if none may. It stays until it is {@link #removed}. */
    @Nullable
    K victim();
}
