package dev.stowage.node.agent;

import dev.stowage.csi.Calls;
import dev.stowage.csi.Claims;
import dev.stowage.csi.Sharing;
import dev.stowage.csi.StoreAccess;
import dev.stowage.csi.Stores;
import dev.stowage.csi.Tenants;
import dev.stowage.node.handover.Conversation;
import dev.stowage.node.handover.Descriptors;
import dev.stowage.node.handover.Message;
import dev.stowage.node.handover.Ticket;
import dev.stowage.volume.catalog.Catalog;
import dev.stowage.volume.catalog.StoreRecord;
import dev.stowage.volume.catalog.VolumeHandle;
import io.grpc.Status;
import java.io.IOException;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;

/** What the agent does for each message of the node service. */
record Requests(Descriptors descriptors, ServedVolumes volumes, Stores stores, Cluster cluster) {
    void sync(Conversation conversation) throws IOException {
        descriptors.sendAll(conversation);
        conversation.receiveHeld(volumes::resume);
    }

    Message answer(Message request, Conversation conversation) throws IOException {
        switch (request) {
            case Message.Prepare(VolumeHandle handle) -> {
                StoreAccess access = cluster.access(handle.store());
                storeOf(handle, access);
                return new Message.Prepared(Ticket.issue(handle, access, cluster.site(handle.store())));
            }
            case Message.Measure(VolumeHandle handle, boolean fresh) -> {
                Mounter.Running running = volumes.running(handle);
                if (fresh) {
                    running.mount().refresh();
                }
                return running.usage();
            }
            case Message.Serve(Ticket ticket, boolean singleNode, boolean block) -> {
                volumes.serve(ticket, conversation.descriptor());
                if (singleNode && (block || !isAlsoForManyNodes(ticket))) {
                    volumes.running(ticket.handle()).mount().keepToThisNode();
                }
            }
            case Message.Admit admit -> admit(admit);
            case Message.Grant(VolumeHandle handle, Map<String, Long> groups) ->
                volumes.running(handle).mount().grantGroups(groups);
            case Message.Release(VolumeHandle handle) -> volumes.release(handle);
            default ->
                throw Calls.refusal(Status.UNIMPLEMENTED, request.getClass().getSimpleName() + " is no request.");
        }
        return new Message.Done();
    }

    private void admit(Message.Admit request) {
        VolumeHandle handle = request.handle();
        Optional<Descriptors.Held> held = descriptors.get(handle);
        StoreRecord store =
                storeOf(handle, held.isPresent() ? held.get().ticket().access() : cluster.access(handle.store()));
        Tenants.requireAdmitted(store, request.namespace());
        new Sharing(Claims.in(cluster.client()))
                .requireConsent(
                        handle,
                        Tenants.volume(store, handle),
                        Objects.requireNonNullElse(request.sharedClaim(), ""),
                        request.namespace(),
                        request.readOnly());
    }

    /** The kubelet passes on only the first of a PersistentVolume's access modes. */
    private boolean isAlsoForManyNodes(Ticket ticket) {
        String name = Tenants.volume(storeOf(ticket.handle(), ticket.access()), ticket.handle())
                .name();
        return Claims.in(cluster.client())
                .volume(name)
                .filter(Claims::isForManyNodes)
                .isPresent();
    }

    private StoreRecord storeOf(VolumeHandle handle, StoreAccess access) {
        try (Stores.Lease lease = stores.lease(access)) {
            return Tenants.requireVolume(new Catalog(lease.objects(), access.catalogPool()).read(), handle);
        }
    }
}
