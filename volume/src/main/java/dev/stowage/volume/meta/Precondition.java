package dev.stowage.volume.meta;

import dev.stowage.volume.codec.Decoder;
import dev.stowage.volume.codec.Encoder;
import dev.stowage.volume.kv.View;
import java.util.Arrays;

/** What must be true, where the log places a transaction, for it to pass. */
@SuppressWarnings("ArrayRecordComponent") // Never compared.
public sealed interface Precondition {
    boolean holds(View view);

    void encode(Encoder out);

    record Absent(byte[] key) implements Precondition {
        @Override
        public boolean holds(View view) {
            return !view.has(key);
        }

        @Override
        public void encode(Encoder out) {
            out.octet(1).bytes(key);
        }
    }

    record Equals(byte[] key, byte[] value) implements Precondition {
        @Override
        public boolean holds(View view) {
            return Arrays.equals(view.get(key), value);
        }

        @Override
        public void encode(Encoder out) {
            out.octet(2).bytes(key).bytes(value);
        }
    }

    /** The row exists, and one of its {@link Fields} is from {@code least} to {@code most}. */
    record FieldWithin(byte[] key, int field, long least, long most) implements Precondition {
        @Override
        public boolean holds(View view) {
            byte[] row = view.get(key);
            long value = Fields.decode(row).get(field);
            return row != null && least <= value && value <= most;
        }

        @Override
        public void encode(Encoder out) {
            out.octet(3).bytes(key).number(field).number(least).number(most);
        }
    }

    /** There is no key from {@code from} up to but not including {@code to}. */
    record Empty(byte[] from, byte[] to) implements Precondition {
        @Override
        public boolean holds(View view) {
            return view.collect(from, to, 1, (key, _) -> key).isEmpty();
        }

        @Override
        public void encode(Encoder out) {
            out.octet(4).bytes(from).bytes(to);
        }
    }

    /** No session but this one holds a lock that excludes this one. */
    record Lockable(Tree tree, long inode, int session, RangeLock lock) implements Precondition {
        @Override
        public boolean holds(View view) {
            return lock.foreignObstacle(view, tree, inode, session).isEmpty();
        }

        @Override
        public void encode(Encoder out) {
            lock.encode(out.octet(5).number(tree.number()).number(inode).number(session));
        }
    }

    /** The tree has no session but this one. */
    record Alone(Tree tree, int session) implements Precondition {
        @Override
        public boolean holds(View view) {
            return SessionRecord.on(view, tree).stream().allMatch(other -> other.id() == session);
        }

        @Override
        public void encode(Encoder out) {
            out.octet(6).number(tree.number()).number(session);
        }
    }

    /** One extent of the file covers this range, and there points to the same bytes of the same source. */
    record StillOutside(Tree tree, long inode, long offset, Extent extent) implements Precondition {
        @Override
        public boolean holds(View view) {
            long end = offset + extent.length();
            return extent instanceof Extent.Outside
                    && Extents.first(view, tree, inode, offset, end, 1).stream()
                            .anyMatch(found -> found.clip(offset, end).equals(new Extents.Placed(offset, extent)));
        }

        @Override
        public void encode(Encoder out) {
            extent.encode(out.octet(7).number(tree.number()).number(inode).number(offset));
        }
    }

    /** The key is as it is in this view, present or not. */
    static Precondition unchanged(View view, byte[] key) {
        byte[] value = view.get(key);
        return value == null ? new Absent(key) : new Equals(key, value);
    }

    static Precondition decode(Decoder in) {
        int type = in.octet();
        return switch (type) {
            case 1 -> new Absent(in.bytes());
            case 2 -> new Equals(in.bytes(), in.bytes());
            case 3 -> new FieldWithin(in.bytes(), in.count(), in.number(), in.number());
            case 4 -> new Empty(in.bytes(), in.bytes());
            case 5 -> new Lockable(new Tree(in.count()), in.number(), in.count(), RangeLock.decode(in));
            case 6 -> new Alone(new Tree(in.count()), in.count());
            case 7 -> new StillOutside(new Tree(in.count()), in.number(), in.number(), Extent.decode(in));
            default -> throw Decoder.unknown("precondition", type);
        };
    }
}
