package dev.stowage.volume.log;

import dev.stowage.volume.codec.CorruptDataException;
import dev.stowage.volume.kv.KeyValueStore;
import dev.stowage.volume.kv.Layer;
import dev.stowage.volume.meta.Block;
import dev.stowage.volume.meta.Change;
import dev.stowage.volume.meta.Cursor;
import dev.stowage.volume.meta.Keys;
import dev.stowage.volume.meta.LogEntry;
import dev.stowage.volume.meta.StateMachine;
import dev.stowage.volume.platform.Monitor;
import dev.stowage.volume.platform.Platform;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * A node's copy of the metadata: the result of the log up to a cursor. The store is read and changed under the mount's
 * monitor, and Ceph is never called under it.
 */
public final class Replica {
    /** A guarded append that loses costs a round trip, so it is tried only after this many met nobody else's. */
    private static final int LONE_APPENDS = 3;

    private final Log log;
    private final KeyValueStore store;
    private final Monitor monitor;
    private final Monitor reading;
    private final AtomicLong readsBegun = new AtomicLong();
    private final AtomicLong dataChanges = new AtomicLong();
    private long lastReadFinished;
    private Observer observer = _ -> {};
    private Consumer<Block> abandoned = _ -> {};
    private volatile @Nullable Cursor cursor;
    private volatile @Nullable End end;
    private final AtomicLong entriesApplied = new AtomicLong();
    private final AtomicInteger loneAppends = new AtomicInteger();
    private final AtomicReference<Excerpt> appended = new AtomicReference<>(Excerpt.NONE);

    /** Where the log ended when its segment had a version. */
    private record End(Cursor at, long version) {}

    /** Called under the monitor, after the store has changed. */
    public interface Observer {
        void advanced(Advance advance);
    }

    /**
     * One step of the replica.
     *
     * @param jumped whether a checkpoint replaced the store, so that anything may have changed
     */
    public record Advance(List<LogEntry> entries, List<StateMachine.Verdict> verdicts, boolean jumped) {}

    public Replica(Log log, KeyValueStore store, Monitor monitor, Platform platform) {
        this.log = log;
        this.store = log.key()
                .<KeyValueStore>map(key -> new EncryptedStore(store, key))
                .orElse(store);
        this.monitor = monitor;
        this.reading = new Monitor(platform);
        this.cursor = Cursor.find(store).orElse(null);
    }

    public void observe(Observer newObserver) {
        observer = newObserver;
    }

    /** Adds an observer after the present one. Call it under the monitor. */
    public void alsoObserve(Observer second) {
        Observer first = observer;
        observer = advance -> {
            first.advanced(advance);
            second.advanced(advance);
        };
    }

    /** Sets who hears, under the monitor, of blocks that no file needs any more. It may miss some. */
    public void onAbandoned(Consumer<Block> listener) {
        abandoned = listener;
    }

    public Log log() {
        return log;
    }

    /** What the log has decided. Read it under the monitor. */
    public KeyValueStore store() {
        return store;
    }

    /** Every entry before this has been applied. */
    public long position() {
        Cursor now = cursor;
        return now == null ? 0 : now.position();
    }

    /** Rises whenever a file's data changes. */
    public long dataChanges() {
        return dataChanges.get();
    }

    /** Applies every entry that was in the log when it was called. Callers that arrive together share one read. */
    public void catchUp() {
        long begunBefore = readsBegun.get();
        reading.run(() -> {
            if (lastReadFinished <= begunBefore) {
                long read = readsBegun.incrementAndGet();
                readToEnd();
                lastReadFinished = read;
            }
        });
    }

    /** Appends entries, and applies the log through them. After a failure they may be in the log, or arrive later. */
    public void append(List<? extends LogEntry> entries) {
        End known = end;
        if (known != null && known.at().equals(cursor) && loneAppends.get() >= LONE_APPENDS) {
            if (appendAt(known, entries)) {
                return;
            }
            loneAppends.set(0);
        }
        long before = entriesApplied.get();
        appendAnywhere(entries);
        boolean alone = entriesApplied.get() - before == entries.size();
        loneAppends.updateAndGet(count -> alone ? Math.min(count + 1, LONE_APPENDS) : 0);
    }

    /** What this replica has appended since the last call, as far as it knows the place. */
    public Excerpt takeAppended() {
        return appended.getAndSet(Excerpt.NONE);
    }

    /** Applies the log through a position, from an excerpt if that reaches from here to there. */
    public void catchUp(long position, Excerpt excerpt) {
        if (position() < position) {
            reading.run(() -> {
                Cursor at = cursor;
                if (at != null) {
                    applyInParts(log.read(at, excerpt));
                }
            });
        }
        if (position() < position) {
            catchUp();
        }
    }

    private boolean appendAt(End known, List<? extends LogEntry> entries) {
        Optional<Log.Appended> done = log.appendAt(known.at(), known.version(), entries);
        if (done.isEmpty()) {
            return false;
        }
        appended.accumulateAndGet(done.get().excerpt(), Excerpt::then);
        // Another thread may have read some of them meanwhile, or all.
        boolean applied = reading.get(() -> {
            boolean next = known.at().equals(cursor);
            if (next) {
                apply(done.get().stretch());
            }
            return next;
        });
        if (!applied) {
            catchUp();
        }
        return true;
    }

    private void appendAnywhere(List<? extends LogEntry> entries) {
        Cursor at = cursor;
        while (at == null || !log.append(at.segment(), entries)) {
            catchUp();
            Cursor moved = cursor;
            if (at != null && moved != null && moved.segment().equals(at.segment())) {
                throw new CorruptDataException(
                        "Log segment " + at.segment().object() + " refuses appends, but has no seal.");
            }
            at = moved;
        }
        catchUp();
    }

    /** Starts a new segment in a pool if the present one has reached a size. */
    public void rollPast(int segmentBytes, Supplier<String> pool) {
        Cursor at = cursor;
        if (at != null && at.offset() >= segmentBytes) {
            log.roll(at.segment(), pool.get());
            catchUp();
        }
    }

    private void readToEnd() {
        while (true) {
            Cursor at = cursor;
            Optional<Log.Stretch> stretch = at == null ? Optional.empty() : log.read(at);
            if (stretch.isEmpty()) {
                restore(at);
                continue;
            }
            apply(stretch.get());
            if (stretch.get().atEnd()) {
                return;
            }
        }
    }

    private void apply(Log.Stretch stretch) {
        applyInParts(stretch.items());
        Cursor at = cursor;
        end = at != null && stretch.version().isPresent()
                ? new End(at, stretch.version().getAsLong())
                : null;
    }

    /** A step is a few bytes in the log and thousands of rows in memory, so each is written out before the next. */
    private void applyInParts(List<Log.Item> items) {
        int from = 0;
        for (int i = 0; i < items.size(); i++) {
            if (items.get(i).entry() instanceof LogEntry.Step) {
                apply(items.subList(from, i + 1));
                from = i + 1;
            }
        }
        apply(items.subList(from, items.size()));
    }

    private void apply(List<Log.Item> items) {
        if (items.isEmpty()) {
            return;
        }
        monitor.run(() -> {
            Layer changes = new Layer(store);
            List<StateMachine.Verdict> verdicts = new ArrayList<>();
            items.forEach(item -> verdicts.addAll(StateMachine.apply(changes, item.entry(), item.at())));
            abandonedBy(changes).forEach(abandoned);
            moveTo(changes, items.getLast().next());
            entriesApplied.addAndGet(items.size());
            if (verdicts.stream()
                    .flatMap(verdict -> verdict.gang().changes())
                    .anyMatch(Change.ToData.class::isInstance)) {
                dataChanges.incrementAndGet();
            }
            observer.advanced(new Advance(items.stream().map(Log.Item::entry).toList(), verdicts, false));
        });
    }

    /** A new block is unreferenced too until its extents follow, but the store does not have it yet. */
    private List<Block> abandonedBy(Layer changes) {
        return changes.changes().entrySet().stream()
                .filter(change -> change.getKey()[0] == Keys.UNREFERENCED[0]
                        && change.getValue().isPresent())
                .flatMap(change -> Block.find(store, Keys.tail(change.getKey(), 8)).stream())
                .toList();
    }

    /** Starts again from the head. The cursor is written last, so a half-loaded store is never taken for whole. */
    private void restore(@Nullable Cursor stranded) {
        Head head = log.head().head();
        if (stranded != null
                && head.cursor().segment().number() <= stranded.segment().number()) {
            throw new CorruptDataException(
                    "Log segment " + stranded.segment().object() + " is missing, and no checkpoint covers it.");
        }
        monitor.run(() -> {
            cursor = null;
            store.clear();
        });
        if (new Checkpoints(log).read(head, store, rows -> monitor.run(() -> store.write(rows)))) {
            monitor.run(() -> {
                moveTo(new Layer(store), head.cursor());
                observer.advanced(new Advance(List.of(), List.of(), true));
            });
        } else if (log.head().head().equals(head)) {
            throw new CorruptDataException("A part of the checkpoint that " + log.headId() + " names is missing.");
        }
    }

    private void moveTo(Layer changes, Cursor next) {
        if (changes.has(Keys.HAS_OUTSIDE)) {
            changes.delete(Keys.CURSOR);
            changes.delete(Keys.CURSOR_2);
            changes.put(Keys.CURSOR_3, next.row());
        } else if (log.needsFormat2(changes)) {
            changes.delete(Keys.CURSOR);
            changes.put(Keys.CURSOR_2, next.row());
        } else {
            changes.put(Keys.CURSOR, next.row());
        }
        store.write(changes);
        cursor = next;
    }
}
