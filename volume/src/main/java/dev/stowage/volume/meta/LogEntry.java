package dev.stowage.volume.meta;

import dev.stowage.volume.codec.Decoder;
import dev.stowage.volume.codec.Encoder;
import java.util.List;

/** One record of the log. Any of them may be appended twice, or late, and then changes nothing that matters. */
public sealed interface LogEntry {
    void encode(Encoder out);

    /**
     * Starts a session, or a new epoch of the one that has this nonce.
     *
     * @param previousEpoch the epoch to take over from, or 0 for a new session
     * @param leaseMillis how long after sending a renewal the session may serve from its replica
     * @param timeoutMillis how long others bear its silence before they close it
     * @param tree the one that the session reads and changes
     */
    record Open(long nonce, int previousEpoch, String node, long leaseMillis, long timeoutMillis, Tree tree)
            implements LogEntry {
        public Open(long nonce, int previousEpoch, String node, long leaseMillis, long timeoutMillis) {
            this(nonce, previousEpoch, node, leaseMillis, timeoutMillis, Tree.FIRST);
        }

        @Override
        public void encode(Encoder out) {
            boolean first = tree.equals(Tree.FIRST);
            out.octet(first ? 1 : 6)
                    .number(nonce)
                    .number(previousEpoch)
                    .text(node)
                    .number(leaseMillis)
                    .number(timeoutMillis);
            if (!first) {
                out.number(tree.number());
            }
        }
    }

    /**
     * Renews a session's lease.
     *
     * @param position the sender has applied every entry before this
     * @param layout it will declare no more blocks of an earlier layout
     * @param heldOrphans the files without a name that it had open at that position
     */
    record Renew(int session, int epoch, long count, long position, int layout, List<Long> heldOrphans)
            implements LogEntry {
        @Override
        public void encode(Encoder out) {
            out.octet(2)
                    .number(session)
                    .number(epoch)
                    .number(count)
                    .number(position)
                    .number(layout);
            out.list(heldOrphans, (inode, into) -> into.number(inode));
        }
    }

    /** Ends a session: its own, or another's that has not renewed since {@code lastRenewal}. */
    record Close(int session, int epoch, long lastRenewal) implements LogEntry {
        public static final long BY_ITSELF = -1;

        /** Closes no session. As the log's last entry, it says that there is nothing to clean up. */
        public static final Close TIDY = new Close(0, 0, BY_ITSELF);

        @Override
        public void encode(Encoder out) {
            out.octet(3).number(session).number(epoch).number(lastRenewal);
        }
    }

    /** Blocks that are durable, and gangs that are each decided on their own. */
    record Batch(int session, int epoch, List<Block> blocks, List<Gang> gangs) implements LogEntry {
        @Override
        public void encode(Encoder out) {
            out.octet(4)
                    .number(session)
                    .number(epoch)
                    .list(blocks, Block::encode)
                    .list(gangs, Gang::encode);
        }
    }

    /** The last entry of a segment. */
    record Seal(Segment next) implements LogEntry {
        @Override
        public void encode(Encoder out) {
            next.encode(out.octet(5));
        }
    }

    /** Asks for a new tree that is a copy of another. */
    record Branch(Tree from, Tree to) implements LogEntry {
        @Override
        public void encode(Encoder out) {
            out.octet(7).number(from.number()).number(to.number());
        }
    }

    /** Works on up to a number of rows of a tree. A replica holds the changes of one such entry at a time. */
    sealed interface Step extends LogEntry {}

    /** Copies more of a tree. The first one fixes the moment that the copy shows. */
    record Copy(Tree from, Tree to, int rows) implements Step {
        @Override
        public void encode(Encoder out) {
            out.octet(8).number(from.number()).number(to.number()).number(rows);
        }
    }

    /** Removes more of a tree. The first one closes its sessions. */
    record Drop(Tree tree, int rows) implements Step {
        @Override
        public void encode(Encoder out) {
            out.octet(9).number(tree.number()).number(rows);
        }
    }

    static LogEntry decode(Decoder in) {
        int type = in.octet();
        return switch (type) {
            case 1 -> new Open(in.number(), in.count(), in.text(), in.number(), in.number());
            case 2 -> new Renew(in.count(), in.count(), in.number(), in.number(), in.count(), in.list(Decoder::number));
            case 3 -> new Close(in.count(), in.count(), in.number());
            case 4 -> new Batch(in.count(), in.count(), in.list(Block::decode), in.list(Gang::decode));
            case 5 -> new Seal(Segment.decode(in));
            case 6 -> new Open(in.number(), in.count(), in.text(), in.number(), in.number(), new Tree(in.count()));
            case 7 -> new Branch(new Tree(in.count()), new Tree(in.count()));
            case 8 -> new Copy(new Tree(in.count()), new Tree(in.count()), in.count());
            case 9 -> new Drop(new Tree(in.count()), in.count());
            default -> throw Decoder.unknown("log entry", type);
        };
    }
}
