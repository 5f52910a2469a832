package dev.stowage.volume.meta;

import dev.stowage.volume.kv.View;
import java.util.Optional;

/** A file's row. Times are nanoseconds since 1970. A symbolic link's target is the row's tail. */
public record Inode(long number, Fields fields) {
    public static final int MODE = 0;
    public static final int UID = 1;
    public static final int GID = 2;
    public static final int LINKS = 3;
    public static final int SIZE = 4;
    /** The bytes that the file's extents cover. */
    public static final int ALLOCATED = 5;

    public static final int ATIME = 6;
    public static final int MTIME = 7;
    public static final int CTIME = 8;
    /** A directory's parent, or a device's number. */
    public static final int PARENT_OR_DEVICE = 9;
    /** Rises whenever the file's extents change. */
    public static final int DATA_VERSION = 10;

    /** When the mode was last chosen on a node with a mount group. */
    public static final int MODE_CHOSEN = 11;

    /** When the group was last chosen on a node with a mount group. */
    public static final int GROUP_CHOSEN = 12;

    public static final int TYPE_MASK = 0170000;
    public static final int DIRECTORY = 0040000;
    public static final int REGULAR = 0100000;
    public static final int SYMLINK = 0120000;
    public static final int SET_GID = 02000;

    public static Optional<Inode> find(View view, Tree tree, long number) {
        return Optional.ofNullable(view.get(tree.inode(number))).map(row -> new Inode(number, Fields.decode(row)));
    }

    public long get(int field) {
        return fields.get(field);
    }

    public Inode with(int field, long value) {
        return new Inode(number, fields.with(field, value));
    }

    public int mode() {
        return (int) get(MODE);
    }

    public int type() {
        return mode() & TYPE_MASK;
    }

    public boolean isDirectory() {
        return type() == DIRECTORY;
    }

    public long size() {
        return get(SIZE);
    }

    public long links() {
        return get(LINKS);
    }

    public long parent() {
        return get(PARENT_OR_DEVICE);
    }
}
