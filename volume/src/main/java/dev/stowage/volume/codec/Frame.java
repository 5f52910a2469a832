package dev.stowage.volume.codec;

import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.stream.Stream;
import java.util.zip.CRC32C;

/**
 * The envelope of every stored record: format version (1 byte), kind (1), length (4), payload, and a CRC-32C (4) of all
 * that precedes it.
 */
public final class Frame {
    /** The version of every record that needs no later one. */
    public static final int FORMAT_VERSION = 1;

    public static final int HEADER_BYTES = 6;
    public static final int OVERHEAD_BYTES = HEADER_BYTES + 4;
    public static final int MAX_PAYLOAD_BYTES = 32 << 20;

    public enum Kind {
        STORE_INDEX('I'),
        STORE('S'),
        LOG_HEAD('H'),
        LOG_ENTRY('L'),
        CHECKPOINT_PART('C'),
        JOURNAL_RECORD('J'),
        /** The head of a log that a reader of format 1 would misread. */
        LOG_HEAD_2('H', 2),
        ENCRYPTED_LOG_ENTRY('L', 2),
        ENCRYPTED_CHECKPOINT_PART('C', 2),
        ENCRYPTED_JOURNAL_RECORD('J', 2),
        /** The head of a log that a reader of format 2 would misread. */
        LOG_HEAD_3('H', 3);

        private final byte code;
        private final byte version;

        Kind(char code) {
            this(code, FORMAT_VERSION);
        }

        Kind(char code, int version) {
            this.code = (byte) code;
            this.version = (byte) version;
        }
    }

    private Frame() {}

    public static byte[] wrap(Kind kind, byte[] payload) {
        if (payload.length > MAX_PAYLOAD_BYTES) {
            throw new IllegalArgumentException(
                    "A record holds at most " + MAX_PAYLOAD_BYTES + " bytes, not " + payload.length);
        }
        ByteBuffer frame = ByteBuffer.allocate(payload.length + OVERHEAD_BYTES);
        frame.put(kind.version).put(kind.code).putInt(payload.length).put(payload);
        return frame.putInt(checksum(frame.array(), 0, frame.position())).array();
    }

    /** A frame whose payload is {@code head} and then {@code body}, for a gathering write that does not copy the body. */
    public static ByteBuffer[] gather(Kind kind, byte[] head, ByteBuffer body) {
        ByteBuffer front = ByteBuffer.allocate(HEADER_BYTES + head.length);
        front.put(kind.version)
                .put(kind.code)
                .putInt(head.length + body.remaining())
                .put(head);
        CRC32C crc = new CRC32C();
        crc.update(front.array());
        crc.update(body.duplicate());
        return new ByteBuffer[] {front.flip(), body, ByteBuffer.allocate(4).putInt(0, (int) crc.getValue())};
    }

    /** The size of the whole frame whose header starts at {@code offset}. */
    public static int size(byte[] bytes, int offset) {
        if (bytes.length - offset < HEADER_BYTES) {
            throw new CorruptDataException("A stored record ends within its header.");
        }
        int length = ByteBuffer.wrap(bytes).getInt(offset + 2);
        if (length < 0 || length > MAX_PAYLOAD_BYTES) {
            throw new CorruptDataException("A stored record claims a length of " + length + " bytes.");
        }
        return length + OVERHEAD_BYTES;
    }

    /** Whether a whole frame with the right checksum starts at {@code offset}. */
    public static boolean isIntact(byte[] bytes, int offset) {
        long room = (long) bytes.length - offset - OVERHEAD_BYTES;
        int length = room < 0 ? -1 : ByteBuffer.wrap(bytes).getInt(offset + 2);
        return length >= 0
                && length <= room
                && ByteBuffer.wrap(bytes).getInt(offset + HEADER_BYTES + length)
                        == checksum(bytes, offset, HEADER_BYTES + length);
    }

    public static byte[] unwrap(Kind kind, byte[] bytes, int offset) {
        int size = size(bytes, offset);
        if (size > bytes.length - offset) {
            throw new CorruptDataException("A stored record of " + size + " bytes is cut short.");
        }
        int end = offset + size - 4;
        if (!isIntact(bytes, offset)) {
            throw new CorruptDataException("A stored record (" + kind + ") fails its checksum.");
        }
        if (bytes[offset] != kind.version
                && Stream.of(Kind.values())
                        .noneMatch(known -> known.code == kind.code && known.version == bytes[offset])) {
            throw new CorruptDataException("A stored record has format version " + bytes[offset]
                    + ", which this release of Stowage does not read. Upgrade it.");
        }
        if (bytes[offset] != kind.version || bytes[offset + 1] != kind.code) {
            throw new CorruptDataException("A stored record is not of the expected kind, " + kind + ".");
        }
        return Arrays.copyOfRange(bytes, offset + HEADER_BYTES, end);
    }

    public static int checksum(byte[] bytes, int offset, int length) {
        CRC32C crc = new CRC32C();
        crc.update(bytes, offset, length);
        return (int) crc.getValue();
    }
}
