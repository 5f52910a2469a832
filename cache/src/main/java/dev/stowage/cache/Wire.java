package dev.stowage.cache;

import java.io.BufferedInputStream;
import java.io.BufferedOutputStream;
import java.io.Closeable;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.lang.System.Logger.Level;
import java.net.ProtocolException;
import java.net.Socket;
import java.net.SocketTimeoutException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A connection between two peers, and the encoding of what it carries. After the {@link Handshake} it belongs to one
 * store, which no message names again, and carries one request and its answer at a time.
 */
final class Wire implements AutoCloseable {
    static final int MAX_PAGE_BYTES = 64 << 20;
    static final int MAX_LIST_LENGTH = 4096;

    // Requests
    static final int PING = 1;
    static final int ANNOUNCE = 2;
    static final int LOCATE = 3;
    static final int READ = 4;
    static final int BOOK = 5;
    static final int RELEASE = 6;
    static final int CENSUS = 7;
    static final int KEEP = 8;
    static final int DISCARD = 9;
    static final int SAMPLE = 10;

    // Answers to READ
    static final int FOUND = 1;
    static final int MISSING = 2;
    static final int FETCHING = 3;

    private static final System.Logger LOG = System.getLogger(Wire.class.getName());

    final DataInputStream in;
    final DataOutputStream out;
    private final Socket socket;
    private final @Nullable TlsLayer tls;

    interface Exchange<T> {
        T run(Wire wire) throws IOException;
    }

    Wire(Socket socket, @Nullable TlsLayer tls) throws IOException {
        this.socket = socket;
        this.tls = tls;
        socket.setTcpNoDelay(true);
        this.in = new DataInputStream(tls == null ? new BufferedInputStream(socket.getInputStream()) : tls.input());
        this.out =
                new DataOutputStream(new BufferedOutputStream(tls == null ? socket.getOutputStream() : tls.output()));
    }

    /** As {@link TlsLayer#bind}; empty without TLS. */
    byte[] bind() throws IOException {
        return tls == null ? new byte[0] : tls.bind();
    }

    /** As {@link TlsLayer#isOutdated}. */
    boolean isOutdated() {
        return tls != null && tls.isOutdated();
    }

    /** Closes the connection if the exchange runs late. A socket's own timeout would bound no write, nor a trickle. */
    <T> T within(Duration limit, Exchange<T> exchange) throws IOException {
        Deadline deadline = Deadline.in(limit, () -> closeQuietly(socket));
        try {
            return exchange.run(this);
        } catch (IOException e) {
            throw deadline.meet() ? e : new SocketTimeoutException("No answer within " + limit.toMillis() + " ms");
        } finally {
            var _ = deadline.meet();
        }
    }

    void writeKey(PageKey key) throws IOException {
        out.writeUTF(key.family());
        out.writeLong(key.block());
        out.writeInt(key.page());
    }

    PageKey readKey(String store) throws IOException {
        String family = in.readUTF();
        // The family becomes part of a file name.
        if (family.isEmpty() || family.length() > 64 || !family.chars().allMatch(Wire::isHexDigit)) {
            throw new ProtocolException("A family id must be 1 to 64 lower-case hexadecimal digits");
        }
        PageKey key = new PageKey(store, family.intern(), in.readLong(), in.readInt());
        if (key.page() < 0) {
            throw new ProtocolException("A page's index must not be negative");
        }
        return key;
    }

    private static boolean isHexDigit(int c) {
        return (c >= '0' && c <= '9') || (c >= 'a' && c <= 'f');
    }

    void writeKeys(Collection<PageKey> keys) throws IOException {
        out.writeInt(keys.size());
        for (PageKey key : keys) {
            writeKey(key);
        }
    }

    List<PageKey> readKeys(String store) throws IOException {
        return readList(wire -> wire.readKey(store));
    }

    void writeNames(Collection<String> names) throws IOException {
        out.writeInt(names.size());
        for (String name : names) {
            out.writeUTF(name);
        }
    }

    List<String> readNames() throws IOException {
        return readList(wire -> wire.in.readUTF());
    }

    void writeStanding(Standing standing) throws IOException {
        out.writeUTF(standing.role().name());
        out.writeLong(standing.room().sizeBytes());
        out.writeLong(standing.room().freeBytes());
        out.writeLong(standing.room().reclaimableBytes());
        out.writeLong(standing.reads());
    }

    Standing readStanding() throws IOException {
        return new Standing(
                readChoice(NodeRole.class),
                new Standing.Room(in.readLong(), in.readLong(), in.readLong()),
                in.readLong());
    }

    void writeDelivery(Delivery delivery) throws IOException {
        writeKey(delivery.key());
        out.writeUTF(delivery.purpose().name());
        out.writeInt(delivery.pins().size());
        for (Pin pin : delivery.pins()) {
            out.writeUTF(pin.label());
            out.writeBoolean(pin.lasting());
        }
    }

    Delivery readDelivery(String store) throws IOException {
        return new Delivery(readKey(store), readChoice(Delivery.Purpose.class), readList(Wire::readPin));
    }

    private Pin readPin() throws IOException {
        String label = in.readUTF();
        if (!Pin.isLabel(label)) {
            throw new ProtocolException("A peer sent a pin whose label cannot be a file name");
        }
        return new Pin(label, in.readBoolean());
    }

    void writeSized(byte[] bytes) throws IOException {
        out.writeInt(bytes.length);
        out.write(bytes);
    }

    byte[] readSized(int mostBytes) throws IOException {
        int length = in.readInt();
        if (length < 0 || length > mostBytes) {
            throw new ProtocolException("At most " + mostBytes + " bytes may be sent here, not " + length);
        }
        return readBytes(length);
    }

    private <T> List<T> readList(Exchange<T> element) throws IOException {
        int length = in.readInt();
        if (length < 0 || length > MAX_LIST_LENGTH) {
            throw new ProtocolException("A list takes at most " + MAX_LIST_LENGTH + " entries, not " + length);
        }
        List<T> list = new ArrayList<>(length);
        for (int i = 0; i < length; i++) {
            list.add(element.run(this));
        }
        return list;
    }

    <T extends Enum<T>> T readChoice(Class<T> type) throws IOException {
        try {
            return Enum.valueOf(type, in.readUTF());
        } catch (IllegalArgumentException e) {
            throw new IOException("A peer sent an unknown " + type.getSimpleName(), e);
        }
    }

    byte[] readBytes(int length) throws IOException {
        byte[] bytes = new byte[length];
        in.readFully(bytes);
        return bytes;
    }

    /** Only for the thread that uses the connection. It sends no farewell, which would wait for a peer that has stopped reading. */
    @Override
    public void close() {
        closeQuietly(socket);
        if (tls != null) {
            tls.release();
        }
    }

    static void closeQuietly(Closeable socket) {
        try {
            socket.close();
        } catch (IOException e) {
            LOG.log(Level.DEBUG, "Cannot close a socket", e);
        }
    }
}
