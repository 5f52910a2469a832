package dev.stowage.volume;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stowage.cache.PageKey;
import dev.stowage.cache.PageOrigin;
import dev.stowage.volume.block.BlockReader;
import dev.stowage.volume.kv.View;
import dev.stowage.volume.meta.Block;
import dev.stowage.volume.meta.DirectoryEntry;
import dev.stowage.volume.meta.Extent;
import dev.stowage.volume.meta.Extents;
import dev.stowage.volume.meta.Inode;
import dev.stowage.volume.meta.Tree;
import dev.stowage.volume.session.Context;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Finds the pages below a path. It reads the replica a few rows at a time, and so sees changes that are made meanwhile. */
final class PageWalk {
    private static final int ROWS_AT_ONCE = 256;

    private final Context context;
    private final Tree tree;
    private final BlockReader reader;
    private final Predicate<Page> visitor;
    private @Nullable PageKey last;
    private long files;

    /** A directory, and the last cookie that was visited in it. */
    private record Place(long directory, long cookie) {}

    PageWalk(Context context, BlockReader reader, Predicate<Page> visitor) {
        this.context = context;
        this.tree = context.tree();
        this.reader = reader;
        this.visitor = visitor;
    }

    /** Gives the number of regular files seen, or nothing if the path does not exist. */
    OptionalLong walk(String path) {
        Optional<Inode> top = read(view -> find(view, path));
        top.ifPresent(inode -> {
            if (inode.isDirectory()) {
                directory(inode.number());
            } else if (inode.type() == Inode.REGULAR) {
                file(inode.number());
            }
        });
        return top.isPresent() ? OptionalLong.of(files) : OptionalLong.empty();
    }

    private Optional<Inode> find(View view, String path) {
        return Browser.find(
                view,
                tree,
                Stream.of(path.split("/", -1))
                        .filter(name -> !name.isEmpty() && !name.equals("."))
                        .map(name -> name.getBytes(UTF_8))
                        .toList());
    }

    private void directory(long top) {
        Deque<Place> places = new ArrayDeque<>(List.of(new Place(top, 0)));
        while (!places.isEmpty()) {
            Place place = places.pop();
            List<DirectoryEntry> entries = read(view -> view.collect(
                    tree.listing(place.directory(), place.cookie() + 1),
                    View.after(tree.of(Tree.Table.LISTINGS, place.directory())),
                    ROWS_AT_ONCE,
                    DirectoryEntry::fromListing));
            if (entries.size() == ROWS_AT_ONCE) {
                places.push(new Place(place.directory(), entries.getLast().cookie()));
            }
            for (DirectoryEntry entry : entries) {
                if (entry.type() == Inode.DIRECTORY) {
                    places.push(new Place(entry.inode(), 0));
                } else if (entry.type() == Inode.REGULAR && !file(entry.inode())) {
                    return;
                }
            }
        }
    }

    /** Gives whether to go on. */
    private boolean file(long inode) {
        files++;
        for (long next = 0; next >= 0; ) {
            long from = next;
            List<BlockReader.Range> ranges = new ArrayList<>();
            next = read(view -> {
                List<Extents.Placed> extents = Extents.first(view, tree, inode, from, Long.MAX_VALUE, ROWS_AT_ONCE);
                for (Extents.Placed placed : extents) {
                    if (placed.extent() instanceof Extent.Stored stored) {
                        Block.find(view, stored.block())
                                .ifPresent(block -> ranges.add(
                                        new BlockReader.Range(block, (int) stored.offset(), (int) stored.length())));
                    }
                }
                return extents.size() < ROWS_AT_ONCE ? -1 : extents.getLast().end();
            });
            if (!ranges.stream().allMatch(range -> reader.visitPages(range, this::visit))) {
                return false;
            }
        }
        return true;
    }

    /** Small files that follow each other mostly share a page. */
    private boolean visit(PageKey key, PageOrigin origin) {
        boolean again = key.equals(last);
        last = key;
        return again || visitor.test(new Page(key, origin));
    }

    private <T> T read(Function<View, T> reading) {
        return context.monitor().get(() -> reading.apply(context.decided()));
    }
}
