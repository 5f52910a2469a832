package dev.stowage.volume.log;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stowage.ceph.ObjectId;
import dev.stowage.volume.cipher.FamilyKey;
import dev.stowage.volume.codec.Frame;
import java.util.Optional;

/** Frames the log entries or the checkpoint parts of a family, encrypted if it has a key. Each opens only in its own object. */
record Envelope(Optional<FamilyKey> key, Frame.Kind plain, Frame.Kind encrypted, FamilyKey.Purpose purpose) {
    static Envelope ofEntries(Optional<FamilyKey> key) {
        return new Envelope(key, Frame.Kind.LOG_ENTRY, Frame.Kind.ENCRYPTED_LOG_ENTRY, FamilyKey.Purpose.LOG);
    }

    static Envelope ofCheckpoints(Optional<FamilyKey> key) {
        return new Envelope(
                key, Frame.Kind.CHECKPOINT_PART, Frame.Kind.ENCRYPTED_CHECKPOINT_PART, FamilyKey.Purpose.CHECKPOINT);
    }

    byte[] wrap(ObjectId object, byte[] payload) {
        return key.isEmpty()
                ? Frame.wrap(plain, payload)
                : Frame.wrap(encrypted, key.get().seal(purpose, object.name().getBytes(UTF_8), payload));
    }

    byte[] unwrap(ObjectId object, byte[] bytes, int offset) {
        return key.isEmpty()
                ? Frame.unwrap(plain, bytes, offset)
                : key.get().open(purpose, object.name().getBytes(UTF_8), Frame.unwrap(encrypted, bytes, offset));
    }
}
