package dev.stowage.volume.block;

import dev.stowage.cache.Pacer;
import dev.stowage.cache.PageCache;
import dev.stowage.cache.PageKey;
import dev.stowage.cache.PageOrigin;
import dev.stowage.ceph.ObjectStore;
import dev.stowage.ceph.ObjectStoreException;
import dev.stowage.volume.cipher.FamilyKey;
import dev.stowage.volume.codec.CorruptDataException;
import dev.stowage.volume.log.ObjectNames;
import dev.stowage.volume.meta.Block;
import dev.stowage.volume.platform.Platform;
import java.lang.foreign.MemorySegment;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.BiPredicate;
import java.util.stream.IntStream;

/** Reads the blocks of one family through the cache. Every byte that it gives has been verified. */
public final class BlockReader {
    /** A read up to this size is served from part of a locally cached page. */
    private static final int SMALL_READ_BYTES = 128 << 10;

    private final CephPage.Reach reach;
    private final Layouts layouts;
    private final PageCache cache;
    private final PageWindow window;
    private final RecentMisses misses = new RecentMisses();
    private final Optional<PageCipher> cipher;

    public BlockReader(
            ObjectStore objects,
            ObjectNames names,
            Pace pace,
            Layouts layouts,
            PageCache cache,
            PageWindow window,
            Platform platform) {
        this(objects, names, pace, layouts, cache, window, platform, Optional.empty());
    }

    public BlockReader(
            ObjectStore objects,
            ObjectNames names,
            Pace pace,
            Layouts layouts,
            PageCache cache,
            PageWindow window,
            Platform platform,
            Optional<FamilyKey> key) {
        this.cipher = key.map(PageCipher::new);
        this.reach = new CephPage.Reach(objects, names, pace, platform);
        this.layouts = layouts;
        this.cache = cache;
        this.window = window;
    }

    /** Bytes of a block. */
    public record Range(Block block, int offset, int length) {
        public Range {
            if (offset < 0 || length <= 0 || offset + length > block.length()) {
                throw new CorruptDataException("An extent lies outside block " + Long.toHexString(block.id()) + ".");
            }
        }

        int firstPage() {
            return offset / block.pageBytes();
        }

        int lastPage() {
            return (offset + length - 1) / block.pageBytes();
        }
    }

    /** A range that has been asked for. */
    public interface Reading {
        /** Waits for the bytes. */
        void copyTo(MemorySegment into);
    }

    public PageWindow window() {
        return window;
    }

    public Pace pace() {
        return reach.pace();
    }

    /** Starts to read a range. A reader that is not sequential takes only what it needs of a page on this node. */
    public Reading begin(Range range, boolean sequential) {
        return begin(range, sequential, false);
    }

    /**
     * The same.
     *
     * @param alone whether the reader is unlikely to go on in this page; it may then take only its part from Ceph too
     */
    public Reading begin(Range range, boolean sequential, boolean alone) {
        List<Reading> parts = new ArrayList<>();
        for (int page = range.firstPage(); page <= range.lastPage(); page++) {
            int pageStart = page * range.block().pageBytes();
            int from = Math.max(range.offset(), pageStart);
            int length = Math.min(
                            range.offset() + range.length(),
                            pageStart + range.block().pageBytes())
                    - from;
            Reading part = begin(range.block(), page, from - pageStart, length, sequential, alone);
            parts.add(into -> part.copyTo(into.asSlice(from - range.offset(), length)));
        }
        return into -> parts.forEach(part -> part.copyTo(into));
    }

    /** Starts to fetch the ranges' pages, as many as one reader's share of memory holds. */
    public void prefetch(List<Range> ranges) {
        Set<PageKey> begun = new HashSet<>();
        for (Range range : ranges) {
            long most = Math.max(1, window.shareBytes() / range.block().pageBytes());
            for (int page = range.firstPage(); page <= range.lastPage() && begun.size() <= most; page++) {
                if (begun.add(key(range.block(), page))) {
                    var _ = load(range.block(), page);
                }
            }
        }
    }

    /** Lets go of the pages whose end lies in a range that a sequential reader has left behind. */
    public void release(Range range) {
        Pages pages = new Pages(range.block());
        for (int page = range.firstPage(); page <= range.lastPage(); page++) {
            if (page * range.block().pageBytes() + pages.dataBytes(page) <= range.offset() + range.length()) {
                window.drop(key(range.block(), page));
            }
        }
    }

    /** Gives the name and the origin of each page of a range, while the visitor gives true. Gives whether it always did. */
    public boolean visitPages(Range range, BiPredicate<PageKey, PageOrigin> visitor) {
        return IntStream.rangeClosed(range.firstPage(), range.lastPage())
                .allMatch(page -> visitor.test(key(range.block(), page), origin(range.block(), page)));
    }

    /** Reads a block from Ceph, and throws {@link CorruptDataException} if any read of it would. */
    public void verify(Block block) {
        List<byte[]> stored = readFromCeph(block, Pacer.Traffic.DOWNLOAD);
        for (int page = 0; block.cipher() != Block.NO_CIPHER && page < stored.size(); page++) {
            copy(
                    block,
                    page,
                    stored.get(page),
                    0,
                    stored.get(page),
                    0,
                    MemorySegment.ofArray(new byte[new Pages(block).dataBytes(page)]));
        }
    }

    /**
     * Frees the cache of a block that no file needs. A file is often read just before it is replaced, so eviction would
     * take its pages for the most valuable.
     */
    public void forget(Block block) {
        for (int page = 0; page < block.pageChecksums().size(); page++) {
            cache.forget(key(block, page));
        }
    }

    /** Reads and verifies a block's stored pages from Ceph, past every cache. */
    public List<byte[]> readFromCeph(Block block, Pacer.Traffic traffic) {
        return IntStream.range(0, new Pages(block).count())
                .mapToObj(page -> origin(block, page).fetch(traffic))
                .toList()
                .stream()
                .map(ObjectStoreException::await)
                .toList();
    }

    private Reading begin(Block block, int page, int from, int length, boolean sequential, boolean alone) {
        if (!sequential && length <= SMALL_READ_BYTES && window.find(key(block, page)) == null) {
            Pages pages = new Pages(block);
            int firstUnit = from / block.unitBytes();
            int start = firstUnit * block.unitBytes();
            int end =
                    Math.min(pages.dataBytes(page), Math.ceilDiv(from + length, block.unitBytes()) * block.unitBytes());
            byte[] units = new byte[end - start];
            byte[] table = new byte[pages.tableBytes(page)];
            if (cache.readLocal(
                    key(block, page),
                    () -> pages.verify(page, table, firstUnit, units, units.length),
                    new PageCache.Part(start, units),
                    new PageCache.Part(pages.dataBytes(page), table))) {
                return into -> copy(block, page, units, start, table, from, into);
            }
            if (alone && isWasteful(block, page, units.length)) {
                CompletableFuture<Boolean> sound = origin(block, page).fetchUnits(start, units, table);
                return into -> {
                    if (ObjectStoreException.await(sound)) {
                        cache.countReadPast(key(block, page), pages.storedBytes(page), units.length + table.length);
                        copy(block, page, units, start, table, from, into);
                    } else {
                        beginWhole(block, page, from).copyTo(into);
                    }
                };
            }
        }
        return beginWhole(block, page, from);
    }

    /** Whether the rest of a page would use up the site's rate, and then serve nobody. */
    private boolean isWasteful(Block block, int page, int neededBytes) {
        return !cache.keepsPages()
                && neededBytes <= new Pages(block).dataBytes(page) / 2
                && pace().rate(Pacer.Traffic.DOWNLOAD).isPresent()
                && misses.isScattered(key(block, page));
    }

    private Reading beginWhole(Block block, int page, int from) {
        CompletableFuture<byte[]> whole = load(block, page);
        return into -> {
            byte[] stored = ObjectStoreException.await(whole);
            copy(block, page, stored, 0, stored, from, into);
        };
    }

    /** Fills a buffer from verified units that begin at {@code start} of their page. {@code table} ends with the page's. */
    private void copy(Block block, int page, byte[] units, int start, byte[] table, int from, MemorySegment into) {
        if (block.cipher() == Block.NO_CIPHER) {
            MemorySegment.copy(MemorySegment.ofArray(units), from - start, into, 0, into.byteSize());
        } else {
            cipher.orElseThrow(() -> new CorruptDataException("A block is encrypted, but its volume has no key."))
                    .decrypt(new Pages(block), page, units, start, table, from, into);
        }
    }

    private CompletableFuture<byte[]> load(Block block, int page) {
        return window.load(key(block, page), origin(block, page), cache);
    }

    private CephPage origin(Block block, int page) {
        return new CephPage(reach, new Cut(new Pages(block), layouts.get(block.layout())), page);
    }

    private PageKey key(Block block, int page) {
        return new PageKey(layouts.store().id(), reach.names().family(), block.id(), page);
    }
}
