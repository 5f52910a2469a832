package dev.stowage.volume.meta;

import dev.stowage.volume.kv.Layer;
import dev.stowage.volume.kv.View;
import java.util.List;
import java.util.Optional;

/**
 * A copy of a tree that is not finished.
 *
 * @param next the first key that is not copied yet, without its tree's prefix
 */
@SuppressWarnings("ArrayRecordComponent") // Never compared.
public record Fork(Tree from, Tree to, int phase, byte[] next) {
    /** The source's privileged session may have acknowledged changes that the log lacks. */
    public static final int ASKED = 0;

    /** That session has put them in the log. */
    public static final int FLUSHED = 1;

    public static final int BEGUN = 2;

    public static List<Fork> all(View view) {
        return view.under(Keys.FORKS, Integer.MAX_VALUE, Fork::decode);
    }

    public static List<Fork> outOf(View view, Tree from) {
        return TreeState.isBranched(view) ? view.under(Keys.forks(from), Integer.MAX_VALUE, Fork::decode) : List.of();
    }

    public static Optional<Fork> into(View view, Tree to) {
        return all(view).stream().filter(fork -> fork.to.equals(to)).findFirst();
    }

    /** What the privileged session queues behind all that it has acknowledged. */
    public Transaction flushed() {
        return new Transaction(List.of(), List.of(new Change.Adjust(Change.Operation.RAISE, key(), 0, FLUSHED)));
    }

    byte[] key() {
        return Keys.start(Keys.forks(from)).fixed(to.number(), 4).toBytes();
    }

    void store(Layer state) {
        state.put(key(), Fields.of(phase).withTail(next).encode());
    }

    private static Fork decode(byte[] key, byte[] row) {
        Fields fields = Fields.decode(row);
        return new Fork(
                new Tree((int) Keys.part(key, 1, 4)),
                new Tree((int) Keys.tail(key, 4)),
                (int) fields.get(0),
                fields.tail());
    }
}
