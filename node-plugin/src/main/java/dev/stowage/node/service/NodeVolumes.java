package dev.stowage.node.service;

import dev.stowage.csi.Calls;
import dev.stowage.csi.Turns;
import dev.stowage.csi.VolumeId;
import dev.stowage.node.handover.Descriptors;
import dev.stowage.node.handover.Message;
import dev.stowage.node.handover.Publication;
import dev.stowage.node.handover.RunFolder;
import dev.stowage.node.handover.Ticket;
import dev.stowage.volume.catalog.VolumeHandle;
import io.grpc.Status;
import io.grpc.StatusRuntimeException;
import java.io.IOException;
import java.lang.System.Logger.Level;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Map;
import java.util.Optional;

/** The node service's operations. Each may run twice, and may follow one that was cut short. */
final class NodeVolumes {
    private static final System.Logger LOG = System.getLogger(NodeVolumes.class.getName());
    private static final String BELOW = "volume";

    private final Turns turns = new Turns();
    private final Descriptors descriptors;
    private final AgentLink agent;
    private final Staging staging;
    private final LoopDevices devices;
    private final Targets targets;

    /**
     * Where one pod wants a volume.
     *
     * @param tenant the namespace whose rights count: the pod's, or the one that an NFS gateway serves
     * @param sharedClaim the owner's claim, if a guest's PersistentVolume names one
     */
    record Target(Path path, String namespace, String tenant, String pod, String podUid, String sharedClaim) {}

    private interface Step {
        void run() throws IOException;
    }

    NodeVolumes(Descriptors descriptors, AgentLink agent, RunFolder run) throws IOException {
        this.descriptors = descriptors;
        this.agent = agent;
        this.staging = new Staging(descriptors, agent);
        this.devices = new LoopDevices(run.devices());
        this.targets = new Targets(run, devices);
        Folders.removeScratch();
        targets.forgetUnmounted();
    }

    /**
     * Two kinds of mount lie below the folder that the kubelet looks at. It unstages no folder while another mount shows
     * the same files, so an owner and a guest on one node would wait for each other for ever. And it gives up on a block
     * volume whose folder is a dead mount, without calling the driver.
     */
    private static Path mountPoint(VolumeId id, Path stagingFolder, Use use) {
        return id.isGuest() || use.block() ? stagingFolder.resolve(BELOW) : stagingFolder;
    }

    /** What the mount table calls a volume, whichever claim it is mounted for. */
    private static String volumeOf(String volumeId) {
        return VolumeId.tryParse(volumeId).map(id -> id.handle().toString()).orElse(volumeId);
    }

    void stage(VolumeId id, Path folder, Use use) throws IOException {
        inTurn(
                id.handle().toString(),
                () -> agent.inStep(() -> staging.stage(id.handle(), mountPoint(id, folder, use), use, false)));
    }

    void unstage(String volumeId, Path folder) throws IOException {
        String volume = volumeOf(volumeId);
        inTurn(volume, () -> {
            // First, because a device writes what it still holds to the volume.
            devices.detachUnused(connection -> Ticket.connects(connection, volume));
            agent.inStep(() -> {
                // In this order, so that what is deleted is never a folder of the volume.
                Folders.unmountAll(volume, folder);
                Folders.unmountAll(volume, folder.resolve(BELOW));
                Files.deleteIfExists(folder.resolve(BELOW));
                for (Ticket ticket : descriptors.tickets()) {
                    if (Ticket.connects(ticket.connection(), volume)) {
                        staging.releaseIfUnused(ticket.handle());
                    }
                }
                return volume;
            });
        });
    }

    /** Stages again, because the kubelet does not know when a staged mount has died. */
    void publish(VolumeId id, Path stagingFolder, Target target, Use use) throws IOException {
        VolumeHandle handle = id.handle();
        Path source = mountPoint(id, stagingFolder, use);
        inTurn(handle.toString(), () -> {
            if (use.singlePod()) {
                targets.requireNoOther(handle.toString(), target.path());
            }
            boolean owner = agent.inStep(() -> admit(id, target, use));
            Ticket ticket = agent.inStep(() -> staging.stage(handle, source, use, !use.readOnly()));
            Publication publication = new Publication(
                    target.path().toString(),
                    handle.toString(),
                    ticket.connection(),
                    target.namespace(),
                    target.pod(),
                    target.podUid(),
                    // A group changes what the node's other pods see, which is not for a guest that may only read.
                    owner || !use.readOnly() ? use.group() : null);
            if (use.block()) {
                targets.bindDevice(publication, devices.attach(ticket.connection(), freshSize(handle), use.readOnly()));
            } else {
                targets.bindFolder(publication, source, use);
                grantGroups(ticket);
            }
        });
    }

    /** Refuses a pod that may not have the volume, and tells whether it is known to be in the owner's namespace. */
    private boolean admit(VolumeId id, Target target, Use use) {
        Message.Admit request = new Message.Admit(id.handle(), target.tenant(), use.readOnly(), target.sharedClaim());
        if (agent.call(request, Message.class) instanceof Message.Admitted(boolean owner)) {
            return owner;
        }
        // An agent of the first release skips the fields that it does not know, and so enforces none of these.
        if (id.isGuest() || use.block() || use.singlePod() || use.group() != null) {
            throw Calls.refusal(
                    Status.UNAVAILABLE,
                    "Shared, block and ReadWriteOncePod volumes, and fsGroup, need this node's agent to be upgraded. The operator does that next.");
        }
        return false;
    }

    private void grantGroups(Ticket ticket) throws IOException {
        Map<String, Long> groups = targets.groups(ticket);
        try {
            agent.call(new Message.Grant(ticket.handle(), groups), Message.Done.class);
        } catch (StatusRuntimeException e) {
            // The sweep withdraws groups too, and an agent of the first release knows none.
            if (!groups.isEmpty()) {
                throw e;
            }
        }
    }

    private long freshSize(VolumeHandle handle) {
        return agent.call(new Message.Measure(handle, true), Message.Usage.class)
                .totalBytes();
    }

    /** Needs neither the agent nor the volume's turn, so that a pod can always go. */
    void unpublish(String volumeId, Path target) throws IOException {
        targets.remove(volumeOf(volumeId), target);
    }

    /** Brings the volume's size in Ceph to this node, and to its devices if it has any. */
    long expand(VolumeHandle handle, long requiredBytes) throws IOException {
        return turns.take(handle.toString(), () -> {
            String connection = agent.inStep(() -> descriptors.get(handle))
                    .orElseThrow(() -> notMounted(handle, "this node"))
                    .ticket()
                    .connection();
            long bytes = freshSize(handle);
            if (bytes < requiredBytes) {
                throw Calls.refusal(
                        Status.OUT_OF_RANGE,
                        "Volume %s has %d bytes. Expand its claim first.".formatted(handle, bytes));
            }
            if (!devices.of(connection).isEmpty()) {
                devices.grow(connection, bytes);
            }
            return bytes;
        });
    }

    /** @param path a mount of the volume; without one, the answer is about the node's connection */
    Condition condition(VolumeHandle handle, Optional<Path> path) throws IOException {
        Optional<String> shown = path.isEmpty()
                ? Optional.empty()
                : Optional.of(targets.connectionAt(handle.toString(), path.get())
                        .orElseThrow(() -> notMounted(handle, path.get().toString())));
        try {
            if (!agent.inStep(() -> shown.map(descriptors::isLive).orElse(true))) {
                return Condition.DEAD;
            }
            return Condition.of(agent.call(new Message.Measure(handle), Message.Usage.class));
        } catch (StatusRuntimeException e) {
            if (e.getStatus().getCode() != Status.Code.UNAVAILABLE) {
                throw e;
            }
            return Condition.paused(String.valueOf(e.getStatus().getDescription()));
        }
    }

    private static RuntimeException notMounted(VolumeHandle handle, String place) {
        return Calls.refusal(Status.NOT_FOUND, "Volume " + handle + " is not mounted on " + place + ".");
    }

    /**
     * Releases what a failed stage or an unmount by hand has left, for which no unstage may come, and withdraws the
     * groups of pods that have gone.
     */
    void sweep() {
        for (Ticket ticket : descriptors.tickets()) {
            try {
                turns.take(
                        ticket.handle().toString(),
                        Duration.ZERO,
                        () -> agent.inStep(() -> {
                            if (descriptors.isLive(ticket.connection())) {
                                grantGroups(ticket);
                            } else {
                                staging.releaseIfUnused(ticket.handle());
                            }
                            return ticket;
                        }));
            } catch (IOException | RuntimeException e) {
                Level level = descriptors.isLive(ticket.connection()) ? Level.DEBUG : Level.INFO;
                LOG.log(level, "Volume {0} is not swept yet: {1}", ticket.handle(), e.toString());
            }
        }
    }

    private void inTurn(String volume, Step step) throws IOException {
        turns.take(volume, () -> {
            step.run();
            return volume;
        });
    }
}
