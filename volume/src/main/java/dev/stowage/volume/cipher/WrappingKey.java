package dev.stowage.volume.cipher;

import static java.nio.charset.StandardCharsets.US_ASCII;

import dev.stowage.volume.codec.CorruptDataException;
import java.util.Base64;
import java.util.Optional;

/** The bytes of a Secret, which lock and unlock the data keys of a store's families. */
public final class WrappingKey {
    public static final int LEAST_BYTES = 16;

    private final FamilyKey secret;

    public WrappingKey(byte[] bytes) {
        if (bytes.length < LEAST_BYTES) {
            throw new IllegalArgumentException(
                    "A wrapping key needs at least " + LEAST_BYTES + " random bytes, not " + bytes.length + ".");
        }
        this.secret = new FamilyKey(bytes);
    }

    /** Draws a data key for a family, and gives it wrapped. */
    public String newDataKey(String family) {
        return Base64.getEncoder()
                .encodeToString(secret.seal(
                        FamilyKey.Purpose.WRAPPING, family.getBytes(US_ASCII), FamilyKey.random(FamilyKey.KEY_BYTES)));
    }

    /** Gives nothing if another key wrapped it. */
    public Optional<FamilyKey> unwrap(String family, String wrapped) {
        try {
            return Optional.of(new FamilyKey(secret.open(
                    FamilyKey.Purpose.WRAPPING,
                    family.getBytes(US_ASCII),
                    Base64.getDecoder().decode(wrapped))));
        } catch (CorruptDataException e) {
            return Optional.empty();
        }
    }
}
