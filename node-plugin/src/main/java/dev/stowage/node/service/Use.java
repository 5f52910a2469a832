package dev.stowage.node.service;

import dev.stowage.csi.Calls;
import dev.stowage.csi.Capabilities;
import dev.stowage.csi.v1.VolumeCapability;
import io.grpc.Status;
import org.jspecify.annotations.Nullable;

/**
 * How the kubelet wants a volume.
 *
 * @param group the pod's {@code fsGroup}
 */
record Use(
        boolean block,
        boolean singleNode,
        boolean singlePod,
        boolean readOnly,
        boolean noExec,
        @Nullable Long group) {
    private static final long LAST_GROUP = (1L << 32) - 2;

    static Use of(VolumeCapability capability, boolean readOnly) {
        Capabilities.require(capability);
        return new Use(
                capability.hasBlock(),
                Capabilities.isSingleNode(capability),
                capability.getAccessMode().getMode() == VolumeCapability.AccessMode.Mode.SINGLE_NODE_SINGLE_WRITER,
                readOnly || Capabilities.isReadOnly(capability),
                Capabilities.isNoExec(capability),
                group(capability.getMount().getVolumeMountGroup()));
    }

    private static @Nullable Long group(String text) {
        if (text.isEmpty()) {
            return null;
        }
        if (!text.matches("[0-9]{1,10}") || Long.parseLong(text) > LAST_GROUP) {
            throw Calls.refusal(Status.INVALID_ARGUMENT, "volume_mount_group must be a numeric group id.");
        }
        return Long.parseLong(text);
    }
}
