package dev.stowage.volume.clean;

import dev.stowage.volume.codec.CorruptDataException;
import dev.stowage.volume.codec.Decoder;
import dev.stowage.volume.fs.Paths;
import dev.stowage.volume.kv.View;
import dev.stowage.volume.meta.Block;
import dev.stowage.volume.meta.DirectoryEntry;
import dev.stowage.volume.meta.Extent;
import dev.stowage.volume.meta.Extents;
import dev.stowage.volume.meta.Fields;
import dev.stowage.volume.meta.Inode;
import dev.stowage.volume.meta.Keys;
import dev.stowage.volume.meta.Tree;
import dev.stowage.volume.meta.TreeState;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.function.Consumer;

/** Checks that a volume's metadata agrees with itself. It changes nothing. */
public final class Checker {
    private static final int MOST_PROBLEMS = 1000;

    private final View view;
    private final Tree tree;
    private final List<String> problems = new ArrayList<>();
    private final Map<Long, Long> links = new HashMap<>();
    private final Map<Long, Long> heldBytes = new HashMap<>();
    private long inodes;
    private long usedBytes;

    /** What a check found. It lists the first thousand problems. */
    public record Report(long inodes, long usedBytes, long blocks, List<String> problems) {}

    private Checker(View view, Tree tree) {
        this.view = view;
        this.tree = tree;
    }

    /** Checks a snapshot. {@code verify} is given each block that a file needs, and throws if it is damaged. */
    public static Report check(View snapshot, Tree tree, Consumer<Block> verify) {
        Checker checker = new Checker(snapshot, tree);
        checker.each(tree.table(Tree.Table.ENTRIES), checker::entry);
        checker.each(tree.table(Tree.Table.LISTINGS), checker::listing);
        checker.each(
                tree.table(Tree.Table.INODES),
                (key, row) -> checker.inode(new Inode(Tree.inodeOf(key), Fields.decode(row))));
        for (Tree.Table table : List.of(Tree.Table.EXTENTS, Tree.Table.ATTRIBUTES, Tree.Table.ORPHANS)) {
            checker.each(
                    tree.table(table),
                    (key, _) -> checker.expect(
                            snapshot.has(tree.inode(Tree.inodeOf(key))),
                            Tree.inodeOf(key),
                            "is gone, but has a row in " + table));
        }
        checker.totals();
        long blocks = checker.heldBytes.size();
        checker.blocks(verify);
        checker.holders();
        return new Report(checker.inodes, checker.usedBytes, blocks, List.copyOf(checker.problems));
    }

    private void entry(byte[] key, byte[] row) {
        long parent = Tree.inodeOf(key);
        DirectoryEntry entry = DirectoryEntry.fromEntry(Tree.nameOf(key), row);
        Optional<Inode> inode = Inode.find(view, tree, entry.inode());
        expect(
                Inode.find(view, tree, parent)
                        .filter(Inode::isDirectory)
                        .filter(found -> found.links() > 0)
                        .isPresent(),
                parent,
                "has entries, but is no directory");
        expect(
                inode.filter(found -> found.type() == entry.type()).isPresent(),
                entry.inode(),
                "has a name, but is missing or of another type");
        expect(
                Arrays.equals(view.get(tree.listing(parent, entry.cookie())), entry.listingRow()),
                entry.inode(),
                "has a name that is not listed");
        links.merge(entry.inode(), 1L, Long::sum);
        if (entry.type() == Inode.DIRECTORY) {
            links.merge(parent, 1L, Long::sum);
            expect(
                    inode.filter(found -> found.parent() == parent).isPresent(),
                    entry.inode(),
                    "names the wrong parent");
        }
    }

    private void listing(byte[] key, byte[] row) {
        DirectoryEntry entry = DirectoryEntry.fromListing(key, row);
        expect(
                Arrays.equals(view.get(tree.entry(Tree.inodeOf(key), entry.name())), entry.entryRow()),
                entry.inode(),
                "is listed under a name that it lacks");
    }

    private void inode(Inode inode) {
        long number = inode.number();
        inodes++;
        boolean orphan = view.has(tree.orphan(number));
        long expected = links.getOrDefault(number, 0L)
                + (inode.isDirectory() && !orphan ? 1 : 0)
                + (number == Tree.ROOT ? 1 : 0);
        expect(inode.links() == expected, number, "counts " + inode.links() + " links, but has " + expected);
        expect(orphan == (inode.links() == 0), number, "is an orphan with links, or has none and is no orphan");
        expect(!inode.isDirectory() || orphan || reachesRoot(inode), number, "cannot be reached from the root");
        long[] allocatedAndEnd = {0, 0};
        Extents.visit(view, tree, number, 0, Long.MAX_VALUE, placed -> {
            expect(placed.offset() >= allocatedAndEnd[1], number, "has extents that overlap");
            expect(
                    placed.end() <= inode.size() || placed.extent() instanceof Extent.Reserved,
                    number,
                    "has data past its end");
            allocatedAndEnd[0] += placed.extent().length();
            allocatedAndEnd[1] = placed.end();
            if (placed.extent().takesSpace()) {
                usedBytes += placed.extent().length();
            } else {
                expect(view.has(Keys.HAS_OUTSIDE), number, "has data in a source, but its family is not of format 3");
            }
            if (placed.extent() instanceof Extent.Stored stored) {
                heldBytes.merge(stored.block(), stored.length(), Long::sum);
                expect(
                        Block.find(view, stored.block())
                                .filter(block -> stored.offset() + stored.length() <= block.length())
                                .isPresent(),
                        number,
                        "has an extent outside any block");
            }
            return true;
        });
        expect(allocatedAndEnd[0] == inode.get(Inode.ALLOCATED), number, "counts other bytes than its extents cover");
    }

    private boolean reachesRoot(Inode directory) {
        Set<Long> seen = new HashSet<>();
        Optional<Inode> at = Optional.of(directory);
        while (at.isPresent()
                && at.get().number() != Tree.ROOT
                && seen.add(at.get().number())) {
            at = Inode.find(view, tree, at.get().parent());
        }
        return at.filter(top -> top.number() == Tree.ROOT).isPresent();
    }

    private void totals() {
        Fields usage = Fields.decode(view.get(tree.usage()));
        if (usage.get(Tree.USED_BYTES) != usedBytes || usage.get(Tree.USED_INODES) != inodes) {
            report("The volume counts " + usage.get(Tree.USED_BYTES) + " bytes in " + usage.get(Tree.USED_INODES)
                    + " inodes, but has " + usedBytes + " in " + inodes + ".");
        }
    }

    private void blocks(Consumer<Block> verify) {
        Set<Long> damaged = new HashSet<>();
        each(Keys.BLOCKS, (_, row) -> {
            Block block = Block.decode(new Decoder(row));
            long held = heldBytes.getOrDefault(block.id(), 0L);
            if (Fields.decode(view.get(Keys.holder(block.id(), tree.number()))).get(0) != held
                    || view.has(Keys.unreferenced(block.id())) != view.isEmptyUnder(Keys.holders(block.id()))) {
                report("The holders of block " + Long.toHexString(block.id()) + " do not match the files that use it.");
            }
            try {
                if (held > 0) {
                    verify.accept(block);
                }
            } catch (CorruptDataException e) {
                damaged.add(block.id());
                report(String.valueOf(e.getMessage()));
            }
        });
        if (!damaged.isEmpty()) {
            Set<Long> files = new HashSet<>();
            each(tree.table(Tree.Table.EXTENTS), (key, row) -> {
                if (Extents.Placed.decode(key, row).extent() instanceof Extent.Stored stored
                        && damaged.contains(stored.block())) {
                    files.add(Tree.inodeOf(key));
                }
            });
            Paths.of(view, tree, files).forEach(path -> report(path + " has data in a damaged block."));
        }
    }

    /** A block that a tree holds must exist, and one that a removed tree held would never be freed. */
    private void holders() {
        Map<Tree, TreeState> trees = new HashMap<>();
        each(Keys.HOLDERS, (key, _) -> {
            long block = Keys.part(key, 1, 8);
            Tree holder = new Tree((int) Keys.tail(key, 4));
            TreeState state = trees.computeIfAbsent(holder, _ -> TreeState.of(view, holder));
            if (state == TreeState.UNKNOWN || state == TreeState.GONE || !view.has(Keys.block(block))) {
                report("Tree " + holder.number() + " holds block " + Long.toHexString(block)
                        + ", but one of the two does not exist.");
            }
        });
    }

    private void each(byte[] prefix, BiConsumer<byte[], byte[]> visitor) {
        view.scan(prefix, View.after(prefix), (key, row) -> {
            visitor.accept(key, row);
            return true;
        });
    }

    private void expect(boolean holds, long inode, String otherwise) {
        if (!holds) {
            report("Inode " + inode + " " + otherwise + ".");
        }
    }

    private void report(String problem) {
        if (problems.size() < MOST_PROBLEMS) {
            problems.add(problem);
        }
    }
}
