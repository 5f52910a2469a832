package dev.stowage.csi;

import com.google.protobuf.Int64Value;
import dev.stowage.crds.Names;
import dev.stowage.csi.v1.ControllerExpandVolumeRequest;
import dev.stowage.csi.v1.ControllerExpandVolumeResponse;
import dev.stowage.csi.v1.ControllerGetCapabilitiesRequest;
import dev.stowage.csi.v1.ControllerGetCapabilitiesResponse;
import dev.stowage.csi.v1.ControllerGrpc;
import dev.stowage.csi.v1.ControllerServiceCapability.RPC;
import dev.stowage.csi.v1.CreateSnapshotRequest;
import dev.stowage.csi.v1.CreateSnapshotResponse;
import dev.stowage.csi.v1.CreateVolumeRequest;
import dev.stowage.csi.v1.CreateVolumeResponse;
import dev.stowage.csi.v1.DeleteSnapshotRequest;
import dev.stowage.csi.v1.DeleteSnapshotResponse;
import dev.stowage.csi.v1.DeleteVolumeRequest;
import dev.stowage.csi.v1.DeleteVolumeResponse;
import dev.stowage.csi.v1.GetCapacityRequest;
import dev.stowage.csi.v1.GetCapacityResponse;
import dev.stowage.csi.v1.ListSnapshotsRequest;
import dev.stowage.csi.v1.ListSnapshotsResponse;
import dev.stowage.csi.v1.ValidateVolumeCapabilitiesRequest;
import dev.stowage.csi.v1.ValidateVolumeCapabilitiesResponse;
import dev.stowage.csi.v1.Volume;
import dev.stowage.csi.v1.VolumeCapability.AccessMode.Mode;
import dev.stowage.volume.catalog.VolumeHandle;
import io.fabric8.kubernetes.client.KubernetesClient;
import io.grpc.Status;
import io.grpc.stub.StreamObserver;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Supplier;

/** The CSI controller service. It keeps no state: a store's record in Ceph decides everything. */
public final class ControllerService extends ControllerGrpc.ControllerImplBase {
    private static final List<RPC.Type> CAPABILITIES = List.of(
            RPC.Type.CREATE_DELETE_VOLUME,
            RPC.Type.GET_CAPACITY,
            RPC.Type.CREATE_DELETE_SNAPSHOT,
            RPC.Type.LIST_SNAPSHOTS,
            RPC.Type.CLONE_VOLUME,
            RPC.Type.EXPAND_VOLUME,
            RPC.Type.SINGLE_NODE_MULTI_WRITER);

    private final Turns turns = new Turns();
    private final Backend backend;
    private final Provisioner provisioner;
    private final Snapshots snapshots;

    /**
     * A controller without Kubernetes. It shares no volume, and lists snapshots only by their id or their source.
     *
     * @param access gives the key of a store, or throws a gRPC status
     */
    public ControllerService(Function<String, StoreAccess> access) {
        this(
                new Backend(access, Path.of(System.getProperty("java.io.tmpdir", "/tmp"), "stowage-controller")),
                Claims.NONE,
                List::of);
    }

    /**
     * @param namespace holds the stores' Secrets
     * @param scratch holds a volume's metadata while it is being snapshotted or cloned
     */
    public ControllerService(KubernetesClient client, String namespace, Path scratch) {
        this(
                new Backend(store -> StoreSecrets.fetch(client, namespace, store), scratch),
                Claims.in(client),
                () -> StoreSecrets.stores(client));
    }

    private ControllerService(Backend backend, Claims claims, Supplier<List<String>> stores) {
        this.backend = backend;
        this.provisioner = new Provisioner(backend, new Sharing(claims));
        this.snapshots = new Snapshots(backend, stores);
    }

    @Override
    public void createVolume(CreateVolumeRequest request, StreamObserver<CreateVolumeResponse> response) {
        Calls.answer(response, () -> {
            Claim claim = Claim.of(request);
            Volume.Builder volume = turns.take(claim.name(), () -> provisioner.create(claim));
            if (request.hasVolumeContentSource()) {
                volume.setContentSource(request.getVolumeContentSource());
            }
            // For a caller such as csi-sanity, which names no pod when it publishes. The provisioner refuses the key in
            // a StorageClass, and the kubelet overwrites it.
            if (request.containsParameters(Tenants.POD_NAMESPACE)) {
                volume.putVolumeContext(Tenants.POD_NAMESPACE, request.getParametersOrThrow(Tenants.POD_NAMESPACE));
            }
            return CreateVolumeResponse.newBuilder().setVolume(volume).build();
        });
    }

    @Override
    public void deleteVolume(DeleteVolumeRequest request, StreamObserver<DeleteVolumeResponse> response) {
        Calls.answer(response, () -> {
            delete(Calls.required(request.getVolumeId(), "volume_id"), false);
            return DeleteVolumeResponse.getDefaultInstance();
        });
    }

    /** Text that is no handle is as deleted as it can be, and a guest has nothing to delete. */
    private void delete(String id, boolean snapshot) throws IOException {
        Optional<VolumeHandle> handle = VolumeId.owning(id);
        if (handle.isPresent()) {
            turns.take(id, () -> {
                backend.delete(handle.get(), snapshot);
                return id;
            });
        }
    }

    @Override
    public void controllerExpandVolume(
            ControllerExpandVolumeRequest request, StreamObserver<ControllerExpandVolumeResponse> response) {
        Calls.answer(response, () -> {
            String id = Calls.required(request.getVolumeId(), "volume_id");
            Claim.check(request.hasCapacityRange(), "capacity_range is required.");
            VolumeHandle handle = VolumeId.of(id).owned("expanded");
            Size size = Size.of(
                    request.getCapacityRange(), request.getVolumeCapability().hasBlock());
            return ControllerExpandVolumeResponse.newBuilder()
                    .setCapacityBytes(turns.take(id, () -> provisioner.expand(handle, size)))
                    // A file system's mounts read its size from Ceph by themselves.
                    .setNodeExpansionRequired(!request.getVolumeCapability().hasMount())
                    .build();
        });
    }

    @Override
    public void getCapacity(GetCapacityRequest request, StreamObserver<GetCapacityResponse> response) {
        Calls.answer(response, () -> {
            // No volume can be made without a store, or with a capability that is refused.
            boolean possible = request.containsParameters(Names.STORE_PARAMETER)
                    && request.getVolumeCapabilitiesList().stream()
                            .filter(capability -> capability.getAccessMode().getMode() != Mode.UNKNOWN)
                            .allMatch(capability ->
                                    Capabilities.objection(capability).isEmpty());
            long bytes = possible ? provisioner.roomIn(Claim.store(request.getParametersMap())) : 0;
            return GetCapacityResponse.newBuilder()
                    .setAvailableCapacity(bytes)
                    .setMaximumVolumeSize(Int64Value.of(bytes))
                    .build();
        });
    }

    @Override
    public void createSnapshot(CreateSnapshotRequest request, StreamObserver<CreateSnapshotResponse> response) {
        Calls.answer(
                response,
                () -> CreateSnapshotResponse.newBuilder()
                        .setSnapshot(turns.take(Calls.name(request.getName()), () -> snapshots.create(request)))
                        .build());
    }

    @Override
    public void deleteSnapshot(DeleteSnapshotRequest request, StreamObserver<DeleteSnapshotResponse> response) {
        Calls.answer(response, () -> {
            delete(Calls.required(request.getSnapshotId(), "snapshot_id"), true);
            return DeleteSnapshotResponse.getDefaultInstance();
        });
    }

    @Override
    public void listSnapshots(ListSnapshotsRequest request, StreamObserver<ListSnapshotsResponse> response) {
        Calls.answer(response, () -> snapshots.list(request));
    }

    @Override
    public void validateVolumeCapabilities(
            ValidateVolumeCapabilitiesRequest request, StreamObserver<ValidateVolumeCapabilitiesResponse> response) {
        Calls.answer(response, () -> {
            if (request.getVolumeCapabilitiesCount() == 0) {
                throw Calls.refusal(Status.INVALID_ARGUMENT, "volume_capabilities is required.");
            }
            VolumeHandle handle = VolumeId.of(request.getVolumeId()).handle();
            Tenants.requireVolume(backend.read(handle.store()), handle);
            ValidateVolumeCapabilitiesResponse.Builder answer = ValidateVolumeCapabilitiesResponse.newBuilder();
            request.getVolumeCapabilitiesList().stream()
                    .flatMap(capability -> Capabilities.objection(capability).stream())
                    .findFirst()
                    .ifPresentOrElse(
                            answer::setMessage,
                            () -> answer.getConfirmedBuilder()
                                    .addAllVolumeCapabilities(request.getVolumeCapabilitiesList()));
            return answer.build();
        });
    }

    @Override
    public void controllerGetCapabilities(
            ControllerGetCapabilitiesRequest request, StreamObserver<ControllerGetCapabilitiesResponse> response) {
        Calls.answer(response, () -> {
            ControllerGetCapabilitiesResponse.Builder answer = ControllerGetCapabilitiesResponse.newBuilder();
            CAPABILITIES.forEach(
                    type -> answer.addCapabilitiesBuilder().getRpcBuilder().setType(type));
            return answer.build();
        });
    }
}
