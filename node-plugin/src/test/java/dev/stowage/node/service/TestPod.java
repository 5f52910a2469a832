package dev.stowage.node.service;

import dev.stowage.csi.v1.NodeGetVolumeHealthRequest;
import dev.stowage.csi.v1.NodeGetVolumeStatsRequest;
import dev.stowage.csi.v1.NodeGetVolumeStatsResponse;
import dev.stowage.csi.v1.NodePublishVolumeRequest;
import dev.stowage.csi.v1.NodeStageVolumeRequest;
import dev.stowage.csi.v1.VolumeCapability;
import dev.stowage.csi.v1.VolumeCapability.AccessMode.Mode;
import dev.stowage.csi.v1.VolumeHealth;
import dev.stowage.volume.catalog.Ids;
import java.nio.file.Path;
import java.util.Map;

/** The kubelet's calls for one pod. The staging folder is named after the volume. */
record TestPod(
        TestNode node,
        String volume,
        VolumeCapability capability,
        String namespace,
        Map<String, String> attributes,
        String name)
        implements AutoCloseable {
    static TestPod of(TestNode node, String volume, VolumeCapability capability) {
        return new TestPod(node, volume, capability, "acme", Map.of(), "pod-" + Ids.random());
    }

    static VolumeCapability files(Mode mode) {
        return files(mode, "");
    }

    static VolumeCapability files(Mode mode, String group) {
        return withMode(mode)
                .setMount(VolumeCapability.MountVolume.newBuilder().setVolumeMountGroup(group))
                .build();
    }

    static VolumeCapability block(Mode mode) {
        return withMode(mode)
                .setBlock(VolumeCapability.BlockVolume.getDefaultInstance())
                .build();
    }

    private static VolumeCapability.Builder withMode(Mode mode) {
        return VolumeCapability.newBuilder()
                .setAccessMode(VolumeCapability.AccessMode.newBuilder().setMode(mode));
    }

    TestPod in(String otherNamespace, Map<String, String> volumeAttributes) {
        return new TestPod(node, volume, capability, otherNamespace, volumeAttributes, name);
    }

    Path path() {
        return node.path(name);
    }

    void stage() {
        var _ = node.csi()
                .nodeStageVolume(NodeStageVolumeRequest.newBuilder()
                        .setVolumeId(volume)
                        .setStagingTargetPath(node.path(volume).toString())
                        .setVolumeCapability(capability)
                        .build());
    }

    NodePublishVolumeRequest publication() {
        return NodePublishVolumeRequest.newBuilder()
                .setVolumeId(volume)
                .setStagingTargetPath(node.path(volume).toString())
                .setTargetPath(path().toString())
                .setVolumeCapability(capability)
                .putAllVolumeContext(attributes)
                .putVolumeContext("csi.storage.k8s.io/pod.namespace", namespace)
                .putVolumeContext("csi.storage.k8s.io/pod.name", name)
                .putVolumeContext("csi.storage.k8s.io/pod.uid", "uid-" + name)
                .build();
    }

    TestPod publish() {
        var _ = node.csi().nodePublishVolume(publication());
        return this;
    }

    TestPod start() {
        stage();
        return publish();
    }

    NodeGetVolumeStatsResponse statistics() {
        return node.csi()
                .nodeGetVolumeStats(NodeGetVolumeStatsRequest.newBuilder()
                        .setVolumeId(volume)
                        .setVolumePath(path().toString())
                        .build());
    }

    VolumeHealth health() {
        return node.csi()
                .nodeGetVolumeHealth(NodeGetVolumeHealthRequest.newBuilder()
                        .setVolumeId(volume)
                        .setVolumePublishPath(path().toString())
                        .build())
                .getVolumeHealth();
    }

    void unpublish() {
        node.unpublish(volume, name);
    }

    /** For the node's last pod of the volume. */
    @Override
    public void close() {
        unpublish();
        node.unstage(volume, volume);
    }
}
