package dev.stowage.csi;

import dev.stowage.csi.v1.VolumeCapability;
import dev.stowage.csi.v1.VolumeCapability.AccessMode.Mode;
import io.grpc.Status;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;

/** The ways in which a volume can be used. */
public final class Capabilities {
    // Every mount is nosuid and nodev, and none records access times.
    private static final List<String> MOUNT_OPTIONS =
            List.of("ro", "rw", "noexec", "nosuid", "nodev", "noatime", "nodiratime", "relatime");

    private Capabilities() {}

    /** Says why a capability cannot be had. */
    static Optional<String> objection(VolumeCapability capability) {
        if (!capability.hasMount() && !capability.hasBlock()) {
            return Optional.of("volume_capability is required, with the access type mount or block.");
        }
        Mode mode = capability.getAccessMode().getMode();
        if (!isSingleNode(capability) && mode != Mode.MULTI_NODE_READER_ONLY && mode != Mode.MULTI_NODE_MULTI_WRITER) {
            return Optional.of("The access mode " + mode
                    + " is not supported. Use ReadWriteMany, ReadWriteOnce, ReadWriteOncePod or ReadOnlyMany.");
        }
        if (capability.hasBlock() && mode == Mode.MULTI_NODE_MULTI_WRITER) {
            // Unlike on a shared disk, a write reaches other nodes only once it is flushed.
            return Optional.of(
                    "A block volume has one writing node. With volumeMode: Block, use ReadWriteOnce, ReadWriteOncePod or ReadOnlyMany.");
        }
        return options(capability).stream()
                .filter(option -> !MOUNT_OPTIONS.contains(option))
                // An option's value may be a secret.
                .map(option -> "The mount option \"%s\" is not supported. mountOptions takes %s."
                        .formatted(option.replaceFirst("(?s)=.*", "=..."), String.join(", ", MOUNT_OPTIONS)))
                .findFirst();
    }

    public static void require(VolumeCapability capability) {
        objection(capability).ifPresent(objection -> {
            throw Calls.refusal(Status.INVALID_ARGUMENT, objection);
        });
    }

    public static boolean isSingleNode(VolumeCapability capability) {
        return switch (capability.getAccessMode().getMode()) {
            case SINGLE_NODE_WRITER, SINGLE_NODE_READER_ONLY, SINGLE_NODE_SINGLE_WRITER, SINGLE_NODE_MULTI_WRITER ->
                true;
            default -> false;
        };
    }

    public static boolean isReadOnly(VolumeCapability capability) {
        return switch (capability.getAccessMode().getMode()) {
            case SINGLE_NODE_READER_ONLY, MULTI_NODE_READER_ONLY -> true;
            default -> options(capability).contains("ro");
        };
    }

    public static boolean isNoExec(VolumeCapability capability) {
        return options(capability).contains("noexec");
    }

    private static List<String> options(VolumeCapability capability) {
        return capability.getMount().getMountFlagsList().stream()
                .flatMap(flags -> Arrays.stream(flags.split(",", -1)))
                .toList();
    }
}
