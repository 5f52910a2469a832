package dev.stowage.node.service;

import dev.stowage.csi.v1.NodeGetVolumeStatsResponse;
import dev.stowage.csi.v1.VolumeCondition;
import dev.stowage.csi.v1.VolumeHealth;
import dev.stowage.csi.v1.VolumeHealthErrorType;
import dev.stowage.csi.v1.VolumeUsage;
import dev.stowage.node.handover.Message;
import org.jspecify.annotations.Nullable;

/**
 * How full and how well a mounted volume is.
 *
 * @param reason empty if all is well
 */
record Condition(Message.@Nullable Usage usage, String reason, String message) {
    static final Condition DEAD = new Condition(null, "VolumeMountLost", "The mount is dead. Restart its pod.");

    static Condition of(Message.Usage usage) {
        String problem = usage.problem();
        return problem == null
                ? new Condition(usage, "", "The volume is being served.")
                : new Condition(usage, "VolumeUnavailable", problem);
    }

    static Condition paused(String cause) {
        return new Condition(null, "VolumePaused", cause);
    }

    NodeGetVolumeStatsResponse statistics() {
        NodeGetVolumeStatsResponse.Builder answer = NodeGetVolumeStatsResponse.newBuilder()
                .setVolumeCondition(VolumeCondition.newBuilder()
                        .setAbnormal(!reason.isEmpty())
                        .setMessage(message));
        if (usage == null) {
            // The kubelet drops an answer without any usage, and the condition with it.
            answer.addUsage(VolumeUsage.getDefaultInstance());
        } else {
            answer.addUsage(usage(VolumeUsage.Unit.BYTES, usage.totalBytes(), usage.usedBytes()))
                    .addUsage(usage(VolumeUsage.Unit.INODES, usage.totalInodes(), usage.usedInodes()));
        }
        return answer.build();
    }

    private static VolumeUsage usage(VolumeUsage.Unit unit, long total, long used) {
        return VolumeUsage.newBuilder()
                .setUnit(unit)
                .setTotal(total)
                .setUsed(used)
                .setAvailable(Math.max(0, total - used))
                .build();
    }

    VolumeHealth health(String volumeId) {
        VolumeHealth.Builder health = VolumeHealth.newBuilder().setVolumeId(volumeId);
        if (!reason.isEmpty()) {
            health.addHealthStatusesBuilder()
                    .setStatus(VolumeHealthErrorType.INACCESSIBLE)
                    .setReason(reason)
                    .setMessage(message);
        }
        return health.build();
    }
}
