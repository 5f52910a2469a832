package dev.stowage.volume.meta;

import dev.stowage.volume.codec.Encoder;
import java.util.Arrays;

/** The keys of one volume within its family: {@code 't'}, the tree's number, a table's letter, then an inode. */
public record Tree(int number) {
    public static final long ROOT = 1;

    /** The tree of a family's first volume, and the only one of format 1. */
    public static final Tree FIRST = new Tree(1);

    /** Fields of the {@link #usage} row. */
    public static final int USED_BYTES = 0;

    public static final int USED_INODES = 1;

    private static final int TABLE_AT = 5;
    private static final int NAME_AT = TABLE_AT + 9;

    public enum Table {
        ATTRIBUTES('a'),
        ENTRIES('e'),
        INODES('i'),
        LISTINGS('l'),
        ORPHANS('o'),
        USAGE('u'),
        EXTENTS('x');

        private final byte letter;

        Table(char letter) {
            this.letter = (byte) letter;
        }

        /** Whether a key is of this table, in any tree. */
        public boolean holds(byte[] key) {
            return key.length > TABLE_AT && key[0] == Keys.TREES[0] && key[TABLE_AT] == letter;
        }
    }

    /** What all its keys start with. */
    byte[] prefix() {
        return Keys.start(Keys.TREES).fixed(number, 4).toBytes();
    }

    public byte[] table(Table table) {
        return start(table).toBytes();
    }

    /** The key of an inode's row, or the prefix of its rows, in a table. */
    public byte[] of(Table table, long inode) {
        return start(table).fixed(inode, 8).toBytes();
    }

    public byte[] inode(long inode) {
        return of(Table.INODES, inode);
    }

    public byte[] orphan(long inode) {
        return of(Table.ORPHANS, inode);
    }

    public byte[] usage() {
        return table(Table.USAGE);
    }

    public byte[] entry(long directory, byte[] name) {
        return start(Table.ENTRIES).fixed(directory, 8).raw(name).toBytes();
    }

    public byte[] listing(long directory, long cookie) {
        return start(Table.LISTINGS).fixed(directory, 8).fixed(cookie, 8).toBytes();
    }

    public byte[] attribute(long inode, byte[] name) {
        return start(Table.ATTRIBUTES).fixed(inode, 8).raw(name).toBytes();
    }

    /** An extent is filed under its end, so the first one past an offset is one forward seek away. */
    public byte[] extent(long inode, long end) {
        return start(Table.EXTENTS).fixed(inode, 8).fixed(end, 8).toBytes();
    }

    public boolean holds(Table table, byte[] key) {
        return table.holds(key) && Keys.part(key, 1, 4) == number;
    }

    public static long inodeOf(byte[] key) {
        return Keys.part(key, TABLE_AT + 1, 8);
    }

    public static byte[] nameOf(byte[] key) {
        return Arrays.copyOfRange(key, NAME_AT, key.length);
    }

    private Encoder start(Table table) {
        return Keys.start(Keys.TREES).fixed(number, 4).octet(table.letter);
    }
}
