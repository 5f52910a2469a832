package dev.stowage.volume;

import dev.stowage.volume.block.BlockReader;
import dev.stowage.volume.codec.CorruptDataException;
import dev.stowage.volume.kv.View;
import dev.stowage.volume.meta.Block;
import dev.stowage.volume.meta.DirectoryEntry;
import dev.stowage.volume.meta.Extent;
import dev.stowage.volume.meta.Extents;
import dev.stowage.volume.meta.Fields;
import dev.stowage.volume.meta.Inode;
import dev.stowage.volume.meta.Tree;
import dev.stowage.volume.session.Context;
import java.lang.foreign.MemorySegment;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;

/**
 * Folders and files of an {@link Inspection}. It has no session, so it sees only what is in the log, and a file that is
 * replaced meanwhile may fail to be read. A path is a list of names, and no symbolic link is followed.
 */
public final class Browser {
    /**
     * A name in a folder.
     *
     * @param cookie continues the listing after this entry
     * @param mode as {@code stat} gives it, with the type
     * @param target a symbolic link's; otherwise empty
     */
    @SuppressWarnings("ArrayRecordComponent") // Never compared.
    public record Entry(byte[] name, long cookie, int mode, long sizeBytes, long modifiedNanos, byte[] target) {}

    /**
     * The first bytes of a file.
     *
     * @param fetched false if they still lie in an outside source; there are then none
     */
    @SuppressWarnings("ArrayRecordComponent") // Never compared.
    public record Head(long sizeBytes, byte[] bytes, boolean fetched) {}

    private final Context context;
    private final Tree tree;
    private final BlockReader reader;

    Browser(Context context, BlockReader reader) {
        this.context = context;
        this.tree = context.tree();
        this.reader = reader;
    }

    /** The entries after a cookie, or from the start for 0, in the order of a mount's listing. Nothing if the path is no folder. */
    public Optional<List<Entry>> list(List<byte[]> path, long after, int limit) {
        return read(view -> find(view, tree, path)
                .filter(Inode::isDirectory)
                .map(folder -> view
                        .collect(
                                tree.listing(folder.number(), after + 1),
                                View.after(tree.of(Tree.Table.LISTINGS, folder.number())),
                                limit,
                                DirectoryEntry::fromListing)
                        .stream()
                        .flatMap(entry ->
                                Inode.find(view, tree, entry.inode()).map(inode -> entry(entry, inode)).stream())
                        .toList()));
    }

    /** Nothing if the path is no regular file. */
    public Optional<Head> head(List<byte[]> path, int mostBytes) {
        Map<Long, BlockReader.Range> wanted = new HashMap<>();
        Optional<Head> head = read(view -> find(view, tree, path)
                .filter(file -> file.type() == Inode.REGULAR)
                .map(file -> plan(view, file, mostBytes, wanted)));
        head.filter(Head::fetched)
                .ifPresent(found -> wanted.forEach((offset, range) -> reader.begin(range, false, true)
                        .copyTo(MemorySegment.ofArray(found.bytes()).asSlice(offset))));
        return head;
    }

    /** The root of a volume that was never mounted has no row yet. */
    static Optional<Inode> find(View view, Tree tree, List<byte[]> path) {
        Optional<Inode> at =
                Optional.of(Inode.find(view, tree, Tree.ROOT).orElse(new Inode(Tree.ROOT, Fields.of(Inode.DIRECTORY))));
        for (byte[] name : path) {
            at = at.flatMap(parent -> DirectoryEntry.find(view, tree, parent.number(), name))
                    .flatMap(entry -> Inode.find(view, tree, entry.inode()));
        }
        return at;
    }

    /** Fills in the bytes that the metadata holds, and notes by offset those that blocks hold. */
    private Head plan(View view, Inode file, int mostBytes, Map<Long, BlockReader.Range> wanted) {
        byte[] bytes = new byte[Math.clamp(file.size(), 0, mostBytes)];
        for (Extents.Placed whole : Extents.overlapping(view, tree, file.number(), 0, bytes.length)) {
            Extents.Placed placed = whole.clip(0, bytes.length);
            switch (placed.extent()) {
                case Extent.Stored stored ->
                    wanted.put(
                            placed.offset(),
                            new BlockReader.Range(
                                    Block.find(view, stored.block())
                                            .orElseThrow(
                                                    () -> new CorruptDataException(
                                                            "The file names a block that does not exist. Run `stowage volume fsck`.")),
                                    (int) stored.offset(),
                                    (int) stored.length()));
                case Extent.Inline inline ->
                    System.arraycopy(inline.bytes(), 0, bytes, (int) placed.offset(), inline.bytes().length);
                case Extent.Reserved _ -> {}
                case Extent.Outside _, Extent.Staged _ -> {
                    return new Head(file.size(), new byte[0], false);
                }
            }
        }
        return new Head(file.size(), bytes, true);
    }

    private static Entry entry(DirectoryEntry entry, Inode inode) {
        byte[] target = inode.type() == Inode.SYMLINK ? inode.fields().tail() : new byte[0];
        return new Entry(entry.name(), entry.cookie(), inode.mode(), inode.size(), inode.get(Inode.MTIME), target);
    }

    private <T> T read(Function<View, T> reading) {
        return context.monitor().get(() -> reading.apply(context.decided()));
    }
}
