package dev.stowage.cache;

import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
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
        return batches() ? new BatchingSocket() : clients.createSocket();
    }

    ServerSocket listen(InetSocketAddress address) throws IOException {
        return batches()
                ? new BatchingSocket.Listener(address, BACKLOG)
                : servers.createServerSocket(address.getPort(), BACKLOG, address.getAddress());
    }

    private boolean batches() {
        return tls != null
                && clients.equals(SocketFactory.getDefault())
                && servers.equals(ServerSocketFactory.getDefault());
    }

    /** Does no I/O yet. */
    Wire over(Socket connected, boolean caller) throws IOException {
        return new Wire(connected, tls == null ? null : tls.over(connected, caller));
    }
}
