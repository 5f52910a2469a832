package dev.stowage.cache;

import java.util.concurrent.CompletableFuture;
import java.util.function.BooleanSupplier;

/**
 * Immutable pages, from the nearest tier that has them: memory, the node's disk, a peer in the site, then Ceph. A slow,
 * dead or wrong tier is skipped. Nobody changes an array once it has passed through this interface.
 */
public interface PageCache {
    /** Gives the verified page, and keeps it. Does not block. Fails only if the origin does, with its failure. */
    CompletableFuture<byte[]> get(PageKey key, PageOrigin origin);

    /**
     * Fills parts of a page from this node's own tiers, for reads too small to be worth the whole page. May block on
     * the local disk.
     *
     * @param verify judges the filled parts; a copy that fails is dropped
     * @return false if the page is not here, or was wrong
     */
    boolean readLocal(PageKey key, BooleanSupplier verify, Part... parts);

    /** Offers a page that was just written to Ceph. Does not block, and may drop the offer. */
    void offer(PageKey key, byte[] page);

    /** Says that no file needs a page any more, so that this node's copy can go. Does not block. */
    default void forget(PageKey key) {}

    /** False if every tier is off, so that there is no use in fetching more of a page than a reader needs. */
    default boolean keepsPages() {
        return true;
    }

    /** Counts a part of a page that a reader took from Ceph by itself. */
    default void countReadPast(PageKey key, int pageBytes, int readBytes) {}

    /** Asks for the bytes of a page from {@code offset} on, as many as {@code into} holds. */
    @SuppressWarnings("ArrayRecordComponent") // A buffer to fill, never compared.
    record Part(int offset, byte[] into) {}

    /** A cache that keeps nothing. */
    static PageCache none() {
        return new PageCache() {
            @Override
            public CompletableFuture<byte[]> get(PageKey key, PageOrigin origin) {
                return origin.fetch();
            }

            @Override
            public boolean readLocal(PageKey key, BooleanSupplier verify, Part... parts) {
                return false;
            }

            @Override
            public void offer(PageKey key, byte[] page) {}

            @Override
            public boolean keepsPages() {
                return false;
            }
        };
    }
}
