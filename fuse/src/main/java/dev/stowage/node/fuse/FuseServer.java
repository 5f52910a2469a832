package dev.stowage.node.fuse;

import dev.stowage.node.linux.AnonymousMemory;
import dev.stowage.node.linux.Errno;
import dev.stowage.node.linux.Libc;
import dev.stowage.volume.Mount;
import dev.stowage.volume.fs.FsException;
import java.lang.System.Logger.Level;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import java.time.Duration;
import java.util.BitSet;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/**
 * Serves one kernel mount from a {@link Mount}. It keeps no state of the connection that a successor could not find:
 * node ids are inode numbers, handles are in the mount's folder, and a request that comes again is carried out once.
 *
 * <p>One worker at a time waits on the descriptor. Another starts whenever all are busy, so a request that waits for
 * Ceph or for a lock holds up no other.
 */
public final class FuseServer implements AutoCloseable {
    static final int MOST_WORKERS = 256;

    private static final System.Logger LOG = System.getLogger(FuseServer.class.getName());
    private static final int NOTIFY_RESEND = 7;
    private static final Duration IDLE_LIFE = Duration.ofSeconds(20);
    private static final Duration STOP_TIME = Duration.ofSeconds(2);

    private final int descriptor;
    private final Mount mount;
    private final KernelCaches caches;
    private final RequestBuffers buffers;
    private final Connection connection;
    private final LockRequests locks;
    private final Dispatcher dispatcher;
    private final OperationTimes times;
    private final int wakeUp;
    private final ListeningRole role = new ListeningRole();
    private final Rhythm rhythm = new Rhythm();
    private final AtomicInteger idle = new AtomicInteger();
    private final BitSet slots = new BitSet();
    private final CompletableFuture<@Nullable Void> ended = new CompletableFuture<>();
    private final AtomicLong lastFaultLogged = new AtomicLong(System.nanoTime() - IDLE_LIFE.toNanos());
    private volatile boolean stopping;

    private FuseServer(int descriptor, Mount mount, boolean resumed, boolean neverResend) {
        this.descriptor = descriptor;
        this.mount = mount;
        this.caches = new KernelCaches(descriptor, resumed);
        this.buffers = new RequestBuffers(mount.folder().resolve("requests"), resumed, neverResend);
        this.locks = new LockRequests(mount.fileSystem(), caches);
        this.connection = new Connection(mount);
        this.dispatcher = new Dispatcher(mount.fileSystem(), caches, connection, buffers, locks);
        this.times = OperationTimes.of(mount.handle().store());
        this.wakeUp = Libc.eventfd();
        if (wakeUp < 0) {
            throw new IllegalStateException("Cannot make an eventfd: error " + -wakeUp);
        }
    }

    /**
     * Starts to serve a non-blocking {@code /dev/fuse} descriptor, which stays the caller's.
     *
     * @param resumed whether another server may have served this kernel mount before; it must have stopped
     */
    public static FuseServer start(int descriptor, Mount mount, boolean resumed) {
        return start(descriptor, mount, resumed, false);
    }

    /** With {@code neverResend} it works as on a kernel that cannot send requests again. */
    static FuseServer start(int descriptor, Mount mount, boolean resumed, boolean neverResend) {

        FuseServer server = new FuseServer(descriptor, mount, resumed, neverResend);
        mount.fileSystem().listen(Optional.of(server.caches));
        if (resumed && !server.buffers.kept()) {
            try (Arena arena = Arena.ofConfined()) {
                new Reply(arena.allocate(Reply.HEADER_BYTES)).send(descriptor, 0, NOTIFY_RESEND);
            }
        }
        synchronized (server.slots) {
            server.buffers.usedSlots().forEach(server::startWorker);
            server.addWorker();
        }
        return server;
    }

    /** Completes when the last worker has gone: after an unmount, or after {@link #close}. */
    public CompletableFuture<@Nullable Void> ended() {
        return ended.copy();
    }

    /**
     * Takes no more requests, and gives those under way two seconds. The rest stay unanswered for a successor, and end
     * when the mount is detached. Close the descriptor only after {@link #ended}.
     */
    @Override
    public void close() {
        beginStopping();
        var _ = ended.copy()
                .completeOnTimeout(null, STOP_TIME.toMillis(), TimeUnit.MILLISECONDS)
                .join();
    }

    void beginStopping() {
        synchronized (slots) {
            if (stopping) {
                return;
            }
            stopping = true;
            try (Arena arena = Arena.ofConfined()) {
                Libc.write(wakeUp, arena.allocateFrom(ValueLayout.JAVA_LONG, 1));
            }
        }
        locks.stop();
    }

    private void addWorker() {
        synchronized (slots) {
            if (!stopping && slots.nextClearBit(0) < MOST_WORKERS) {
                startWorker(slots.nextClearBit(0));
            }
        }
    }

    private void startWorker(int slot) {
        slots.set(slot);
        idle.incrementAndGet();
        Thread.ofPlatform().name("fuse-" + slot).daemon().start(() -> {
            try (Arena arena = Arena.ofConfined()) {
                work(slot, arena);
            } catch (RuntimeException | Error e) {
                LOG.log(Level.ERROR, "A worker of volume " + mount.handle() + " failed", e);
            } finally {
                retire(slot);
            }
        });
    }

    private void retire(int slot) {
        boolean last;
        synchronized (slots) {
            slots.clear(slot);
            last = slots.isEmpty() && stopping;
            if (idle.decrementAndGet() == 0) {
                addWorker();
            }
        }
        if (last) {
            mount.fileSystem().listen(Optional.empty());
            caches.stop();
            Libc.close(wakeUp);
            ended.complete(null);
        }
    }

    private void work(int slot, Arena arena) {
        boolean mapped = buffers.kept();
        MemorySegment request =
                mapped ? buffers.map(slot, arena) : AnonymousMemory.allocate(arena, RequestBuffers.BYTES);
        MemorySegment reply = AnonymousMemory.allocate(arena, RequestBuffers.BYTES);
        MemorySegment watched = arena.allocateFrom(ValueLayout.JAVA_INT, descriptor, Libc.POLLIN, wakeUp, Libc.POLLIN);
        if (RequestBuffers.holdsRequest(request)) {
            serve(new Request(request, slot, true, connection.salt()), request, reply);
        }
        boolean listener = false;
        try {
            // A worker that started before the kernel said what it can do makes way for one with a mapped buffer.
            while (mapped == buffers.kept()) {
                if (listener || !tryRead(request)) {
                    listener = listener || role.take(IDLE_LIFE, () -> stopping);
                    if (!listener || !listen(request, watched)) {
                        return;
                    }
                }
                Request next = new Request(request, slot, false, connection.salt());
                boolean listened = listener;
                listener = false;
                if (listened && rhythm.isQuick(next.opcode)) {
                    listener = role.keepDuring(() -> serve(next, request, reply));
                } else {
                    if (listened) {
                        role.letGo();
                    }
                    serve(next, request, reply);
                }
            }
        } finally {
            if (listener) {
                role.letGo();
            }
        }
    }

    /** Waits for a request. Gives false on stopping. */
    @SuppressWarnings("ThreadPriorityCheck") // The caller may have been woken on this very processor.
    private boolean listen(MemorySegment request, MemorySegment watched) {
        long began = System.nanoTime();
        while (!tryRead(request)) {
            if (stopping) {
                return false;
            }
            if (rhythm.isWorthSpinning() && System.nanoTime() - began < Rhythm.SPIN_NANOS) {
                Thread.yield();
            } else {
                role.sleep(() -> Libc.poll(watched, 2, -1));
            }
        }
        rhythm.waited(System.nanoTime() - began);
        return true;
    }

    private boolean tryRead(MemorySegment request) {
        if (stopping) {
            return false;
        }
        long result = Libc.read(descriptor, request);
        if (result < 0 && result != -Errno.EAGAIN && result != -Errno.EINTR && result != -Errno.ENOENT) {
            if (result != -Errno.ENODEV && result != -Errno.ECONNABORTED) {
                LOG.log(Level.ERROR, "Reading requests for volume " + mount.handle() + " failed with error " + -result);
            }
            beginStopping();
        }
        return result > 0;
    }

    private void serve(Request request, MemorySegment buffer, MemorySegment replyBuffer) {
        // The first request decides which buffers the other workers need, so it is served alone.
        if (idle.decrementAndGet() == 0 && request.opcode != Opcode.INIT) {
            addWorker();
        }
        Reply reply = new Reply(replyBuffer);
        int error = Errno.EIO;
        boolean answer = true;
        long began = System.nanoTime();
        try {
            answer = dispatcher.dispatch(request, reply);
            error = 0;
        } catch (FsException e) {
            error = e.code().errno();
        } catch (RuntimeException e) {
            logFault(request, e);
        } finally {
            idle.incrementAndGet();
            // A failure that stopping caused is no answer: the successor serves the request again.
            if (!stopping || (error != Errno.EIO && error != Errno.EINTR)) {
                if (answer) {
                    reply.send(descriptor, request.unique, -error);
                }
                RequestBuffers.markAnswered(buffer);
                long nanos = System.nanoTime() - began;
                times.record(request.opcode, nanos, error == Errno.EIO);
                rhythm.served(request.opcode, nanos);
            }
        }
    }

    private void logFault(Request request, RuntimeException fault) {
        long now = System.nanoTime();
        long last = lastFaultLogged.get();
        if (!stopping && now - last > STOP_TIME.toNanos() && lastFaultLogged.compareAndSet(last, now)) {
            LOG.log(
                    Level.ERROR,
                    "Volume " + mount.handle() + " answered EIO to operation " + request.opcode + " on inode "
                            + request.node,
                    fault);
        }
    }
}
