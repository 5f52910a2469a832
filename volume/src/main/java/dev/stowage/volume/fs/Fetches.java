package dev.stowage.volume.fs;

import static dev.stowage.volume.fs.FsException.Code.EIO;

import dev.stowage.volume.meta.Extent;
import dev.stowage.volume.meta.Extents;
import dev.stowage.volume.platform.Budget;
import dev.stowage.volume.platform.Monitor;
import dev.stowage.volume.session.Context;
import java.lang.System.Logger.Level;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * The ranges that one mount is fetching from sources, or still holds in memory. Readers of one range share its fetch. One
 * that could not be stored, or that failed, is held for a few seconds, since the kernel asks for it in many small reads.
 * Its monitor is taken after the mount's.
 */
final class Fetches {
    private static final System.Logger LOG = System.getLogger(Fetches.class.getName());
    private static final int MOST = 12;
    private static final Duration REPORT_PAUSE = Duration.ofMinutes(1);

    private final Context context;
    private final Monitor monitor;
    private final Budget budget;
    private final String user;
    private final Predicate<Fetch> store;
    /** The one that was used last comes last. */
    private final List<Fetch> held = new ArrayList<>();

    private volatile Sources sources = Sources.NONE;
    private long quietUntil;
    private long settlements;

    /** A range of a file, with its outside extent. */
    static final class Fetch {
        final long inode;
        final Extents.Placed range;
        private final CompletableFuture<Optional<byte[]>> bytes = new CompletableFuture<>();
        private final CompletableFuture<@Nullable Void> settled = new CompletableFuture<>();

        private Fetch(long inode, Extents.Placed range) {
            this.inode = inode;
            this.range = range;
        }

        /** Waits for the bytes, or for the failure. */
        Optional<byte[]> await() {
            return bytes.join();
        }

        /** Waits until they have been stored, if they are going to be. */
        void awaitSettled() {
            settled.join();
        }

        byte[] bytes() {
            return await().orElseThrow(EIO::exception);
        }
    }

    /** {@code store} is given each fetch that succeeds, and gives whether the volume now has its bytes. */
    Fetches(Context context, Budget budget, Predicate<Fetch> store) {
        this.context = context;
        this.monitor = new Monitor(context.platform());
        this.store = store;
        this.budget = budget;
        this.user = "fetches of " + context.layouts().store().id();
        this.quietUntil = context.platform().nanoTime();
    }

    /** Half a block. An array of a whole one would fill a region of the agent's heap that is twice its size. */
    int rangeBytes() {
        return context.tuning().blockBytes() / 2;
    }

    void fetchFrom(Sources newSources) {
        sources = newSources;
    }

    /** Gives the fetch that has the offset, or starts one of the range around it. Gives nothing if too many are under way. */
    Optional<Fetch> begin(long inode, long offset, Extents.Placed range) {
        return monitor.get(() -> {
            Optional<Fetch> found = find(inode, offset);
            found.ifPresent(fetch -> {
                held.remove(fetch);
                held.addLast(fetch);
            });
            return found.or(() -> makeRoom(range) ? Optional.of(start(inode, range)) : Optional.empty());
        });
    }

    /** Starts to fetch for a reader who has reached an offset, if that takes no room from other readers. */
    void beginAhead(long inode, long reached, Extents.Placed range) {
        monitor.run(() -> {
            held.stream()
                    .filter(old ->
                            old.inode == inode && old.settled.isDone() && old.range.end() + rangeBytes() <= reached)
                    .toList()
                    .forEach(this::drop);
            if (held.size() < MOST - 2 && find(inode, range.offset()).isEmpty() && takeMemory(range)) {
                start(inode, range);
            }
        });
    }

    private Optional<Fetch> find(long inode, long offset) {
        return held.stream()
                .filter(fetch -> fetch.inode == inode && fetch.range.offset() <= offset && offset < fetch.range.end())
                .findFirst();
    }

    private Fetch start(long inode, Extents.Placed range) {
        Fetch fetch = new Fetch(inode, range);
        held.addLast(fetch);
        // Not a worker of the mount, whose end would then wait for a slow source.
        var _ = context.platform().spawn(() -> run(fetch));
        return fetch;
    }

    /** Waits a short while at most, since other mounts give memory back without a word. */
    void awaitRoom() {
        monitor.run(() -> {
            long before = settlements;
            monitor.await(() -> settlements != before, context.tuning().tick().dividedBy(20));
        });
    }

    private boolean makeRoom(Extents.Placed range) {
        while (held.size() >= MOST || !takeMemory(range)) {
            Optional<Fetch> idle =
                    held.stream().filter(fetch -> fetch.settled.isDone()).findFirst();
            if (idle.isEmpty()) {
                return false;
            }
            drop(idle.get());
        }
        return true;
    }

    private boolean takeMemory(Extents.Placed range) {
        return budget.take(user, range.extent().length(), Duration.ZERO);
    }

    private void drop(Fetch fetch) {
        if (held.remove(fetch)) {
            budget.giveBack(user, fetch.range.extent().length());
            monitor.signal();
        }
    }

    private void run(Fetch fetch) {
        boolean stored = false;
        try {
            fetch.bytes.complete(download(fetch));
            stored = fetch.await().isPresent() && store.test(fetch);
        } catch (RuntimeException e) {
            if (!context.workers().stopped()) {
                LOG.log(Level.WARNING, "Bytes of inode " + fetch.inode + " could not be fetched and stored", e);
            }
        } finally {
            fetch.bytes.complete(Optional.empty());
            fetch.settled.complete(null);
            monitor.run(() -> settlements++);
            monitor.signal();
            if (!stored) {
                monitor.await(
                        () -> !held.contains(fetch), context.tuning().tick().multipliedBy(3));
            }
            monitor.run(() -> drop(fetch));
        }
    }

    private Optional<byte[]> download(Fetch fetch) {
        Extent.Outside extent = (Extent.Outside) fetch.range.extent();
        long deadline =
                context.platform().nanoTime() + context.tuning().patience().toNanos() / 2;
        for (int attempt = 1; ; attempt++) {
            try {
                byte[] bytes =
                        sources.fetch(extent.source(), extent.reference(), extent.offset(), (int) extent.length());
                if (bytes.length != extent.length()) {
                    throw new Sources.Failure("It gave " + bytes.length + " bytes for " + extent.length() + ".", false);
                }
                return Optional.of(bytes);
            } catch (Sources.Failure e) {
                if (e.lasting() || context.platform().nanoTime() - deadline > 0) {
                    report("A read of inode " + fetch.inode
                            + " failed, because its bytes have not been fetched and source " + extent.source()
                            + " does not give them. " + e.getMessage());
                    return Optional.empty();
                }
                if (!context.workers()
                        .sleep(context.tuning()
                                .tick()
                                .multipliedBy(Math.min(attempt, 10))
                                .dividedBy(5))) {
                    return Optional.empty();
                }
            }
        }
    }

    private void report(String message) {
        long now = context.platform().nanoTime();
        boolean due = monitor.get(() -> {
            if (now - quietUntil < 0) {
                return false;
            }
            quietUntil = now + REPORT_PAUSE.toNanos();
            return true;
        });
        if (due) {
            LOG.log(Level.WARNING, message);
            sources.unreadable(message);
        }
    }
}
