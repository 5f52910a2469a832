package dev.stowage.volume.log;

import dev.stowage.volume.codec.Decoder;
import dev.stowage.volume.codec.Encoder;
import dev.stowage.volume.codec.Frame;
import dev.stowage.volume.meta.Cursor;
import java.lang.foreign.MemorySegment;

/**
 * Where a new replica starts: a checkpoint, and the cursor that it was taken at. A new log has one of no parts.
 *
 * @param bytes the size of the checkpoint's parts together
 * @param format2 whether a reader of format 1 would misread the checkpoint or the log
 * @param format3 whether a reader of format 2 would too
 */
public record Head(
        String pool, long checkpoint, int parts, long bytes, Cursor cursor, boolean format2, boolean format3) {
    public Head(String pool, long checkpoint, int parts, long bytes, Cursor cursor, boolean format2) {
        this(pool, checkpoint, parts, bytes, cursor, format2, false);
    }

    public Head(String pool, long checkpoint, int parts, long bytes, Cursor cursor) {
        this(pool, checkpoint, parts, bytes, cursor, false);
    }

    MemorySegment frame() {
        Encoder out = new Encoder()
                .text(pool)
                .number(checkpoint)
                .number(parts)
                .number(bytes)
                .raw(cursor.row());
        return MemorySegment.ofArray(Frame.wrap(kind(format2, format3), out.toBytes()));
    }

    static Head unframe(byte[] frame) {
        boolean format3 = frame.length > 0 && frame[0] == 3;
        boolean format2 = format3 || (frame.length > 0 && frame[0] == 2);
        Decoder in = new Decoder(Frame.unwrap(kind(format2, format3), frame, 0));
        return new Head(in.text(), in.number(), in.count(), in.number(), Cursor.decode(in), format2, format3);
    }

    private static Frame.Kind kind(boolean format2, boolean format3) {
        return format3 ? Frame.Kind.LOG_HEAD_3 : format2 ? Frame.Kind.LOG_HEAD_2 : Frame.Kind.LOG_HEAD;
    }
}
