package dev.stowage.cache;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.ByteBuffer;

/**
 * A socket to lie beneath TLS, which by itself makes one system call to write each record of 16 KiB and two to read it.
 * Here full records travel in batches.
 *
 * <p>It relies on one thread at a time taking turns with the other end: what is held back is sent before the next read.
 * A buffer is made for a long message and lives until the next turn, so connections that carry only heartbeats have none.
 */
final class BatchingSocket extends Socket {
    private static final int FULL_RECORD_BYTES = 16 << 10;

    /** The most that the JDK passes to the kernel at once. */
    private static final int BATCH_BYTES = 128 << 10;

    private static final ByteBuffer NONE = ByteBuffer.allocate(0);

    private ByteBuffer unread = NONE;
    private ByteBuffer unsent = NONE;

    /** Accepts connections as {@link BatchingSocket}s. */
    static final class Listener extends ServerSocket {
        Listener(InetSocketAddress address, int backlog) throws IOException {
            super(address.getPort(), backlog, address.getAddress());
        }

        @Override
        public Socket accept() throws IOException {
            Socket socket = new BatchingSocket();
            implAccept(socket);
            return socket;
        }
    }

    private void send() throws IOException {
        if (unsent.position() > 0) {
            super.getOutputStream().write(unsent.array(), 0, unsent.position());
            unsent.clear();
        }
    }

    @Override
    public InputStream getInputStream() throws IOException {
        InputStream wire = super.getInputStream();
        return new InputStream() {
            @Override
            public int read() throws IOException {
                byte[] one = new byte[1];
                return read(one, 0, 1) < 0 ? -1 : Byte.toUnsignedInt(one[0]);
            }

            @Override
            public int read(byte[] into, int offset, int length) throws IOException {
                send();
                unsent = NONE;
                if (!unread.hasRemaining()) {
                    if (unread.capacity() == 0 && length < FULL_RECORD_BYTES) {
                        return wire.read(into, offset, length);
                    }
                    unread = unread.capacity() > 0
                            ? unread
                            : ByteBuffer.allocate(BATCH_BYTES).limit(0);
                    int count = wire.read(unread.array());
                    if (count < 0) {
                        return count;
                    }
                    unread.clear().limit(count);
                }
                int count = Math.min(length, unread.remaining());
                unread.get(into, offset, count);
                return count;
            }

            @Override
            public int available() throws IOException {
                return unread.hasRemaining() ? unread.remaining() : wire.available();
            }
        };
    }

    @Override
    public OutputStream getOutputStream() throws IOException {
        OutputStream wire = super.getOutputStream();
        return new OutputStream() {
            @Override
            public void write(int one) throws IOException {
                write(new byte[] {(byte) one}, 0, 1);
            }

            @Override
            public void write(byte[] bytes, int offset, int length) throws IOException {
                unread = unread.hasRemaining() ? unread : NONE;
                if (length < FULL_RECORD_BYTES || length > BATCH_BYTES) {
                    send();
                    wire.write(bytes, offset, length);
                    return;
                }
                unsent = unsent.capacity() > 0 ? unsent : ByteBuffer.allocate(BATCH_BYTES);
                if (length > unsent.remaining()) {
                    send();
                }
                unsent.put(bytes, offset, length);
            }
        };
    }
}
