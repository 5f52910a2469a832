package dev.stowage.volume.fs;

import static dev.stowage.volume.fs.FsException.Code.EEXIST;
import static dev.stowage.volume.fs.FsException.Code.EINVAL;
import static dev.stowage.volume.fs.FsException.Code.EISDIR;
import static dev.stowage.volume.fs.FsException.Code.EMLINK;
import static dev.stowage.volume.fs.FsException.Code.ENAMETOOLONG;
import static dev.stowage.volume.fs.FsException.Code.ENOENT;
import static dev.stowage.volume.fs.FsException.Code.ENOSPC;
import static dev.stowage.volume.fs.FsException.Code.ENOTDIR;
import static dev.stowage.volume.fs.FsException.Code.ENOTEMPTY;
import static dev.stowage.volume.fs.FsException.Code.EPERM;

import dev.stowage.volume.kv.View;
import dev.stowage.volume.meta.Change;
import dev.stowage.volume.meta.DirectoryEntry;
import dev.stowage.volume.meta.Fields;
import dev.stowage.volume.meta.Inode;
import dev.stowage.volume.meta.Precondition;
import dev.stowage.volume.meta.Tree;
import dev.stowage.volume.session.Draft;
import dev.stowage.volume.session.Ledger;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;

/**
 * Makes, moves and removes names. Each operation requires only what its outcome rests on, and changes its directories by
 * adjustment. So two nodes conflict only over the same name or the same inode's last link.
 */
public final class Names {
    private static final Duration REPLACED_STAYS = Duration.ofSeconds(2);

    private final Ledger ledger;
    private final Requests requests;
    private final OpenFiles open;
    private final MountGroup group;

    Names(Ledger ledger, Requests requests, OpenFiles open, MountGroup group) {
        this.group = group;
        this.ledger = ledger;
        this.requests = requests;
        this.open = open;
    }

    public enum RenameMode {
        REPLACE,
        NO_REPLACE,
        EXCHANGE
    }

    /** A new file, already open. */
    public record Created(Inode inode, long handle) {}

    /** Makes a file, directory or special file, as the mode's type says. */
    public Inode make(Caller caller, long parent, byte[] name, int mode, long device) {
        return stat(requests.commit(caller, draft -> make(draft, caller, parent, name, mode, device, new byte[0])));
    }

    public Inode symlink(Caller caller, long parent, byte[] name, byte[] target) {
        return stat(
                requests.commit(caller, draft -> make(draft, caller, parent, name, Inode.SYMLINK | 0777, 0, target)));
    }

    public Created create(Caller caller, long parent, byte[] name, int mode, boolean writable) {
        // Each attempt opens its inode at once, since another node may unlink the file before this call returns.
        Map<Long, Long> handles = new HashMap<>();
        try {
            long number = requests.commit(caller, draft -> {
                long made = make(draft, caller, parent, name, Inode.REGULAR | (mode & 07777), 0, new byte[0]);
                handles.put(made, open.open(caller, made, writable));
                return made;
            });
            Inode inode = stat(number);
            Long handle = handles.remove(number);
            return new Created(inode, handle == null ? open.open(caller, number, writable) : handle);
        } finally {
            handles.values().forEach(open::release);
        }
    }

    public Inode link(Caller caller, long number, long parent, byte[] name) {
        return stat(requests.commit(caller, draft -> {
            Inodes.liveDirectory(draft, parent);
            EEXIST.throwIf(find(draft, parent, name).isPresent());
            Inode inode = Inodes.get(draft, number);
            EPERM.throwIf(inode.isDirectory());
            ENOENT.throwIf(inode.links() == 0);
            EMLINK.throwIf(inode.links() >= Limits.HARD_LINKS);
            draft.requireField(number, Inode.LINKS, 1, Limits.HARD_LINKS - 1);
            draft.add(number, Inode.LINKS, 1);
            stamp(draft, number);
            enter(
                    draft,
                    parent,
                    new DirectoryEntry(
                            name, number, inode.type(), draft.identity().nextId()));
            draft.touch(parent);
            return number;
        }));
    }

    /** Removes a name: a directory's if {@code directory} is set, and otherwise any other. */
    public void remove(Caller caller, long parent, byte[] name, boolean directory) {
        requests.run(caller, draft -> remove(draft, parent, name, directory));
    }

    void remove(Draft draft, long parent, byte[] name, boolean directory) {
        DirectoryEntry entry = find(draft, parent, name).orElseThrow(ENOENT::exception);
        requireRemovable(draft, entry, directory);
        leave(draft, parent, entry);
        dropLink(draft, entry.inode());
        draft.touch(parent);
    }

    public void rename(Caller caller, long fromParent, byte[] fromName, long toParent, byte[] toName, RenameMode mode) {
        requests.run(caller, draft -> rename(draft, fromParent, fromName, toParent, toName, mode));
    }

    void rename(Draft draft, long fromParent, byte[] fromName, long toParent, byte[] toName, RenameMode mode) {
        DirectoryEntry source = find(draft, fromParent, fromName).orElseThrow(ENOENT::exception);
        Inodes.liveDirectory(draft, toParent);
        DirectoryEntry target = find(draft, toParent, toName).orElse(null);
        EEXIST.throwIf(target != null && mode == RenameMode.NO_REPLACE);
        ENOENT.throwIf(target == null && mode == RenameMode.EXCHANGE);
        if (target != null && target.inode() == source.inode()) {
            return;
        }
        move(draft, source, fromParent, toParent);
        leave(draft, fromParent, source);
        if (target != null) {
            leave(draft, toParent, target);
            if (mode == RenameMode.EXCHANGE) {
                move(draft, target, toParent, fromParent);
                enter(draft, fromParent, new DirectoryEntry(fromName, target.inode(), target.type(), source.cookie()));
            } else {
                requireRemovable(draft, target, source.type() == Inode.DIRECTORY);
                // A reader that has just looked the name up must still be able to open what it found.
                open.linger(target.inode(), REPLACED_STAYS);
                dropLink(draft, target.inode());
            }
        }
        // Keeping a cookie lets a listing under way neither miss a replaced name nor meet a renamed file twice.
        long cookie = target != null
                ? target.cookie()
                : fromParent == toParent ? source.cookie() : draft.identity().nextId();
        enter(draft, toParent, new DirectoryEntry(toName, source.inode(), source.type(), cookie));
        draft.touch(fromParent);
        if (toParent != fromParent) {
            draft.touch(toParent);
        }
    }

    long make(Draft draft, Caller caller, long parent, byte[] name, int mode, long device, byte[] target) {
        Inode directory = group.show(Inodes.liveDirectory(draft, parent));
        EEXIST.throwIf(find(draft, parent, name).isPresent());
        ENOSPC.throwIf(Fields.decode(draft.view().get(draft.tree().usage())).get(Tree.USED_INODES) >= Limits.INODES);
        int type = mode & Inode.TYPE_MASK;
        boolean inheritsGroup = (directory.mode() & Inode.SET_GID) != 0;
        Fields fields = Inodes.fresh(
                type == Inode.DIRECTORY && inheritsGroup ? mode | Inode.SET_GID : mode,
                Integer.toUnsignedLong(caller.uid()),
                inheritsGroup ? directory.get(Inode.GID) : Integer.toUnsignedLong(caller.gid()),
                type == Inode.DIRECTORY ? parent : device,
                draft.now());
        if (type == Inode.SYMLINK) {
            fields = fields.with(Inode.SIZE, target.length).withTail(target);
        }
        long number = draft.identity().nextId();
        draft.put(draft.tree().inode(number), group.made(fields, draft.now()).encode());
        draft.change(Inodes.count(draft.tree(), 1));
        enter(draft, parent, new DirectoryEntry(name, number, type, number));
        draft.touch(parent);
        return number;
    }

    /** Finds a name, and makes the transaction depend on what it found. */
    static Optional<DirectoryEntry> find(Draft draft, long parent, byte[] name) {
        ENAMETOOLONG.throwIf(name.length > Limits.NAME_BYTES);
        byte[] key = draft.tree().entry(parent, name);
        byte[] row = draft.view().get(key);
        draft.require(row == null ? new Precondition.Absent(key) : new Precondition.Equals(key, row));
        return Optional.ofNullable(row).map(found -> DirectoryEntry.fromEntry(name, found));
    }

    private static void enter(Draft draft, long parent, DirectoryEntry entry) {
        draft.put(draft.tree().entry(parent, entry.name()), entry.entryRow());
        draft.put(draft.tree().listing(parent, entry.cookie()), entry.listingRow());
        if (entry.type() == Inode.DIRECTORY) {
            draft.add(parent, Inode.LINKS, 1);
        }
    }

    private static void leave(Draft draft, long parent, DirectoryEntry entry) {
        draft.delete(draft.tree().entry(parent, entry.name()));
        draft.delete(draft.tree().listing(parent, entry.cookie()));
        if (entry.type() == Inode.DIRECTORY) {
            draft.add(parent, Inode.LINKS, -1);
        }
    }

    /** A directory's move depends on the whole chain above its destination, so racing moves cannot make a cycle. */
    private static void move(Draft draft, DirectoryEntry entry, long from, long to) {
        stamp(draft, entry.inode());
        if (entry.type() == Inode.DIRECTORY && from != to) {
            for (long above = to; above != Tree.ROOT; ) {
                EINVAL.throwIf(above == entry.inode());
                long parent = Inodes.get(draft, above).parent();
                draft.requireField(above, Inode.PARENT_OR_DEVICE, parent, parent);
                above = parent;
            }
            draft.set(entry.inode(), Inode.PARENT_OR_DEVICE, to);
        }
    }

    private static void requireRemovable(Draft draft, DirectoryEntry entry, boolean directory) {
        ENOTDIR.throwIf(directory && entry.type() != Inode.DIRECTORY);
        EISDIR.throwIf(!directory && entry.type() == Inode.DIRECTORY);
        if (directory) {
            byte[] children = draft.tree().of(Tree.Table.ENTRIES, entry.inode());
            ENOTEMPTY.throwIf(!draft.view().isEmptyUnder(children));
            draft.require(new Precondition.Empty(children, View.after(children)));
        }
    }

    /** The last link's loss leaves an orphan, which stays until no mount has it open. */
    private void dropLink(Draft draft, long number) {
        Inode inode = Inodes.get(draft, number);
        stamp(draft, number);
        if (!inode.isDirectory() && inode.links() > 1) {
            draft.requireField(number, Inode.LINKS, 2, Long.MAX_VALUE);
            draft.add(number, Inode.LINKS, -1);
            return;
        }
        draft.requireField(number, Inode.LINKS, inode.links(), inode.links());
        if (inode.type() != Inode.REGULAR) {
            open.linger(number, Duration.ofDays(365));
        }
        if (draft.alone() && !open.inUse(number) && Inodes.isQuickToRemove(draft, number)) {
            Inodes.removal(draft.tree(), number).forEach(draft::change);
        } else {
            draft.set(number, Inode.LINKS, 0);
            draft.change(new Change.Stamp(draft.tree().orphan(number), new byte[0]));
        }
    }

    /** Sets an inode's change time. Its dirty writes go first, so that a new name never arrives without them. */
    private static void stamp(Draft draft, long inode) {
        draft.seal(inode);
        draft.set(inode, Inode.CTIME, draft.now());
    }

    private Inode stat(long number) {
        return group.show(ledger.read(state -> Inodes.get(state, number)));
    }
}
