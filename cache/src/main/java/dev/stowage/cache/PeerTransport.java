package dev.stowage.cache;

import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;
import javax.net.ServerSocketFactory;
import javax.net.SocketFactory;
import org.jspecify.annotations.Nullable;

/**
 * Makes the sockets between peers.
 *
 * @param tls what to lay over each socket, or null for nothing
 */
public record PeerTransport(
        SocketFactory clients,
        ServerSocketFactory servers,
        @Nullable PeerTls tls) {
    private static final int BACKLOG = 1024;

    /** The factories of an {@code SSLContext} fit. */
    public PeerTransport(SocketFactory clients, ServerSocketFactory servers) {
        this(clients, servers, null);
    }

    public static PeerTransport plain() {
        return new PeerTransport(SocketFactory.getDefault(), ServerSocketFactory.getDefault());
    }

    /** Mutual TLS. Until it has certificates, this node neither calls nor answers a peer. */
    public static PeerTransport secure(PeerTls tls) {
        return new PeerTransport(SocketFactory.getDefault(), ServerSocketFactory.getDefault(), tls);
    }

    Socket unconnected() throws IOException {
        return usesChannels() ? SocketChannel.open().socket() : clients.createSocket();
    }

    ServerSocket listen(InetSocketAddress address) throws IOException {
        if (!usesChannels()) {
            return servers.createServerSocket(address.getPort(), BACKLOG, address.getAddress());
        }
        ServerSocket listener = ServerSocketChannel.open().socket();
        try {
            listener.bind(new InetSocketAddress(address.getAddress(), address.getPort()), BACKLOG);
            return listener;
        } catch (IOException e) {
            Wire.closeQuietly(listener);
            throw e;
        }
    }

    /** A channel takes the buffers of a {@link TlsLayer} without a copy. */
    private boolean usesChannels() {
        return tls != null
                && clients.equals(SocketFactory.getDefault())
                && servers.equals(ServerSocketFactory.getDefault());
    }

    /** Does no I/O yet. */
    Wire over(Socket connected, boolean caller) throws IOException {
        return new Wire(connected, tls == null ? null : tls.over(connected, caller));
    }
}
