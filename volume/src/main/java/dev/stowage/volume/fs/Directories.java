package dev.stowage.volume.fs;

import static dev.stowage.volume.fs.FsException.Code.ENAMETOOLONG;
import static dev.stowage.volume.fs.FsException.Code.ENOTDIR;

import dev.stowage.volume.kv.View;
import dev.stowage.volume.meta.DirectoryEntry;
import dev.stowage.volume.meta.Inode;
import dev.stowage.volume.meta.Tree;
import dev.stowage.volume.session.Ledger;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/** Looks names up and lists them, from the node's replica. */
public final class Directories {
    private static final byte[] DOT = {'.'};
    private static final byte[] DOT_DOT = {'.', '.'};

    private final Ledger ledger;
    private final MountGroup group;
    /** For each open listing, the first id made after it began. Leaving later entries out lets a listing end. */
    private final Map<Long, Long> horizons = new ConcurrentHashMap<>();

    Directories(Ledger ledger, MountGroup group) {
        this.group = group;
        this.ledger = ledger;
    }

    /** An entry, with its inode if that was asked for. */
    public record Listed(DirectoryEntry entry, @Nullable Inode inode) {}

    public Optional<Inode> lookup(long directory, byte[] name) {
        ENAMETOOLONG.throwIf(name.length > Limits.NAME_BYTES);
        return ledger.read(state -> {
                    if (Arrays.equals(name, DOT)) {
                        return state.inode(directory);
                    }
                    if (Arrays.equals(name, DOT_DOT)) {
                        return state.inode(directory).flatMap(child -> state.inode(child.parent()));
                    }
                    return DirectoryEntry.find(state.view(), state.tree(), directory, name)
                            .flatMap(entry -> state.inode(entry.inode()));
                })
                .map(group::show);
    }

    /** Gives up to {@code limit} entries that follow a cookie, or from the start for 0. The first are "." and "..". */
    public List<Listed> list(long handle, long directory, long after, int limit, boolean withInodes) {
        return ledger.read(state -> {
            Inode self = Inodes.get(state, directory);
            ENOTDIR.throwIf(!self.isDirectory());
            List<Listed> listed = new ArrayList<>();
            if (after < 1) {
                horizons.put(handle, state.identity().nextId());
                listed.add(new Listed(new DirectoryEntry(DOT, directory, Inode.DIRECTORY, 1), null));
            }
            if (after < 2) {
                listed.add(new Listed(new DirectoryEntry(DOT_DOT, self.parent(), Inode.DIRECTORY, 2), null));
            }
            long horizon = horizons.getOrDefault(handle, 0L);
            Tree tree = state.tree();
            state.view()
                    .scan(
                            tree.listing(directory, after + 1),
                            View.after(tree.of(Tree.Table.LISTINGS, directory)),
                            (key, row) -> {
                                DirectoryEntry entry = DirectoryEntry.fromListing(key, row);
                                if (entry.cookie() < horizon || entry.cookie() >>> 32 != horizon >>> 32) {
                                    listed.add(new Listed(
                                            entry,
                                            withInodes
                                                    ? state.inode(entry.inode())
                                                            .map(group::show)
                                                            .orElse(null)
                                                    : null));
                                }
                                return listed.size() < limit;
                            });
            return listed;
        });
    }

    public void endListing(long handle) {
        horizons.remove(handle);
    }
}
