package dev.stowage.node.handover;

import org.jspecify.annotations.Nullable;

/**
 * One pod's use of a FUSE connection, at the path {@code target}.
 *
 * @param group the pod's {@code fsGroup}
 */
public record Publication(
        String target,
        String volumeId,
        String connection,
        String namespace,
        String pod,
        String podUid,
        @Nullable Long group) {
    public Publication(String target, String volumeId, String connection, String namespace, String pod, String podUid) {
        this(target, volumeId, connection, namespace, pod, podUid, null);
    }
}
