package dev.stowage.node.agent;

import dev.stowage.csi.Calls;
import dev.stowage.csi.StoreAccess;
import dev.stowage.csi.Stores;
import dev.stowage.csi.Turns;
import dev.stowage.node.fuse.FuseServer;
import dev.stowage.node.handover.Descriptors.Held;
import dev.stowage.node.handover.Message;
import dev.stowage.node.handover.Ticket;
import dev.stowage.volume.Host;
import dev.stowage.volume.Mount;
import dev.stowage.volume.VolumeException;
import dev.stowage.volume.catalog.VolumeHandle;
import dev.stowage.volume.fs.Space;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.lang.System.Logger.Level;
import java.time.Duration;
import java.util.Objects;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;

/** Opens volumes: behind a FUSE connection, or just to settle a journal. For one volume, each waits for the other. */
record Mounter(Host host, Stores stores, PodEvents events, Turns turns, SourceRoutes routes) {
    private static final System.Logger LOG = System.getLogger(Mounter.class.getName());
    private static final long WORKER_PATIENCE_SECONDS = 30;
    private static final Duration TURN_PATIENCE = Duration.ofMinutes(1);
    private static final Duration RETRY = Duration.ofSeconds(1);

    /** Leaves nothing open if it fails. */
    Running start(Held held, boolean resumed) {
        return inTurn(held.ticket().handle(), () -> serve(held, resumed));
    }

    private Running serve(Held held, boolean resumed) {
        Ticket ticket = held.ticket();
        Stores.Lease lease = stores.lease(ticket.access());
        Mount mount = null;
        try {
            mount = mount(lease, ticket.access(), ticket.handle(), Objects.requireNonNullElse(ticket.site(), ""));
            mount.fileSystem()
                    .fetchFrom(new WorkerSources(
                            routes,
                            mount::isRelatedTo,
                            message -> events.warn(ticket.handle(), "SourceUnreadable", message)));
            return new Running(lease, mount, FuseServer.start(held.descriptor(), mount, resumed));
        } catch (RuntimeException e) {
            if (mount != null) {
                mount.detach();
            }
            lease.close();
            throw e;
        }
    }

    /**
     * Commits the volume's journal, or reports its loss. Leaves nothing open.
     *
     * @param staged whether the volume is to be served, whose mount then takes over the journal
     */
    void settle(VolumeHandle handle, StoreAccess access, String site, BooleanSupplier staged) {
        var _ = inTurn(handle, () -> {
            if (!staged.getAsBoolean()) {
                try (Stores.Lease lease = stores.lease(access)) {
                    closeUnless(staged, mount(lease, access, handle, site));
                }
            }
            return handle;
        });
    }

    /** Keeps the one mount while Ceph is slow or away, since a new one would begin its uploads again. */
    private static void closeUnless(BooleanSupplier staged, Mount mount) {
        try {
            while (!staged.getAsBoolean()) {
                try {
                    mount.close();
                    LOG.log(Level.INFO, "Settled the journal that a dead mount of volume {0} left", mount.handle());
                    return;
                } catch (VolumeException e) {
                    LOG.log(Level.WARNING, e.getMessage());
                    LockSupport.parkNanos(RETRY.toNanos());
                }
            }
        } finally {
            mount.detach();
        }
    }

    private Mount mount(Stores.Lease lease, StoreAccess access, VolumeHandle handle, String site) {
        return access.volumes(lease.objects())
                .mount(handle.volume(), host, site, message -> events.warn(handle, "VolumeChangesLost", message));
    }

    private <T> T inTurn(VolumeHandle handle, Calls.Work<T> work) {
        try {
            return turns.take(handle.toString(), TURN_PATIENCE, work);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    record Running(Stores.Lease lease, Mount mount, FuseServer server) {
        Message.Usage usage() {
            Space.Usage usage = mount.usage();
            return new Message.Usage(
                    usage.capacityBytes(),
                    usage.usedBytes(),
                    usage.inodeLimit(),
                    usage.usedInodes(),
                    mount.problem().orElse(null));
        }

        /** Returns once every change is in Ceph. After a failure the mount goes on trying, and can be closed again. */
        void close() {
            server.close();
            mount.close();
            // The descriptor is closed next, and a worker must not meet its number reused.
            server.ended().orTimeout(WORKER_PATIENCE_SECONDS, TimeUnit.SECONDS).join();
            lease.close();
        }

        void sync() {
            try {
                mount.sync();
            } catch (RuntimeException e) {
                LOG.log(Level.WARNING, "Leaving changes to volume {0} in its journal: {1}", mount.handle(), e);
            }
        }

        /** Leaves the session, with its locks and open files, to the next agent. */
        void suspend() {
            server.close();
            mount.detach();
        }
    }
}
