package dev.stowage.volume.session;

import dev.stowage.volume.kv.Layer;
import dev.stowage.volume.kv.View;
import dev.stowage.volume.meta.Change;
import dev.stowage.volume.meta.Gang;
import dev.stowage.volume.meta.Inode;
import dev.stowage.volume.meta.Precondition;
import dev.stowage.volume.meta.Transaction;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A transaction being written against the present state. It may be written several times, if it meets a conflict. */
public final class Draft extends State {
    private final boolean alone;
    private final long now;
    private final List<Transaction> earlier = new ArrayList<>();
    private List<Precondition> preconditions = new ArrayList<>();
    private List<Change> changes = new ArrayList<>();
    private @Nullable Layer afterEarlier;

    Draft(Context context, Backlog backlog, boolean alone) {
        super(context, backlog);
        this.alone = alone;
        this.now = context.platform().wallNanos();
    }

    /** Whether no other mount exists, and none can see the volume before this transaction. */
    public boolean alone() {
        return alone;
    }

    public long now() {
        return now;
    }

    public void require(Precondition precondition) {
        preconditions.add(precondition);
    }

    public void requireUnchanged(byte[] key) {
        require(Precondition.unchanged(view(), key));
    }

    public void requireField(long inode, int field, long least, long most) {
        require(new Precondition.FieldWithin(tree().inode(inode), field, least, most));
    }

    public void change(Change change) {
        changes.add(change);
    }

    public void put(byte[] key, byte[] value) {
        change(new Change.Put(key, value));
    }

    public void delete(byte[] key) {
        change(new Change.Delete(key));
    }

    public void set(long inode, int field, long value) {
        change(new Change.Adjust(Change.Operation.SET, tree().inode(inode), field, value));
    }

    public void add(long inode, int field, long amount) {
        change(new Change.Adjust(Change.Operation.ADD, tree().inode(inode), field, amount));
    }

    /** Marks an inode's contents as changed now. */
    public void touch(long inode) {
        set(inode, Inode.MTIME, now);
        set(inode, Inode.CTIME, now);
    }

    @Override
    public View view() {
        return afterEarlier == null ? super.view() : afterEarlier;
    }

    /** Ends the transaction and gives it. Another of the same gang begins, whose {@link #view} has its changes. */
    public Transaction next() {
        Transaction ended = new Transaction(preconditions, changes);
        afterEarlier = afterEarlier == null ? new Layer(super.view()) : afterEarlier;
        if (!new Gang(0, List.of(ended)).apply(afterEarlier, Long.MAX_VALUE)) {
            throw new IllegalStateException("A transaction does not pass in the state that it was drafted in.");
        }
        earlier.add(ended);
        startOver();
        return ended;
    }

    /** Forgets what was drafted since {@link #next}. */
    public void startOver() {
        preconditions = new ArrayList<>();
        changes = new ArrayList<>();
    }

    public boolean isEmpty() {
        return changes.isEmpty() && earlier.isEmpty();
    }

    List<Transaction> transactions() {
        Transaction last = new Transaction(preconditions, changes);
        return earlier.isEmpty()
                ? List.of(last)
                : Stream.concat(earlier.stream(), Stream.of(last)).toList();
    }
}
