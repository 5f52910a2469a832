package dev.stowage.sync;

import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;

/** Exactly so many bytes of a stream. A check runs after the last was read, and before it is handed out. */
public final class RangeStream extends InputStream {
    /** Throws if the bytes that were read cannot be trusted. */
    public interface Check {
        void run() throws IOException;
    }

    private final InputStream source;
    private final Check check;
    private long remaining;

    public RangeStream(InputStream source, long length, Check check) {
        this.source = source;
        this.remaining = length;
        this.check = check;
    }

    @Override
    public int read() throws IOException {
        byte[] one = new byte[1];
        return readNBytes(one, 0, 1) == 0 ? -1 : Byte.toUnsignedInt(one[0]);
    }

    @Override
    public int read(byte[] buffer, int offset, int length) throws IOException {
        if (remaining == 0) {
            return length == 0 ? 0 : -1;
        }
        int count = source.read(buffer, offset, (int) Math.min(length, remaining));
        if (count < 0 || count == remaining) {
            check.run();
        }
        if (count < 0) {
            throw new EOFException("the transfer ended " + remaining + " bytes early");
        }
        remaining -= count;
        return count;
    }

    @Override
    public void close() throws IOException {
        source.close();
    }
}
