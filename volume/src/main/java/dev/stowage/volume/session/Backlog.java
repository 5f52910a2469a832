package dev.stowage.volume.session;

import static java.util.Objects.requireNonNull;

import dev.stowage.volume.journal.DirtyFile;
import dev.stowage.volume.journal.DirtyFiles;
import dev.stowage.volume.journal.Journal;
import dev.stowage.volume.journal.JournalRecord;
import dev.stowage.volume.journal.Recovery;
import dev.stowage.volume.journal.Span;
import dev.stowage.volume.journal.Stage;
import dev.stowage.volume.kv.Layer;
import dev.stowage.volume.kv.View;
import dev.stowage.volume.meta.Change;
import dev.stowage.volume.meta.Gang;
import dev.stowage.volume.meta.Transaction;
import java.io.UncheckedIOException;
import java.lang.System.Logger.Level;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * All that one epoch of a session has taken on and the log has not decided: dirty files, and a queue of gangs. It gives
 * the view that this mount serves, which is the replica with the acknowledged gangs on top. Used under the monitor.
 *
 * <p>Gangs enter the log in the order of the queue. So a crash keeps some first part of a mount's changes, and a file
 * that was closed and then renamed never has its new name without its data.
 */
final class Backlog {
    private static final System.Logger LOG = System.getLogger(Backlog.class.getName());
    private static final int MOST_DIRTY_BLOCKS = 16;
    private static final int MOST_PIECES = 16_384;

    private final Context context;
    private final Identity identity;
    private final Journal journal;
    private final DirtyFiles dirty;
    private final CarriedWrites carried;
    private final Company company = new Company();
    private final Set<Long> recoveredWrites;
    private final Deque<Pending> queue = new ArrayDeque<>();
    private final Deque<Pending> unpacked = new ArrayDeque<>();
    private final Map<Long, Stage> stages = new HashMap<>();
    private Layer view;
    private long lastSequence;
    private long decidedSequence;
    private long hurriedSequence;
    private long queuedBytes;
    private long unpackedBytes;
    private int awaited;
    private boolean ended;

    Backlog(Context context, Identity identity, Journal journal, Recovery recovery, long decidedSequence) {
        this.context = context;
        this.identity = identity;
        this.journal = journal;
        this.dirty = recovery.dirty();
        this.carried = new CarriedWrites(context.tuning());
        this.recoveredWrites = recovery.writeRequests();
        this.decidedSequence = decidedSequence;
        this.lastSequence = Math.max(decidedSequence, recovery.lastSequence());
        this.view = new Layer(context.decided());
        recovery.decidedThrough(decidedSequence);
        recovery.gangs()
                .forEach(gang -> enqueue(new Pending(
                        gang.record().gang(), Pending.Kind.EAGER, gang.record().stage(), gang.position())));
        mark(ByteBuffer.allocate(0));
        rebase();
    }

    Identity identity() {
        return identity;
    }

    Journal journal() {
        return journal;
    }

    View view() {
        return view;
    }

    DirtyFiles dirty() {
        return dirty;
    }

    CarriedWrites carried() {
        return carried;
    }

    Company company() {
        return company;
    }

    boolean isUnpacked(Pending pending) {
        return !unpacked.isEmpty() && unpacked.getFirst().gang.sequence() <= pending.gang.sequence();
    }

    Stage stage(long id) {
        return requireNonNull(stages.get(id));
    }

    boolean wasRecovered(long writeRequest) {
        return recoveredWrites.contains(writeRequest);
    }

    void write(long inode, long offset, long request, ByteBuffer data) {
        DirtyFile before = dirty.get(inode);
        if (before != null && before.appending() != (offset == Change.Write.APPEND)) {
            seal(inode);
        }
        JournalRecord.Write write = new JournalRecord.Write(
                lastSequence, inode, offset, context.platform().wallNanos(), request);
        DirtyFile file = dirty.add(write, journal.append(write, data));
        if (file.journalBytes() >= context.tuning().blockBytes() || file.pieces() >= MOST_PIECES) {
            seal(inode);
        } else if (dirty.bytes() >= (long) MOST_DIRTY_BLOCKS * context.tuning().blockBytes()) {
            sealBefore(Long.MAX_VALUE);
        }
    }

    /** Queues a file's dirty data. No other node can conflict with it, so it is eager with or without the privilege. */
    void seal(long inode) {
        DirtyFile file = dirty.get(inode);
        if (file != null) {
            submit(List.of(file.transaction(context.tree(), inode)), Pending.Kind.EAGER, file.stage(), inode);
            dirty.remove(inode);
        }
    }

    void sealBefore(long position) {
        dirty.dirtyBefore(position).forEach(this::seal);
    }

    Pending submit(List<Transaction> transactions, Pending.Kind kind, Stage stage, long sealedInode) {
        Gang gang = new Gang(lastSequence + 1, transactions);
        long position = journal.end();
        journal.append(
                kind == Pending.Kind.EAGER
                        ? new JournalRecord.Queued(gang, sealedInode, stage)
                        : new JournalRecord.Mark(gang.sequence(), decidedSequence));
        lastSequence++;
        Pending pending = new Pending(gang, kind, stage, position);
        enqueue(pending);
        if (kind == Pending.Kind.EAGER) {
            gang.apply(view, Long.MAX_VALUE);
        } else {
            hurry();
        }
        if (unpacked.size() == 1 || isDue()) {
            context.monitor().signal();
        }
        return pending;
    }

    /** Writes data for a gang that needs no recovery. */
    Span mark(ByteBuffer data) {
        return journal.append(new JournalRecord.Mark(lastSequence, decidedSequence), data);
    }

    /** Sends what is queued without the usual delay, and gives the last of it. */
    @Nullable
    Pending hurry() {
        hurriedSequence = lastSequence;
        if (!unpacked.isEmpty()) {
            context.monitor().signal();
        }
        return queue.peekLast();
    }

    boolean hasRoom(long byteLimit) {
        return queue.size() < context.tuning().queueLength() && queuedBytes < byteLimit;
    }

    long decidedSequence() {
        return decidedSequence;
    }

    boolean hasAwaited() {
        return awaited > 0;
    }

    boolean hasUnpacked() {
        return !unpacked.isEmpty();
    }

    boolean isEmpty() {
        return queue.isEmpty() && dirty.bytes() == 0;
    }

    boolean isDue() {
        return !unpacked.isEmpty() && (unpacked.getFirst().gang.sequence() <= hurriedSequence || hasFullBatch());
    }

    boolean hasFullBatch() {
        return unpackedBytes >= context.tuning().blockBytes() || unpacked.size() >= batchLength();
    }

    /** Takes the next gangs, up to about one block of data. */
    List<Pending> takeBatch() {
        List<Pending> batch = new ArrayList<>();
        long bytes = 0;
        while (!unpacked.isEmpty() && bytes < context.tuning().blockBytes() && batch.size() < batchLength()) {
            batch.add(unpacked.removeFirst());
            bytes += batch.getLast().weight;
        }
        unpackedBytes -= bytes;
        company.batchLeft();
        return batch;
    }

    /** Records the log's verdict on the first gang of the queue, and gives that gang. */
    Pending decide(long sequence, boolean passed) {
        Pending pending = queue.removeFirst();
        if (pending.gang.sequence() != sequence) {
            throw new IllegalStateException(
                    "The log decided gang " + sequence + " before gang " + pending.gang.sequence());
        }
        pending.state = passed ? Pending.State.PASSED : Pending.State.CONFLICTED;
        decidedSequence = sequence;
        queuedBytes -= pending.weight;
        awaited -= pending.kind == Pending.Kind.AWAITED ? 1 : 0;
        if (pending.stagedBytes > 0) {
            stages.remove(pending.stage.id());
        }
        return pending;
    }

    /** Builds the view anew, after the replica has changed. */
    void rebase() {
        view = new Layer(context.decided());
        queue.stream()
                .filter(pending -> pending.kind == Pending.Kind.EAGER)
                .forEach(pending -> pending.gang.apply(view, Long.MAX_VALUE));
    }

    /** Notes what was decided, and frees the journal's space. Failing to costs only space. */
    void tidyJournal() {
        try {
            journal.trim(() -> Math.min(
                    dirty.floor(),
                    queue.stream().mapToLong(pending -> pending.floor).min().orElse(Long.MAX_VALUE)));
            mark(ByteBuffer.allocate(0));
        } catch (UncheckedIOException e) {
            LOG.log(Level.WARNING, "The journal cannot be tidied", e);
        }
    }

    boolean ended() {
        return ended;
    }

    void end() {
        ended = true;
        journal.close();
        context.monitor().signal();
    }

    private int batchLength() {
        return Math.max(1, context.tuning().queueLength() / 8);
    }

    private void enqueue(Pending pending) {
        queue.add(pending);
        unpacked.add(pending);
        queuedBytes += pending.weight;
        unpackedBytes += pending.weight;
        awaited += pending.kind == Pending.Kind.AWAITED ? 1 : 0;
        if (pending.stagedBytes > 0) {
            stages.put(pending.stage.id(), pending.stage);
        }
    }
}
