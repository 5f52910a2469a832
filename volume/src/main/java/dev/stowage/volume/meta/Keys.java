package dev.stowage.volume.meta;

import dev.stowage.volume.codec.Decoder;
import dev.stowage.volume.codec.Encoder;
import java.util.Arrays;

/**
 * The keys of a family's metadata. Numbers are big-endian, so that they sort. What belongs to one volume lies under
 * its tree's prefix; the rest is shared by the family.
 */
@SuppressWarnings("MutablePublicArray") // No key is ever changed: see View.
public final class Keys {

    public static final byte[] END = {(byte) 0xFF};

    /** The cursor of a replica of format 2. A release that reads only format 1 finds none, and starts again from the log. */
    public static final byte[] CURSOR_2 = {'A'};

    /** Likewise, of format 3. */
    public static final byte[] CURSOR_3 = {'B'};

    public static final byte[] CURSOR = {'a'};
    public static final byte[] BLOCKS = {'b'};
    public static final byte[] LAST_EPOCH = {'c'};
    public static final byte[] CONDEMNED = {'d'};
    public static final byte[] FORKS = {'f'};
    public static final byte[] SEALED_SEGMENTS = {'g'};
    public static final byte[] HOLDERS = {'h'};
    public static final byte[] LOCKS = {'l'};
    public static final byte[] PRESERVED = {'m'};
    public static final byte[] PRIVILEGE = {'p'};
    public static final byte[] REQUESTS = {'q'};
    public static final byte[] TREE_STATES = {'r'};
    public static final byte[] SESSIONS = {'s'};
    public static final byte[] TREES = {'t'};
    public static final byte[] UNREFERENCED = {'u'};
    public static final byte[] BRANCHED = {'v'};
    public static final byte[] HAS_OUTSIDE = {'w'};
    public static final byte[] BROKEN_EPOCHS = {'z'};

    private Keys() {}

    public static byte[] block(long block) {
        return start(BLOCKS).fixed(block, 8).toBytes();
    }

    public static byte[] condemned(long block) {
        return start(CONDEMNED).fixed(block, 8).toBytes();
    }

    /** A block that has moved is condemned once for each layout that it had. */
    public static byte[] condemned(Block block) {
        return start(condemned(block.id())).fixed(block.layout(), 4).toBytes();
    }

    public static byte[] unreferenced(long block) {
        return start(UNREFERENCED).fixed(block, 8).toBytes();
    }

    public static byte[] holders(long block) {
        return start(HOLDERS).fixed(block, 8).toBytes();
    }

    public static byte[] holder(long block, int tree) {
        return start(holders(block)).fixed(tree, 4).toBytes();
    }

    public static byte[] privilege(Tree tree) {
        return tree.equals(Tree.FIRST)
                ? PRIVILEGE
                : start(PRIVILEGE).fixed(tree.number(), 4).toBytes();
    }

    static byte[] treeState(Tree tree) {
        return start(TREE_STATES).fixed(tree.number(), 4).toBytes();
    }

    static byte[] forks(Tree from) {
        return start(FORKS).fixed(from.number(), 4).toBytes();
    }

    static byte[] preserved(Tree copy) {
        return start(PRESERVED).fixed(copy.number(), 4).toBytes();
    }

    public static byte[] sealedSegment(int number) {
        return start(SEALED_SEGMENTS).fixed(number, 4).toBytes();
    }

    public static byte[] session(int session) {
        return start(SESSIONS).fixed(session, 4).toBytes();
    }

    public static byte[] brokenEpoch(int epoch) {
        return start(BROKEN_EPOCHS).fixed(epoch, 4).toBytes();
    }

    public static byte[] requests(int session) {
        return start(REQUESTS).fixed(session, 4).toBytes();
    }

    public static byte[] request(int session, int epoch, int slot) {
        return start(requests(session)).fixed(epoch, 4).fixed(slot, 4).toBytes();
    }

    public static byte[] locks(int tree, long inode) {
        return start(LOCKS).fixed(tree, 4).fixed(inode, 8).toBytes();
    }

    public static byte[] locks(int tree, long inode, int session) {
        return start(locks(tree, inode)).fixed(session, 4).toBytes();
    }

    /** The number in the last {@code width} bytes of a key. */
    public static long tail(byte[] key, int width) {
        return part(key, key.length - width, width);
    }

    public static long part(byte[] key, int offset, int width) {
        return new Decoder(Arrays.copyOfRange(key, offset, offset + width)).fixed(width);
    }

    static Encoder start(byte[] prefix) {
        return new Encoder().raw(prefix);
    }
}
