package dev.stowage.volume.block;

import dev.stowage.cache.Pacer;
import dev.stowage.cache.PageCache;
import dev.stowage.cache.PageKey;
import dev.stowage.ceph.Mutation;
import dev.stowage.ceph.ObjectId;
import dev.stowage.ceph.ObjectStore;
import dev.stowage.ceph.ObjectStoreException;
import dev.stowage.volume.catalog.Layout;
import dev.stowage.volume.cipher.FamilyKey;
import dev.stowage.volume.codec.StoredObjects;
import dev.stowage.volume.log.ObjectNames;
import dev.stowage.volume.meta.Block;
import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLong;

/** Stores and removes the blocks of one family. Calls block. */
public final class BlockWriter {

    private final ObjectStore objects;
    private final ObjectNames names;
    private final Layouts layouts;
    private final PageCache cache;
    private final Pace pace;
    private final int pageBytes;
    private final Optional<PageCipher> cipher;
    private final AtomicLong uploads = new AtomicLong();
    private long uploadsAtLastLook = -1;
    private volatile long uploadsSettled = -1;

    public BlockWriter(
            ObjectStore objects, ObjectNames names, Layouts layouts, PageCache cache, Pace pace, int pageBytes) {
        this(objects, names, layouts, cache, pace, pageBytes, Optional.empty());
    }

    public BlockWriter(
            ObjectStore objects,
            ObjectNames names,
            Layouts layouts,
            PageCache cache,
            Pace pace,
            int pageBytes,
            Optional<FamilyKey> key) {
        this.cipher = key.map(PageCipher::new);
        this.objects = objects;
        this.names = names;
        this.layouts = layouts;
        this.cache = cache;
        this.pace = pace;
        this.pageBytes = pageBytes;
    }

    /** Fills a buffer with a block's data from an offset on. */
    public interface Source {
        void read(int offset, ByteBuffer into);
    }

    /** A block in memory, with its stored pages. */
    public record Prepared(Block block, List<byte[]> pages) {}

    public Prepared prepare(long id, Layout layout, int length, Source source) {
        List<byte[]> pages = new ArrayList<>();
        List<Integer> checksums = new ArrayList<>();
        int cipherCode = cipher.isPresent() ? Block.AES_GCM : Block.NO_CIPHER;
        for (int offset = 0; offset < length; offset += pageBytes) {
            int dataBytes = Math.min(pageBytes, length - offset);
            byte[] page = new byte[dataBytes + Pages.tableBytes(dataBytes, Pages.UNIT_BYTES, cipherCode)];
            source.read(offset, ByteBuffer.wrap(page, 0, dataBytes));
            if (cipher.isPresent()) {
                cipher.get().encrypt(id, pages.size(), page, dataBytes);
            }
            checksums.add(Pages.sign(page, dataBytes));
            pages.add(page);
        }
        return new Prepared(
                Cut.place(new Block(id, length, pageBytes, Pages.UNIT_BYTES, cipherCode, 0, 0, checksums), layout),
                pages);
    }

    /** Returns once every chunk is durable. Safe to repeat. */
    public void upload(Prepared prepared) {
        store(prepared, Pacer.Traffic.UPLOAD);
        for (int page = 0; page < prepared.pages().size(); page++) {
            cache.offer(
                    new PageKey(
                            layouts.store().id(),
                            names.family(),
                            prepared.block().id(),
                            page),
                    prepared.pages().get(page));
        }
    }

    /** Returns once the site's rate allows so many bytes to be uploaded by another way. */
    public void awaitTurn(int bytes) {
        pace.acquire(Pacer.Traffic.UPLOAD, bytes).join();
    }

    /** Stores a block's pages under another layout too, and gives the row that names the copy. */
    public Block copy(Block block, List<byte[]> pages, Layout layout) {
        Block placed = Cut.place(block, layout);
        store(new Prepared(placed, pages), Pacer.Traffic.BACKGROUND);
        return placed;
    }

    private void store(Prepared prepared, Pacer.Traffic traffic) {
        Block block = prepared.block();
        pace.acquire(traffic, block.length()).join();
        Cut cut = new Cut(new Pages(block), layouts.get(block.layout()));
        List<CompletableFuture<Void>> writes = new ArrayList<>();
        sizes(cut).forEach((group, size) -> {
            byte[] chunk = new byte[size];
            for (int page = 0; page < prepared.pages().size(); page++) {
                for (Cut.Piece piece : cut.pieces(page)) {
                    if (piece.group() == group) {
                        System.arraycopy(
                                prepared.pages().get(page),
                                piece.from(),
                                chunk,
                                (int) piece.objectOffset(),
                                piece.length());
                    }
                }
            }
            writes.add(objects.mutate(chunk(names, cut, group), new Mutation.Replace(MemorySegment.ofArray(chunk))));
        });
        writes.forEach(ObjectStoreException::await);
        uploads.incrementAndGet();
    }

    public void remove(List<Block> blocks) {
        List<ObjectId> chunks = new ArrayList<>();
        for (Block block : blocks) {
            Cut cut = new Cut(new Pages(block), layouts.get(block.layout()));
            sizes(cut).keySet().forEach(group -> chunks.add(chunk(names, cut, group)));
        }
        StoredObjects.removeAll(objects, chunks);
    }

    /** Settles the pools if blocks were stored before the last call, and none since. One thread calls it. */
    public void settleIfQuiet() {
        long now = uploads.get();
        if (now == uploadsAtLastLook) {
            settle();
        }
        uploadsAtLastLook = now;
    }

    /**
     * Lets replicas serve the newest blocks, which they would hand back to their primary. It also runs once for each
     * mount that has stored nothing, in case the last writer died first.
     */
    public void settle() {
        long now = uploads.get();
        if (now != uploadsSettled) {
            layouts.newest().groups().stream()
                    .filter(group -> group.hosts().size() > 1)
                    .map(group -> objects.settle(group.pool()))
                    .toList()
                    .forEach(ObjectStoreException::await);
            uploadsSettled = now;
        }
    }

    static ObjectId chunk(ObjectNames names, Cut cut, int group) {
        return new ObjectId(
                cut.layout().groups().get(group).pool(),
                names.chunk(cut.pages().block().id(), cut.layout().id(), group));
    }

    /** The size of the block's object in each group that has one. */
    private static Map<Integer, Integer> sizes(Cut cut) {
        Map<Integer, Integer> sizes = new TreeMap<>();
        for (int page = 0; page < cut.pages().count(); page++) {
            cut.pieces(page).forEach(piece -> sizes.put(piece.group(), (int) piece.objectOffset() + piece.length()));
        }
        return sizes;
    }
}
