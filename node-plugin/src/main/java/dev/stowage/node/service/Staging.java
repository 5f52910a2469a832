package dev.stowage.node.service;

import dev.stowage.node.handover.Descriptors;
import dev.stowage.node.handover.Descriptors.Held;
import dev.stowage.node.handover.Message;
import dev.stowage.node.handover.Ticket;
import dev.stowage.node.linux.Libc;
import dev.stowage.node.linux.MountTable;
import dev.stowage.node.linux.Mounts;
import dev.stowage.volume.catalog.VolumeHandle;
import java.io.IOException;
import java.lang.System.Logger.Level;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;

/**
 * Gives each volume one FUSE connection on this node, however many folders show it. The caller has the volume's turn
 * and is {@link AgentLink#inStep}.
 *
 * <p>The kernel's mount table and the held descriptors are the whole state. A mount whose connection is not held is
 * dead. A descriptor is dropped only after the agent has released it, so the two never disagree on a volume.
 */
final class Staging {
    private static final System.Logger LOG = System.getLogger(Staging.class.getName());

    private final Descriptors descriptors;
    private final AgentLink agent;

    Staging(Descriptors descriptors, AgentLink agent) {
        this.descriptors = descriptors;
        this.agent = agent;
    }

    /** Leaves a mount of the volume on the folder that the agent serves, and gives its ticket. */
    Ticket stage(VolumeHandle handle, Path folder, Use use, boolean writing) throws IOException {
        Optional<MountTable.Entry> present = Folders.mountOf(handle.toString(), folder);
        if (present.isPresent() && !descriptors.isLive(present.get().source())) {
            LOG.log(Level.WARNING, "Replacing the dead mount of volume {0} on {1}", handle, folder);
            Folders.unmountAll(handle.toString(), folder);
        }
        releaseIfUnused(handle);
        Optional<Held> held = descriptors.get(handle);
        if (held.isEmpty()) {
            return connect(handle, folder, use, writing);
        }
        Ticket ticket = held.get().ticket();
        serve(held.get(), use, writing);
        if (Folders.mountOf(handle.toString(), folder).isEmpty()) {
            Folders.bind(Folders.wholeMount(ticket.connection()), folder, false, false);
        }
        return ticket;
    }

    private Ticket connect(VolumeHandle handle, Path folder, Use use, boolean writing) throws IOException {
        Ticket ticket =
                agent.call(new Message.Prepare(handle), Message.Prepared.class).ticket();
        int descriptor = Mounts.mountFuse(Files.createDirectories(folder), ticket.connection());
        try {
            serve(descriptors.hold(ticket, descriptor), use, writing);
        } catch (IOException | RuntimeException e) {
            // The next call or sweep has the agent release it.
            Mounts.unmount(folder);
            throw e;
        } finally {
            Libc.close(descriptor);
        }
        LOG.log(Level.INFO, "Staged volume {0} on {1}", handle, folder);
        return ticket;
    }

    private void serve(Held held, Use use, boolean writing) {
        agent.call(
                new Message.Serve(held.ticket(), use.singleNode(), use.block(), writing),
                held.descriptor(),
                Message.Done.class);
    }

    /** Ends the volume's connection if no folder shows it any more, or if the kernel has ended it. */
    void releaseIfUnused(VolumeHandle handle) throws IOException {
        Optional<Held> held = descriptors.get(handle);
        if (held.isPresent() && isUnused(held.get().ticket(), MountTable.read())) {
            agent.call(new Message.Release(handle), Message.Done.class);
            descriptors.drop(handle);
            LOG.log(Level.INFO, "Released volume {0}", handle);
        }
    }

    private boolean isUnused(Ticket ticket, MountTable table) {
        return table.from(ticket.connection()).isEmpty() || !descriptors.isLive(ticket.connection());
    }
}
