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
import dev.stowage.volume.catalog.VolumeRecord;
import io.grpc.Status;
import java.io.IOException;
import java.util.List;
import java.util.Map;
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
            case Message.Serve serve -> {
                volumes.serve(serve.ticket(), conversation.descriptor());
                if (serve.singleNode() && !isAlsoForManyNodes(serve)) {
                    volumes.running(serve.ticket().handle()).mount().keepToThisNode();
                }
            }
            case Message.Admit admit -> {
                return admit(admit);
            }
            case Message.Grant(VolumeHandle handle, Map<String, Long> groups) ->
                volumes.running(handle).mount().grantGroups(groups);
            case Message.Release(VolumeHandle handle) -> volumes.release(handle);
            default ->
                throw Calls.refusal(Status.UNIMPLEMENTED, request.getClass().getSimpleName() + " is no request.");
        }
        return new Message.Done();
    }

    private Message admit(Message.Admit request) {
        VolumeHandle handle = request.handle();
        Optional<Descriptors.Held> held = descriptors.get(handle);
        StoreRecord store =
                storeOf(handle, held.isPresent() ? held.get().ticket().access() : cluster.access(handle.store()));
        Tenants.requireAdmitted(store, request.namespace());
        VolumeRecord volume = Tenants.volume(store, handle);
        String claim = request.sharedClaim();
        new Sharing(Claims.in(cluster.client()))
                .requireConsent(handle, volume, claim == null ? "" : claim, request.namespace(), request.readOnly());
        return claim == null
                ? new Message.Done()
                : new Message.Admitted(volume.owner().equals(request.namespace()));
    }

    /** The kubelet passes on only the first of a PersistentVolume's access modes. */
    private boolean isAlsoForManyNodes(Message.Serve request) {
        Ticket ticket = request.ticket();
        String name = Tenants.volume(storeOf(ticket.handle(), ticket.access()), ticket.handle())
                .name();
        List<String> modes = Claims.in(cluster.client())
                .volume(name)
                .map(volume -> volume.getSpec().getAccessModes())
                .orElse(List.of());
        return (modes.contains("ReadWriteMany") && !request.block())
                || (modes.contains("ReadOnlyMany") && !request.writing());
    }

    private StoreRecord storeOf(VolumeHandle handle, StoreAccess access) {
        try (Stores.Lease lease = stores.lease(access)) {
            return Tenants.requireVolume(new Catalog(lease.objects(), access.catalogPool()).read(), handle);
        }
    }
}
