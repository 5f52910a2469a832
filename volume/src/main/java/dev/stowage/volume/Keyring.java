package dev.stowage.volume;

import dev.stowage.volume.catalog.StoreRecord;
import dev.stowage.volume.catalog.VolumeRecord;
import dev.stowage.volume.cipher.FamilyKey;
import dev.stowage.volume.cipher.WrappingKey;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** The wrapping key that a caller has given, if any, and what it opens. */
final class Keyring {
    static final Keyring EMPTY = new Keyring(null);

    private final byte @Nullable [] secret;

    Keyring(byte @Nullable [] secret) {
        this.secret = secret == null ? null : secret.clone();
    }

    /** Nothing for a volume that is not encrypted. */
    Optional<FamilyKey> open(VolumeRecord volume) {
        return Optional.ofNullable(volume.wrappedKey())
                .map(wrapped -> wrapping(volume.name() + " is encrypted")
                        .unwrap(volume.family(), wrapped)
                        .orElseThrow(() -> new VolumeException(
                                VolumeException.Reason.KEY,
                                "The wrapping key does not open " + volume.name()
                                        + ". Put back the Secret that it was made with, byte for byte.")));
    }

    /** A new family's wrapped key, or null if the store does not encrypt. One wrapping key must open all of a store. */
    @Nullable
    String newDataKey(StoreRecord store, String family) {
        if (!store.tenancy().encrypted()) {
            return null;
        }
        var _ = store.volumes().stream()
                .filter(VolumeRecord::encrypted)
                .findFirst()
                .flatMap(this::open);
        return wrapping(Claims.sla(store) + " encrypts its volumes").newDataKey(family);
    }

    private WrappingKey wrapping(String need) {
        if (secret == null || secret.length < WrappingKey.LEAST_BYTES) {
            throw new VolumeException(
                    VolumeException.Reason.KEY,
                    need + ", but "
                            + (secret == null
                                    ? "there is no wrapping key"
                                    : "the wrapping key has fewer than " + WrappingKey.LEAST_BYTES + " bytes")
                            + ". Provide the one in the Secret that the StorageSLA names.");
        }
        return new WrappingKey(secret);
    }
}
