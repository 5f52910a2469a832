package dev.stowage.volume.log;

import dev.stowage.volume.codec.Decoder;
import dev.stowage.volume.codec.Encoder;
import java.util.Arrays;

/** Whole frames of one segment as they are stored, from a position of the log on. It saves a mount that gets it a read. */
@SuppressWarnings("ArrayRecordComponent") // Never compared.
public record Excerpt(long position, byte[] bytes) {
    public static final Excerpt NONE = new Excerpt(0, new byte[0]);

    private static final int MOST_BYTES = 96 << 10;

    /** This and the next if they adjoin and are small, and otherwise the next alone if that is. */
    Excerpt then(Excerpt next) {
        if (next.position != position + bytes.length || bytes.length + next.bytes.length > MOST_BYTES) {
            return next.bytes.length > MOST_BYTES ? NONE : next;
        }
        return new Excerpt(position, new Encoder().raw(bytes).raw(next.bytes).toBytes());
    }

    /** The bytes from a position on; none if that lies outside. */
    byte[] from(long start) {
        return start < position || start - position >= bytes.length
                ? NONE.bytes
                : Arrays.copyOfRange(bytes, (int) (start - position), bytes.length);
    }

    public void encode(Encoder out) {
        out.number(position).bytes(bytes);
    }

    public static Excerpt decode(Decoder in) {
        return new Excerpt(in.number(), in.bytes());
    }
}
