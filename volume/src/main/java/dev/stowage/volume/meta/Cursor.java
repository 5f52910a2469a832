package dev.stowage.volume.meta;

import dev.stowage.volume.codec.Decoder;
import dev.stowage.volume.codec.Encoder;
import dev.stowage.volume.kv.View;
import java.util.Optional;

/** The place in the log where the next entry starts. */
public record Cursor(Segment segment, int offset) {
    /** A number that rises along the log. */
    public long position() {
        return (long) segment.number() << 32 | offset;
    }

    public static int segmentOf(long position) {
        return (int) (position >>> 32);
    }

    public static Optional<Cursor> find(View view) {
        return Optional.ofNullable(view.get(Keys.CURSOR))
                .or(() -> Optional.ofNullable(view.get(Keys.CURSOR_2)))
                .or(() -> Optional.ofNullable(view.get(Keys.CURSOR_3)))
                .map(row -> decode(new Decoder(row)));
    }

    public byte[] row() {
        Encoder out = new Encoder();
        segment.encode(out);
        return out.number(offset).toBytes();
    }

    public static Cursor decode(Decoder in) {
        return new Cursor(Segment.decode(in), in.count());
    }
}
