package dev.stowage.cache;

import dev.stowage.cache.PageCache.Part;
import java.util.List;
import java.util.function.IntFunction;
import org.jspecify.annotations.Nullable;

/** Pages on this node. A tier verifies nothing, and answers every failure as a miss. */
interface LocalTier {
    int MISS = -1;

    Tier tier();

    byte @Nullable [] read(PageKey key);

    /**
     * As {@link #read(PageKey)}, but may wait for as long as the disk hangs, which spares it a change of thread.
     *
     * @param arrays gives the array to fill, should one be needed; called on this thread
     */
    default byte @Nullable [] readUnbounded(PageKey key, IntFunction<byte[]> arrays) {
        return read(key);
    }

    /** Gives the length of the whole page, or {@link #MISS} if it is not here or ends before a part does. */
    int read(PageKey key, Part... parts);

    /** Does not block, and may decline. */
    void put(PageKey key, byte[] page);

    void drop(PageKey key);

    /** As {@link #drop}, without blocking. */
    default void dropSoon(PageKey key) {
        drop(key);
    }

    boolean holds(PageKey key);

    List<PageKey> keys(String store);

    static int copy(byte[] page, Part... parts) {
        for (Part part : parts) {
            if (part.into().length > page.length - part.offset()) {
                return MISS;
            }
            System.arraycopy(page, part.offset(), part.into(), 0, part.into().length);
        }
        return page.length;
    }
}
