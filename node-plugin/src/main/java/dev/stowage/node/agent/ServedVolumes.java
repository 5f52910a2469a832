package dev.stowage.node.agent;

import dev.stowage.csi.Calls;
import dev.stowage.node.handover.Descriptors;
import dev.stowage.node.handover.Descriptors.Held;
import dev.stowage.node.handover.Ticket;
import dev.stowage.volume.catalog.VolumeHandle;
import io.grpc.Status;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/** The volumes whose descriptors the agent holds. One that is slow or failing delays no other. */
final class ServedVolumes {
    private static final Duration RESUME_HEAD_START = Duration.ofSeconds(2);
    private static final Suspension SUSPENSION = new Suspension(Duration.ofSeconds(8), Duration.ofSeconds(2));

    private final Map<VolumeHandle, ServedVolume> volumes = new ConcurrentHashMap<>();
    private final Descriptors descriptors;
    private final Mounter mounter;
    private final PodEvents events;

    ServedVolumes(Descriptors descriptors, Mounter mounter, PodEvents events) {
        this.descriptors = descriptors;
        this.mounter = mounter;
        this.events = events;
    }

    /** Takes over a connection of an earlier agent. Does not wait for Ceph. */
    void resume(Ticket ticket, int descriptor) throws IOException {
        adopt(ticket, descriptor, true).keepTrying();
    }

    void serve(Ticket ticket, int descriptor) throws IOException {
        ServedVolume volume = adopt(ticket, descriptor, false);
        if (!volume.connection().equals(ticket.connection())) {
            throw Calls.refusal(Status.ABORTED, "An earlier mount of volume " + ticket.handle() + " is still open.");
        }
        volume.open();
    }

    private synchronized ServedVolume adopt(Ticket ticket, int descriptor, boolean resumed) throws IOException {
        Held held = descriptors.hold(ticket, descriptor);
        return volumes.computeIfAbsent(ticket.handle(), _ -> new ServedVolume(held, resumed, mounter, events));
    }

    void release(VolumeHandle handle) {
        ServedVolume volume = volumes.get(handle);
        if (volume != null) {
            volume.release();
            synchronized (this) {
                if (volumes.remove(handle, volume)) {
                    descriptors.drop(handle);
                }
            }
        }
    }

    Mounter.Running running(VolumeHandle handle) {
        ServedVolume volume = volumes.get(handle);
        if (volume == null) {
            throw Calls.refusal(Status.NOT_FOUND, "Volume " + handle + " is not mounted on this node.");
        }
        return volume.running();
    }

    /** Lets resuming have the processor to itself for a moment. */
    void awaitFirstAttempts() {
        Suspension.awaitAll(
                volumes.values().stream().map(ServedVolume::firstAttempt).toList(), RESUME_HEAD_START);
    }

    /** Stops serving, and leaves each volume for the next agent. */
    void suspendAll() {
        SUSPENSION.apply(List.copyOf(volumes.values()));
    }
}
