package dev.stowage.volume.journal;

import static java.util.Objects.requireNonNull;

import dev.stowage.volume.cipher.FamilyKey;
import dev.stowage.volume.cipher.KeyStream;
import dev.stowage.volume.codec.Frame;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.concurrent.ConcurrentNavigableMap;
import java.util.concurrent.ConcurrentSkipListMap;

/**
 * Encrypts a journal's records by their position, so that any span can be read back alone. A position can be written
 * twice, after a crash or a failed write, so each of those starts a run with a new salt. Each record starts with its salt.
 */
final class JournalCipher {
    private final FamilyKey key;
    private final ConcurrentNavigableMap<Long, Run> runs = new ConcurrentSkipListMap<>();

    /** Where the last record that this process encrypted ends. */
    private long encryptedTo = Long.MAX_VALUE;

    @SuppressWarnings("ArrayRecordComponent") // Never compared.
    private record Run(byte[] salt, KeyStream stream) {}

    JournalCipher(FamilyKey key) {
        this.key = key;
    }

    /** The frame of a record whose payload will lie at a position. */
    ByteBuffer[] frame(long position, byte[] head, ByteBuffer data) {
        Run run = position < encryptedTo ? begin(position, FamilyKey.newSalt()) : runAt(position);
        byte[] body = ByteBuffer.allocate(head.length + data.remaining())
                .put(head)
                .put(data)
                .array();
        encryptedTo = position + FamilyKey.SALT_BYTES + body.length;
        run.stream().apply(position + FamilyKey.SALT_BYTES, body);
        return Frame.gather(Frame.Kind.ENCRYPTED_JOURNAL_RECORD, run.salt(), ByteBuffer.wrap(body));
    }

    /** Decrypts the payload that lies at a position. Records must come in order. */
    byte[] replay(long position, byte[] payload) {
        byte[] salt = Arrays.copyOf(payload, FamilyKey.SALT_BYTES);
        Run run = !runs.isEmpty() && Arrays.equals(runAt(position).salt(), salt)
                ? runAt(position)
                : begin(position, salt);
        byte[] body = Arrays.copyOfRange(payload, salt.length, payload.length);
        run.stream().apply(position + salt.length, body);
        return body;
    }

    /** Decrypts, in place, a part of one record. */
    void decrypt(long position, byte[] bytes) {
        runAt(position).stream().apply(position, bytes);
    }

    private Run begin(long position, byte[] salt) {
        Run run = new Run(salt, key.stream(FamilyKey.Purpose.JOURNAL, salt));
        runs.put(position, run);
        return run;
    }

    private Run runAt(long position) {
        return requireNonNull(runs.floorEntry(position)).getValue();
    }
}
