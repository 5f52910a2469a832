package dev.stowage.cache;

import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What this node tells the directory that it holds.
 *
 * <p>Above a disk tier, a page in memory is listed under an alias. Readers are sent to it, so memory adds to the pool, but
 * it counts as no copy: a peer must not give up its own for one that a restart loses. An agent that knows no aliases
 * keeps them as pages that nobody asks for.
 */
record Listing(LocalTier lasting, @Nullable MemoryTier above) {
    /** No block has that many pages. */
    private static final int IN_MEMORY = 1 << 30;

    static PageKey alias(PageKey page) {
        return new PageKey(page.store(), page.family(), page.block(), page.page() | IN_MEMORY);
    }

    static boolean isAlias(PageKey entry) {
        return (entry.page() & IN_MEMORY) != 0;
    }

    /** The page that an entry stands for. */
    static PageKey page(PageKey entry) {
        return isAlias(entry)
                ? new PageKey(entry.store(), entry.family(), entry.block(), entry.page() & ~IN_MEMORY)
                : entry;
    }

    boolean holds(PageKey entry) {
        return isAlias(entry) ? above != null && above.holds(page(entry)) : lasting.holds(entry);
    }

    List<PageKey> entries(String store) {
        return above == null
                ? lasting.keys(store)
                : Stream.concat(
                                lasting.keys(store).stream(),
                                above.keys(store).stream().map(Listing::alias))
                        .toList();
    }
}
