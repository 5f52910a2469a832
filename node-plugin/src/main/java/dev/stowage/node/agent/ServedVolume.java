package dev.stowage.node.agent;

import dev.stowage.csi.Calls;
import dev.stowage.node.handover.Descriptors.Held;
import io.grpc.Status;
import java.lang.System.Logger.Level;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/** One FUSE connection in the agent, from its adoption to its release. While it is not open, its users wait. */
final class ServedVolume implements Suspension.Volume {
    private static final System.Logger LOG = System.getLogger(ServedVolume.class.getName());
    private static final Duration RETRY = Duration.ofSeconds(2);

    private final Held held;
    private final boolean resumed;
    private final Mounter mounter;
    private final PodEvents events;
    private final AtomicBoolean trying = new AtomicBoolean();
    private final CompletableFuture<Boolean> firstAttempt = new CompletableFuture<>();
    private volatile Mounter.@Nullable Running running;
    private volatile boolean ended;

    ServedVolume(Held held, boolean resumed, Mounter mounter, PodEvents events) {
        this.held = held;
        this.resumed = resumed;
        this.mounter = mounter;
        this.events = events;
    }

    String connection() {
        return held.ticket().connection();
    }

    CompletableFuture<Boolean> firstAttempt() {
        return firstAttempt;
    }

    synchronized void open() {
        if (ended) {
            throw Calls.refusal(Status.ABORTED, "Volume " + held.ticket().handle() + " is being released.");
        }
        try {
            if (running == null) {
                running = mounter.start(held, resumed);
                LOG.log(
                        Level.INFO,
                        "{0} volume {1}",
                        resumed ? "Resumed" : "Serving",
                        held.ticket().handle());
            }
        } finally {
            firstAttempt.complete(running != null);
        }
    }

    /** Opens in the background, for as long as it takes. */
    void keepTrying() {
        if (trying.compareAndSet(false, true)) {
            Thread.ofPlatform().daemon().name("resume").start(this::openAtLast);
        }
    }

    private void openAtLast() {
        boolean reported = false;
        while (!ended && running == null) {
            try {
                open();
            } catch (RuntimeException e) {
                if (!reported && !ended) {
                    reported = true;
                    LOG.log(
                            Level.WARNING,
                            "Cannot resume volume " + held.ticket().handle(),
                            e);
                    events.warn(
                            held.ticket().handle(),
                            "VolumePaused",
                            "It cannot be resumed yet, and calls on it wait. "
                                    + Calls.statusOf(e).getDescription());
                }
                LockSupport.parkNanos(RETRY.toNanos());
            }
        }
    }

    Mounter.Running running() {
        Mounter.Running current = running;
        if (current == null) {
            throw Calls.refusal(Status.UNAVAILABLE, "Volume " + held.ticket().handle() + " is not being served yet.");
        }
        return current;
    }

    /** May be called again after a failure. A volume that could not be resumed keeps its journal on the disk. */
    synchronized void release() {
        ended = true;
        Mounter.Running current = running;
        if (current != null) {
            current.close();
            running = null;
        }
    }

    @Override
    public void sync() {
        Mounter.Running current = running;
        if (current != null) {
            current.sync();
        }
    }

    /** Does not wait for an opening or a release, which can take long while the other volumes are paused. */
    @Override
    public void suspend() {
        boolean serving = running != null && !ended;
        ended = true;
        if (serving) {
            suspendRunning();
        }
    }

    private synchronized void suspendRunning() {
        Mounter.Running current = running;
        if (current != null) {
            current.suspend();
        }
    }
}
