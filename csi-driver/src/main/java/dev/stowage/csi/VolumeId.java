package dev.stowage.csi;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stowage.crds.Names;
import dev.stowage.volume.catalog.VolumeHandle;
import io.grpc.Status;
import io.grpc.StatusRuntimeException;
import java.util.HexFormat;
import java.util.Optional;
import java.util.UUID;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * The id in a PersistentVolume: a volume's own handle, or {@code guest-<tag>-<handle>} for a claim that borrows the
 * volume. An id proves nothing, since anyone who may write a PersistentVolume can make one up.
 *
 * @param guest tells the guests of one volume apart, and is empty for its owner
 */
public record VolumeId(VolumeHandle handle, String guest) {
    private static final Pattern GUEST = Pattern.compile("guest-([0-9a-f]{16})-");

    static VolumeId ofGuest(VolumeHandle handle, String volumeName) {
        UUID digest = UUID.nameUUIDFromBytes(volumeName.getBytes(UTF_8));
        return new VolumeId(handle, HexFormat.of().toHexDigits(digest.getLeastSignificantBits()));
    }

    /** Refuses an empty id. Other text that is no id names no volume. */
    public static VolumeId of(String text) {
        Matcher guest = GUEST.matcher(text);
        return guest.lookingAt()
                ? new VolumeId(Calls.handle(text.substring(guest.end())), text.substring(guest.start(1), guest.end(1)))
                : new VolumeId(Calls.handle(text), "");
    }

    public static Optional<VolumeId> tryParse(String text) {
        try {
            return Optional.of(of(text));
        } catch (StatusRuntimeException e) {
            return Optional.empty();
        }
    }

    /** The handle that the text is, unless it is a guest's id or none at all. */
    static Optional<VolumeHandle> owning(String text) {
        return tryParse(text).filter(id -> !id.isGuest()).map(VolumeId::handle);
    }

    public boolean isGuest() {
        return !guest.isEmpty();
    }

    /** The handle, for what only a volume's owner may do. */
    VolumeHandle owned(String action) {
        if (isGuest()) {
            throw Calls.refusal(
                    Status.PERMISSION_DENIED,
                    "The claim is a guest of volume %s. Only the owner's claim can be %s.".formatted(handle, action));
        }
        return handle;
    }

    @Override
    public String toString() {
        return isGuest() ? Names.guestHandle(guest, handle.toString()) : handle.toString();
    }
}
