package dev.stowage.cache;

import dev.stowage.cache.policy.Hashes;
import org.jspecify.annotations.Nullable;

/**
 * Names a page, whose bytes never change.
 *
 * @param store the store's id: lower-case hexadecimal
 * @param family the id of a family of volumes within the store: lower-case hexadecimal
 * @param block the block's id within the family
 * @param page the page's index within the block
 */
public record PageKey(String store, String family, long block, int page) {
    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof PageKey key
                && block == key.block
                && page == key.page
                && family.equals(key.family)
                && store.equals(key.store);
    }

    /** A block id is a session and a counter, which a record's own hash would often cancel against each other. */
    @Override
    public int hashCode() {
        return (int) Hashes.mix(Hashes.mix(block ^ (31L * store.hashCode() + family.hashCode())) + page);
    }
}
