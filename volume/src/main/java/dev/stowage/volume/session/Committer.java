package dev.stowage.volume.session;

import dev.stowage.volume.block.BlockWriter;
import dev.stowage.volume.catalog.Layout;
import dev.stowage.volume.journal.Span;
import dev.stowage.volume.journal.Stage;
import dev.stowage.volume.meta.Block;
import dev.stowage.volume.meta.Extent;
import dev.stowage.volume.meta.Gang;
import dev.stowage.volume.meta.LogEntry;
import dev.stowage.volume.platform.Monitor;
import java.lang.System.Logger.Level;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;

/**
 * Carries one backlog to the log. A packer cuts the queue into batches, each with at most one block; blocks upload side
 * by side; and an appender sends batches in order, once their blocks are durable. Each step retries until the epoch ends.
 */
final class Committer {
    private static final System.Logger LOG = System.getLogger(Committer.class.getName());

    private static final int MOST_IN_FLIGHT = 6;
    private static final Duration IDLE = Duration.ofHours(1);

    private final Context context;
    private final Backlog backlog;
    private final BlockWriter blocks;
    private final Monitor monitor;
    private final Deque<Flight> inFlight = new ArrayDeque<>();
    /** Batches in flight. It shrinks on a slow link, so that lease renewals do not queue behind data. */
    private int window = 2;

    private boolean appending;

    /** A batch on its way. {@code carried} is how many bytes of its data go into the log. */
    private record Flight(List<Pending> batch, int carried, Layout layout, CompletableFuture<LogEntry.Batch> ready) {
        boolean needsBlock() {
            return carried == 0 && batch.stream().anyMatch(pending -> pending.stagedBytes > CarriedWrites.INLINE_BYTES);
        }
    }

    Committer(Context context, Backlog backlog, BlockWriter blocks) {
        this.context = context;
        this.backlog = backlog;
        this.blocks = blocks;
        this.monitor = context.monitor();
    }

    void start() {
        context.workers().start("pack changes", () -> loop(this::pack));
        context.workers().start("append changes", () -> loop(() -> append(IDLE)));
    }

    /** Whether the queue can take more. Under the monitor. */
    boolean hasRoom() {
        return backlog.hasRoom((window + 2L) * context.tuning().blockBytes());
    }

    /** No block that it has yet to declare has an earlier layout. Under the monitor. */
    int oldestLayout() {
        return (inFlight.isEmpty()
                        ? context.layouts().newest()
                        : inFlight.getFirst().layout())
                .id();
    }

    private void loop(Runnable step) {
        while (!monitor.get(backlog::ended)) {
            step.run();
        }
    }

    private void pack() {
        Optional<Flight> taken = monitor.get(this::takeBatch);
        if (taken.isEmpty()) {
            return;
        }
        Flight flight = taken.get();
        Runnable prepare = () -> retry(
                "read the journal",
                () -> flight.ready().complete(store(flight.batch(), flight.layout(), flight.carried())));
        if (flight.needsBlock()) {
            context.workers().start("store a block", () -> {
                prepare.run();
                monitor.signal();
            });
            return;
        }
        prepare.run();
        // Waking another thread would cost a caller who waits more than the packing did.
        if (monitor.get(() -> inFlight.size() == 1 && backlog.company().isAwaited())) {
            append(Duration.ZERO);
        } else {
            monitor.signal();
        }
    }

    private Optional<Flight> takeBatch() {
        if (!monitor.await(() -> backlog.ended() || (backlog.hasUnpacked() && inFlight.size() < window), IDLE)) {
            return Optional.empty();
        }
        boolean awaited = monitor.await(
                () -> backlog.ended() || backlog.isDue(), context.tuning().commitDelay());
        monitor.await(
                () -> backlog.ended()
                        || backlog.hasFullBatch()
                        || backlog.company().isComplete(),
                backlog.company().patience());
        if (backlog.ended()) {
            return Optional.empty();
        }
        List<Pending> batch = backlog.takeBatch();
        inFlight.add(new Flight(
                batch,
                backlog.carried().admit(batch, awaited),
                context.layouts().newest(),
                new CompletableFuture<>()));
        return Optional.of(inFlight.getLast());
    }

    /** Puts the batch's data into a block, or into the extents themselves where it is tiny or the log carries it. */
    private LogEntry.Batch store(List<Pending> batch, Layout layout, int carried) {
        long id = backlog.identity().nextId();
        List<Span> spans = new ArrayList<>();
        List<Gang> gangs = new ArrayList<>();
        int length = 0;
        for (Pending pending : batch) {
            boolean inline = carried > 0 || pending.stagedBytes <= CarriedWrites.INLINE_BYTES;
            int base = length;
            gangs.add(pending.gang.mapExtents(extent -> {
                if (!(extent instanceof Extent.Staged staged)) {
                    return extent;
                }
                return inline
                        ? inline(pending.stage, staged)
                        : new Extent.Stored(staged.length(), id, base + staged.offset());
            }));
            if (!inline) {
                spans.addAll(pending.stage.spans());
                length += pending.stagedBytes;
            }
        }
        if (carried > 0) {
            blocks.awaitTurn(carried);
        }
        if (length == 0) {
            return entry(List.of(), gangs);
        }
        Stage data = new Stage(spans);
        BlockWriter.Prepared block =
                blocks.prepare(id, layout, length, (offset, into) -> data.read(backlog.journal(), offset, into));
        long began = context.platform().nanoTime();
        retry("store a block", () -> blocks.upload(block));
        adaptWindow(context.platform().nanoTime() - began);
        return entry(List.of(block.block()), gangs);
    }

    private Extent inline(Stage stage, Extent.Staged staged) {
        ByteBuffer bytes = ByteBuffer.allocate((int) staged.length());
        stage.read(backlog.journal(), staged.offset(), bytes);
        return new Extent.Inline(bytes.array());
    }

    private void adaptWindow(long uploadNanos) {
        long target = context.tuning().tick().toNanos();
        int change = uploadNanos < target ? 1 : uploadNanos > 2 * target ? -1 : 0;
        monitor.run(() -> window = Math.clamp(window + change, 1, MOST_IN_FLIGHT));
    }

    /** Appends the batches that are ready, unless the other thread is at it. */
    private void append(Duration patience) {
        List<LogEntry.Batch> ready = monitor.get(() -> {
            if (!monitor.await(() -> backlog.ended() || canAppend(), patience) || backlog.ended()) {
                return List.of();
            }
            appending = true;
            return inFlight.stream()
                    .map(Flight::ready)
                    .takeWhile(CompletableFuture::isDone)
                    .map(CompletableFuture::join)
                    .toList();
        });
        if (!ready.isEmpty()) {
            long began = context.platform().nanoTime();
            retry("append to the log", () -> context.replica().append(ready));
            monitor.run(() -> {
                appending = false;
                backlog.company().appendTook(context.platform().nanoTime() - began);
                ready.forEach(_ -> inFlight.removeFirst());
                monitor.signal();
            });
        }
    }

    private boolean canAppend() {
        return !appending && !inFlight.isEmpty() && inFlight.getFirst().ready().isDone();
    }

    private LogEntry.Batch entry(List<Block> declared, List<Gang> gangs) {
        return new LogEntry.Batch(
                backlog.identity().session(), backlog.identity().epoch(), declared, gangs);
    }

    /**
     * Runs a step until it succeeds or the epoch ends. It never returns early while the epoch lives, which is what keeps
     * a batch whose block is not durable out of the log.
     */
    private void retry(String what, Runnable step) {
        for (int attempt = 0; !monitor.get(backlog::ended); attempt++) {
            try {
                step.run();
                return;
            } catch (RuntimeException e) {
                if (attempt % 30 == 0 && !monitor.get(backlog::ended)) {
                    LOG.log(Level.WARNING, "Could not " + what + "; trying again", e);
                }
                monitor.await(
                        backlog::ended,
                        context.tuning()
                                .tick()
                                .multipliedBy(Math.min(attempt + 1, 10))
                                .dividedBy(10));
            }
        }
    }
}
