package dev.stowage.node.service;

import dev.stowage.csi.ControllerService;
import dev.stowage.csi.CsiServer;
import dev.stowage.csi.v1.CapacityRange;
import dev.stowage.csi.v1.ControllerExpandVolumeRequest;
import dev.stowage.csi.v1.ControllerExpandVolumeResponse;
import dev.stowage.csi.v1.ControllerGrpc;
import dev.stowage.csi.v1.CreateSnapshotRequest;
import dev.stowage.csi.v1.CreateVolumeRequest;
import dev.stowage.csi.v1.DeleteVolumeRequest;
import dev.stowage.csi.v1.Volume;
import dev.stowage.csi.v1.VolumeCapability;
import dev.stowage.volume.catalog.Ids;
import io.grpc.Grpc;
import io.grpc.InsecureChannelCredentials;
import io.grpc.ManagedChannel;
import java.io.IOException;
import java.nio.file.Path;

/** The controller in this process, and the sidecars' part. */
final class TestController implements AutoCloseable {
    final Path socket;
    private final String store;
    private final CsiServer server;
    private final ManagedChannel channel;

    TestController(Path folder, TestCluster cluster) throws IOException {
        store = cluster.store;
        socket = folder.resolve("controller.sock");
        server = CsiServer.start(
                socket, "test", new ControllerService(cluster.client, "stowage", folder.resolve("scratch")));
        channel = Grpc.newChannelBuilder("unix://" + socket, InsecureChannelCredentials.create())
                .build();
    }

    ControllerGrpc.ControllerBlockingStub csi() {
        return ControllerGrpc.newBlockingStub(channel).withDeadlineAfter(TestNode.PATIENCE);
    }

    CreateVolumeRequest.Builder claim(String namespace, String claim, VolumeCapability capability, long bytes) {
        return CreateVolumeRequest.newBuilder()
                .setName("pvc-" + Ids.random())
                .setCapacityRange(CapacityRange.newBuilder().setRequiredBytes(bytes))
                .addVolumeCapabilities(capability)
                .putParameters("store", store)
                .putParameters("csi.storage.k8s.io/pvc/name", claim)
                .putParameters("csi.storage.k8s.io/pvc/namespace", namespace);
    }

    Volume create(CreateVolumeRequest.Builder request) {
        return csi().createVolume(request.build()).getVolume();
    }

    ControllerExpandVolumeResponse expand(String volume, VolumeCapability capability, long bytes) {
        return csi().controllerExpandVolume(ControllerExpandVolumeRequest.newBuilder()
                .setVolumeId(volume)
                .setVolumeCapability(capability)
                .setCapacityRange(CapacityRange.newBuilder().setRequiredBytes(bytes))
                .build());
    }

    String snapshot(String namespace, String volume) {
        return csi().createSnapshot(CreateSnapshotRequest.newBuilder()
                        .setName("snapshot-" + Ids.random())
                        .setSourceVolumeId(volume)
                        .putParameters("csi.storage.k8s.io/volumesnapshot/namespace", namespace)
                        .build())
                .getSnapshot()
                .getSnapshotId();
    }

    String restore(String snapshot, VolumeCapability capability) {
        CreateVolumeRequest.Builder request = claim("acme", "restored", capability, 0);
        request.getVolumeContentSourceBuilder().getSnapshotBuilder().setSnapshotId(snapshot);
        return create(request).getVolumeId();
    }

    void delete(String volume) {
        var _ = csi().deleteVolume(
                        DeleteVolumeRequest.newBuilder().setVolumeId(volume).build());
    }

    @Override
    public void close() {
        channel.shutdownNow();
        server.close();
    }
}
