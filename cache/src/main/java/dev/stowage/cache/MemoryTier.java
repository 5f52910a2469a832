package dev.stowage.cache;

import dev.stowage.cache.PageCache.Part;
import dev.stowage.cache.policy.EvictionPolicy;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Pages on the heap. */
final class MemoryTier implements LocalTier {
    private static final int ENTRY_OVERHEAD_BYTES = 256;

    private final long limitBytes;
    private final PageIndex<byte[]> index;
    private final Consumer<PageKey> changed;

    /** @param changed told of each page that came or went; must not block */
    MemoryTier(long limitBytes, EvictionPolicy<PageKey> policy, Consumer<PageKey> changed) {
        this.limitBytes = limitBytes;
        this.index = new PageIndex<>(policy, MemoryTier::cost);
        this.changed = changed;
    }

    private static long cost(byte[] page) {
        return (long) page.length + ENTRY_OVERHEAD_BYTES;
    }

    @Override
    public Tier tier() {
        return Tier.MEMORY;
    }

    @Override
    public byte @Nullable [] read(PageKey key) {
        return index.use(key);
    }

    @Override
    public int read(PageKey key, Part... parts) {
        byte[] page = index.use(key);
        return page == null ? MISS : LocalTier.copy(page, parts);
    }

    @Override
    public synchronized void put(PageKey key, byte[] page) {
        if (cost(page) > limitBytes || index.contains(key)) {
            return;
        }
        PageKey victim;
        while ((victim = index.evictAbove(limitBytes - cost(page))) != null) {
            changed.accept(victim);
        }
        index.add(key, page);
        changed.accept(key);
    }

    @Override
    public void drop(PageKey key) {
        index.remove(key);
        changed.accept(key);
    }

    @Override
    public boolean holds(PageKey key) {
        return index.contains(key);
    }

    @Override
    public List<PageKey> keys(String store) {
        return index.keys().stream().filter(key -> key.store().equals(store)).toList();
    }
}
