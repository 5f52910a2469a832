package dev.stowage.node.service;

import dev.stowage.crds.Names;
import dev.stowage.crds.VolumeExport;
import dev.stowage.csi.Calls;
import dev.stowage.csi.Sharing;
import dev.stowage.csi.Tenants;
import dev.stowage.csi.VolumeId;
import dev.stowage.csi.v1.NodeExpandVolumeRequest;
import dev.stowage.csi.v1.NodeExpandVolumeResponse;
import dev.stowage.csi.v1.NodeGetCapabilitiesRequest;
import dev.stowage.csi.v1.NodeGetCapabilitiesResponse;
import dev.stowage.csi.v1.NodeGetInfoRequest;
import dev.stowage.csi.v1.NodeGetInfoResponse;
import dev.stowage.csi.v1.NodeGetVolumeHealthRequest;
import dev.stowage.csi.v1.NodeGetVolumeHealthResponse;
import dev.stowage.csi.v1.NodeGetVolumeStatsRequest;
import dev.stowage.csi.v1.NodeGetVolumeStatsResponse;
import dev.stowage.csi.v1.NodeGrpc;
import dev.stowage.csi.v1.NodePublishVolumeRequest;
import dev.stowage.csi.v1.NodePublishVolumeResponse;
import dev.stowage.csi.v1.NodeServiceCapability.RPC;
import dev.stowage.csi.v1.NodeStageVolumeRequest;
import dev.stowage.csi.v1.NodeStageVolumeResponse;
import dev.stowage.csi.v1.NodeUnpublishVolumeRequest;
import dev.stowage.csi.v1.NodeUnpublishVolumeResponse;
import dev.stowage.csi.v1.NodeUnstageVolumeRequest;
import dev.stowage.csi.v1.NodeUnstageVolumeResponse;
import dev.stowage.csi.v1.Topology;
import dev.stowage.volume.catalog.VolumeHandle;
import io.grpc.Status;
import io.grpc.stub.StreamObserver;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;

/** Turns the kubelet's requests into calls on {@link NodeVolumes}. */
final class NodeService extends NodeGrpc.NodeImplBase {
    private static final String POD = "csi.storage.k8s.io/pod.";

    // The kubelet reads a driver's topology once, while stores come and go. So the operator keeps the stores' labels,
    // and this one only gives the provisioner the key that it insists on.
    private static final String TOPOLOGY_KEY = Names.CSI_DRIVER + "/installed";

    private static final List<RPC.Type> CAPABILITIES = List.of(
            RPC.Type.STAGE_UNSTAGE_VOLUME,
            RPC.Type.GET_VOLUME_STATS,
            RPC.Type.EXPAND_VOLUME,
            RPC.Type.VOLUME_CONDITION,
            RPC.Type.GET_VOLUME_HEALTH,
            RPC.Type.SINGLE_NODE_MULTI_WRITER,
            RPC.Type.VOLUME_MOUNT_GROUP);

    private final String nodeName;
    private final Optional<String> ownNamespace;
    private final NodeVolumes volumes;

    /** @param ownNamespace Stowage's, whose pods may mount for another */
    NodeService(String nodeName, Optional<String> ownNamespace, NodeVolumes volumes) {
        this.ownNamespace = ownNamespace;
        this.nodeName = nodeName;
        this.volumes = volumes;
    }

    @Override
    public void nodeStageVolume(NodeStageVolumeRequest request, StreamObserver<NodeStageVolumeResponse> response) {
        Calls.answer(response, () -> {
            Path staging = Folders.resolve(request.getStagingTargetPath(), "staging_target_path");
            Use use = Use.of(request.getVolumeCapability(), false);
            volumes.stage(VolumeId.of(request.getVolumeId()), staging, use);
            return NodeStageVolumeResponse.getDefaultInstance();
        });
    }

    @Override
    public void nodeUnstageVolume(
            NodeUnstageVolumeRequest request, StreamObserver<NodeUnstageVolumeResponse> response) {
        Calls.answer(response, () -> {
            volumes.unstage(
                    Calls.required(request.getVolumeId(), "volume_id"),
                    Folders.resolve(request.getStagingTargetPath(), "staging_target_path"));
            return NodeUnstageVolumeResponse.getDefaultInstance();
        });
    }

    @Override
    public void nodePublishVolume(
            NodePublishVolumeRequest request, StreamObserver<NodePublishVolumeResponse> response) {
        Calls.answer(response, () -> {
            Path target = Folders.resolve(request.getTargetPath(), "target_path");
            Path staging = Folders.resolve(request.getStagingTargetPath(), "staging_target_path");
            Use use = Use.of(request.getVolumeCapability(), request.getReadonly());
            VolumeId id = VolumeId.of(request.getVolumeId());
            String namespace = request.getVolumeContextOrDefault(Tenants.POD_NAMESPACE, "");
            if (namespace.isEmpty()) {
                throw Calls.refusal(
                        Status.INVALID_ARGUMENT,
                        "The pod's namespace is unknown. Set podInfoOnMount: true on the CSIDriver " + Names.CSI_DRIVER
                                + ".");
            }
            volumes.publish(
                    id,
                    staging,
                    new NodeVolumes.Target(
                            target,
                            namespace,
                            ownNamespace.equals(Optional.of(namespace))
                                    ? request.getVolumeContextOrDefault(VolumeExport.NAMESPACE_ATTRIBUTE, namespace)
                                    : namespace,
                            request.getVolumeContextOrDefault(POD + "name", ""),
                            request.getVolumeContextOrDefault(POD + "uid", ""),
                            request.getVolumeContextOrDefault(Sharing.CLAIM_ATTRIBUTE, "")),
                    use);
            return NodePublishVolumeResponse.getDefaultInstance();
        });
    }

    @Override
    public void nodeUnpublishVolume(
            NodeUnpublishVolumeRequest request, StreamObserver<NodeUnpublishVolumeResponse> response) {
        Calls.answer(response, () -> {
            volumes.unpublish(
                    Calls.required(request.getVolumeId(), "volume_id"),
                    Folders.resolve(request.getTargetPath(), "target_path"));
            return NodeUnpublishVolumeResponse.getDefaultInstance();
        });
    }

    @Override
    public void nodeGetVolumeStats(
            NodeGetVolumeStatsRequest request, StreamObserver<NodeGetVolumeStatsResponse> response) {
        Calls.answer(response, () -> {
            String path = Calls.required(request.getVolumePath(), "volume_path");
            return condition(request.getVolumeId(), path).statistics();
        });
    }

    @Override
    public void nodeGetVolumeHealth(
            NodeGetVolumeHealthRequest request, StreamObserver<NodeGetVolumeHealthResponse> response) {
        Calls.answer(
                response,
                () -> NodeGetVolumeHealthResponse.newBuilder()
                        .setVolumeHealth(condition(request.getVolumeId(), request.getVolumePublishPath())
                                .health(request.getVolumeId()))
                        .build());
    }

    private Condition condition(String volumeId, String path) throws IOException {
        VolumeHandle handle = VolumeId.of(volumeId).handle();
        if (path.isEmpty()) {
            return volumes.condition(handle, Optional.empty());
        }
        if (!path.startsWith("/")) {
            throw Calls.refusal(Status.NOT_FOUND, "Volume " + handle + " is not mounted on " + path + ".");
        }
        return volumes.condition(handle, Optional.of(Folders.resolve(path, "volume_path")));
    }

    /** Goes by the volume alone, because the kubelet's path may be that of a pod that has gone. */
    @Override
    public void nodeExpandVolume(NodeExpandVolumeRequest request, StreamObserver<NodeExpandVolumeResponse> response) {
        Calls.answer(response, () -> {
            Calls.required(request.getVolumePath(), "volume_path");
            VolumeHandle handle = VolumeId.of(request.getVolumeId()).handle();
            return NodeExpandVolumeResponse.newBuilder()
                    .setCapacityBytes(
                            volumes.expand(handle, request.getCapacityRange().getRequiredBytes()))
                    .build();
        });
    }

    @Override
    public void nodeGetCapabilities(
            NodeGetCapabilitiesRequest request, StreamObserver<NodeGetCapabilitiesResponse> response) {
        Calls.answer(response, () -> {
            NodeGetCapabilitiesResponse.Builder answer = NodeGetCapabilitiesResponse.newBuilder();
            CAPABILITIES.forEach(
                    type -> answer.addCapabilitiesBuilder().getRpcBuilder().setType(type));
            return answer.build();
        });
    }

    @Override
    public void nodeGetInfo(NodeGetInfoRequest request, StreamObserver<NodeGetInfoResponse> response) {
        Calls.answer(
                response,
                () -> NodeGetInfoResponse.newBuilder()
                        .setNodeId(nodeName)
                        .setAccessibleTopology(Topology.newBuilder().putSegments(TOPOLOGY_KEY, "true"))
                        .build());
    }
}
