package dev.stowage.cache;

import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.Socket;
import java.nio.ByteBuffer;
import java.nio.channels.Channels;
import java.nio.channels.ReadableByteChannel;
import java.nio.channels.SocketChannel;
import java.nio.channels.WritableByteChannel;
import java.util.function.BooleanSupplier;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.SSLEngineResult;
import javax.net.ssl.SSLEngineResult.HandshakeStatus;
import javax.net.ssl.SSLEngineResult.Status;
import javax.net.ssl.SSLException;

/**
 * TLS on one connection, for one thread at a time. An {@code SSLSocket} makes one system call to write each record of 16
 * KiB and two to read it. Here records travel in batches, and nothing is sent before a batch is full or flushed.
 */
final class TlsLayer {
    /** Takes a request, or the start of a page. */
    private static final int SHORT_MESSAGE_BYTES = 512;

    /** Well below what AES-GCM may safely encrypt under one key (RFC 8446, 5.5). */
    private static final long MOST_BYTES = 64L << 30;

    private static final ByteBuffer NONE = ByteBuffer.allocate(0);

    private final TlsLibrary library;
    private final SSLEngine engine;
    private final BooleanSupplier certificatesCurrent;
    private final ReadableByteChannel source;
    private final WritableByteChannel sink;
    private final int recordBytes;
    private final ByteBuffer shortMessage =
            ByteBuffer.allocate(SHORT_MESSAGE_BYTES).limit(0);

    /** Decrypted and not yet read, from position to limit. */
    private final ByteBuffer plain;

    /** Not yet decrypted, from position to limit. */
    private ByteBuffer received = shortMessage;

    /** Encrypted, up to the position. */
    private ByteBuffer unsent = NONE;

    private long carriedBytes;

    TlsLayer(Socket socket, TlsLibrary library, SSLEngine engine, BooleanSupplier certificatesCurrent)
            throws IOException {
        SocketChannel channel = socket.getChannel();
        this.source = channel != null ? channel : Channels.newChannel(socket.getInputStream());
        this.sink = channel != null ? channel : Channels.newChannel(socket.getOutputStream());
        this.library = library;
        this.engine = engine;
        this.certificatesCurrent = certificatesCurrent;
        this.recordBytes = engine.getSession().getPacketBufferSize();
        this.plain = ByteBuffer.allocate(recordBytes).limit(0);
    }

    /** Whether the certificates that it began with have been replaced, or its keys have served long enough. */
    boolean isOutdated() {
        return carriedBytes > MOST_BYTES || !certificatesCurrent.getAsBoolean();
    }

    /** Shakes hands, and gives the {@link TlsLibrary#channelBinding}. */
    byte[] bind() throws IOException {
        engine.beginHandshake();
        while (respond(engine.getHandshakeStatus()) == HandshakeStatus.NEED_UNWRAP) {
            if (!refillPlain()) {
                throw new EOFException("The peer closed the connection during the TLS handshake");
            }
            if (plain.hasRemaining()) {
                break;
            }
        }
        return library.channelBinding(engine);
    }

    /** Does what the protocol asks for, until that is nothing or more input. */
    private HandshakeStatus respond(HandshakeStatus asked) throws IOException {
        HandshakeStatus status = asked;
        while (status == HandshakeStatus.NEED_TASK || status == HandshakeStatus.NEED_WRAP) {
            Runnable task = engine.getDelegatedTask();
            if (task != null) {
                task.run();
            } else {
                encrypt(ByteBuffer.allocate(0));
            }
            status = engine.getHandshakeStatus();
        }
        send();
        return status;
    }

    private void encrypt(ByteBuffer bytes) throws IOException {
        SSLEngineResult result;
        do {
            if (unsent.remaining() < recordBytes) {
                send();
                unsent = Buffers.borrow();
            }
            result = engine.wrap(bytes, unsent);
            carriedBytes += result.bytesProduced();
            if (result.getStatus() != Status.OK || (result.bytesProduced() == 0 && bytes.hasRemaining())) {
                throw new SSLException("Cannot send over TLS: " + result.getStatus());
            }
        } while (bytes.hasRemaining());
    }

    private void send() throws IOException {
        if (unsent.capacity() > 0) {
            unsent.flip();
            while (unsent.hasRemaining()) {
                sink.write(unsent);
            }
            Buffers.giveBack(unsent);
            unsent = NONE;
        }
    }

    private boolean refillPlain() throws IOException {
        boolean open = decrypt(plain.clear(), false);
        plain.flip();
        return open;
    }

    /**
     * Takes one step, which yields at most one record and perhaps no data. Gives false at the end of the stream.
     *
     * @param much whether a long message is under way
     */
    private boolean decrypt(ByteBuffer into, boolean much) throws IOException {
        if (!received.hasRemaining() && !receive(much)) {
            return false;
        }
        SSLEngineResult result = engine.unwrap(received, into);
        carriedBytes += result.bytesConsumed();
        if (!received.hasRemaining()) {
            receiveInto(shortMessage.limit(0));
        }
        return switch (result.getStatus()) {
            case OK -> {
                var _ = respond(result.getHandshakeStatus());
                yield true;
            }
            case BUFFER_UNDERFLOW -> receive(true);
            case CLOSED -> false;
            case BUFFER_OVERFLOW -> throw new SSLException("A peer sent a TLS record that is too long");
        };
    }

    private boolean receive(boolean much) throws IOException {
        if (much && received.capacity() == SHORT_MESSAGE_BYTES) {
            receiveInto(Buffers.borrow().put(received).flip());
        }
        if (!received.compact().hasRemaining()) {
            throw new SSLException("A peer sent a TLS record that is too long");
        }
        int count = source.read(received);
        received.flip();
        return count >= 0;
    }

    private void receiveInto(ByteBuffer next) {
        Buffers.giveBack(received);
        received = next;
    }

    InputStream input() {
        return new InputStream() {
            @Override
            public int read() throws IOException {
                return awaitPlain() ? Byte.toUnsignedInt(plain.get()) : -1;
            }

            @Override
            public int read(byte[] into, int offset, int length) throws IOException {
                if (length >= recordBytes && !plain.hasRemaining()) {
                    ByteBuffer target = ByteBuffer.wrap(into, offset, length);
                    while (target.position() == offset) {
                        if (!decrypt(target, true)) {
                            return -1;
                        }
                    }
                    return target.position() - offset;
                }
                if (length > 0 && !awaitPlain()) {
                    return -1;
                }
                int count = Math.min(length, plain.remaining());
                plain.get(into, offset, count);
                return count;
            }
        };
    }

    private boolean awaitPlain() throws IOException {
        while (!plain.hasRemaining()) {
            if (!refillPlain()) {
                return false;
            }
        }
        return true;
    }

    /** Each write makes at least one record. */
    OutputStream output() {
        return new OutputStream() {
            @Override
            public void write(int one) throws IOException {
                write(new byte[] {(byte) one}, 0, 1);
            }

            @Override
            public void write(byte[] bytes, int offset, int length) throws IOException {
                encrypt(ByteBuffer.wrap(bytes, offset, length));
            }

            @Override
            public void flush() throws IOException {
                send();
            }
        };
    }

    /** Frees the buffers and the engine's native memory. Sends nothing. */
    void release() {
        receiveInto(shortMessage.limit(0));
        Buffers.giveBack(unsent);
        unsent = NONE;
        engine.closeOutbound();
        try {
            engine.closeInbound();
        } catch (SSLException _) {
            // The peer's farewell is missing. Every message states its length, so none can be cut short unnoticed.
        }
    }
}
