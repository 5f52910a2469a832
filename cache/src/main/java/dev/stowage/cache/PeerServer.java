package dev.stowage.cache;

import dev.stowage.cache.Directory.Announcement;
import dev.stowage.cache.Directory.Location;
import dev.stowage.cache.Directory.Query;
import java.io.IOException;
import java.lang.System.Logger.Level;
import java.net.InetSocketAddress;
import java.net.ProtocolException;
import java.net.ServerSocket;
import java.net.Socket;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/** Answers peers from this node's directory and tiers. It never reads from Ceph on their behalf. */
final class PeerServer implements AutoCloseable {
    private static final System.Logger LOG = System.getLogger(PeerServer.class.getName());
    private static final int MAX_CONNECTIONS = 2048;
    private static final Duration IDLE_LIMIT = Duration.ofSeconds(60);
    private static final int PLATFORM_THREADS = 64;

    /** A connection gives its platform thread back after so many requests in a row for which no reader waits. */
    private static final int QUIET_REQUESTS = 20;

    private final Host host;
    private final Workers workers = new Workers("cache-server", PLATFORM_THREADS);
    private final Map<String, Site> sites;
    private final PageLoader loader;
    private final ServerSocket listener;
    private final Set<Socket> connections = ConcurrentHashMap.newKeySet();
    private final Thread acceptor = Thread.ofVirtual().name("cache-acceptor").unstarted(this::accept);

    PeerServer(Host host, InetSocketAddress address, Map<String, Site> sites, PageLoader loader) throws IOException {
        this.host = host;
        this.sites = sites;
        this.loader = loader;
        this.listener = host.transport().listen(address);
    }

    void start() {
        acceptor.start();
    }

    InetSocketAddress address() {
        return new InetSocketAddress(listener.getInetAddress(), listener.getLocalPort());
    }

    private void accept() {
        while (!listener.isClosed()) {
            try {
                Socket socket = listener.accept();
                if (connections.size() >= MAX_CONNECTIONS) {
                    socket.close();
                } else {
                    connections.add(socket);
                    Thread.ofVirtual().name("cache-server").start(() -> greet(socket));
                }
            } catch (IOException e) {
                if (!listener.isClosed()) {
                    LOG.log(Level.WARNING, "Cannot accept a peer: {0}", e.toString());
                    LockSupport.parkNanos(Duration.ofSeconds(1).toNanos());
                }
            }
        }
        connections.forEach(Wire::closeQuietly);
    }

    private void greet(Socket socket) {
        try {
            new Connection(socket, host.transport().over(socket, false)).run();
        } catch (IOException e) {
            LOG.log(Level.DEBUG, "Refusing the connection from {0}: {1}", socket.getRemoteSocketAddress(), e);
            Wire.closeQuietly(socket);
            connections.remove(socket);
        }
    }

    /** Most connections carry only heartbeats, on a virtual thread. One moves to the {@link Workers} while it carries reads. */
    private final class Connection implements Runnable {
        private final Socket socket;
        private final Wire wire;
        private Handshake.@Nullable Caller caller;
        private int quietRequests = QUIET_REQUESTS;

        Connection(Socket socket, Wire wire) {
            this.socket = socket;
            this.wire = wire;
        }

        @Override
        public void run() {
            boolean moved = false;
            try {
                if (serveUntilMove()) {
                    if (isBusy()) {
                        workers.execute(this);
                    } else {
                        Thread.ofVirtual().name("cache-server").start(this);
                    }
                    moved = true;
                }
            } catch (IOException e) {
                LOG.log(Level.DEBUG, "Closing the connection from {0}: {1}", socket.getRemoteSocketAddress(), e);
            } finally {
                if (!moved) {
                    connections.remove(socket);
                    wire.close();
                }
            }
        }

        private boolean isBusy() {
            return quietRequests < QUIET_REQUESTS;
        }

        /** Gives false when the connection has ended. */
        private boolean serveUntilMove() throws IOException {
            if (caller == null) {
                caller = wire.within(host.timeout(), w -> Handshake.answer(w, host.name(), sites::get));
            }
            Site site = caller.site();
            Member member = site.calledBy(caller.name());
            boolean busy = isBusy();
            while (busy == isBusy()) {
                if (!wire.within(IDLE_LIMIT, _ -> serveOne(site, member))) {
                    return false;
                }
            }
            return true;
        }

        private boolean serveOne(Site site, Member member) throws IOException {
            int request = wire.in.read();
            if (request < 0 || site.isClosed() || wire.isOutdated()) {
                return false;
            }
            boolean awaited = request == Wire.READ || request == Wire.LOCATE;
            quietRequests = awaited ? 0 : Math.min(QUIET_REQUESTS, quietRequests + 1);
            answer(request, wire, site, member);
            return true;
        }
    }

    private void answer(int request, Wire wire, Site site, Member member) throws IOException {
        String store = site.store();
        switch (request) {
            case Wire.PING -> {
                wire.writeStanding(member.standing());
                wire.out.writeLong(member.ping());
            }
            case Wire.ANNOUNCE ->
                wire.writeKeys(member.announce(new Announcement(
                        wire.in.readBoolean(), wire.readKeys(store), wire.readKeys(store), wire.in.readLong())));
            case Wire.RELEASE -> wire.out.writeBoolean(member.release(wire.readKey(store)));
            case Wire.CENSUS -> {
                Directory.Census census = member.census(wire.readKeys(store));
                for (List<String> holders : census.holders()) {
                    wire.writeNames(holders);
                }
                wire.out.writeLong(census.fingerprint());
            }
            case Wire.KEEP -> {
                Delivery.Outcome outcome = member.keep(
                        wire.readDelivery(store), wire.in.readBoolean() ? wire.readSized(Wire.MAX_PAGE_BYTES) : null);
                wire.writeStanding(member.standing());
                wire.out.writeUTF(outcome.name());
            }
            case Wire.DISCARD -> {
                member.discard(wire.readKey(store));
                wire.out.writeBoolean(true);
            }
            case Wire.SAMPLE -> wire.writeSized(member.sample().toBytes());
            case Wire.LOCATE -> {
                Location location = member.locate(new Query(wire.readKey(store), wire.readNames(), wire.in.readLong()));
                wire.writeNames(location.members());
                wire.out.writeUTF(location.basis().name());
            }
            case Wire.BOOK -> wire.out.writeLong(member.book(wire.readChoice(Pacer.Traffic.class)));
            case Wire.READ -> {
                try (Scratch scratch = new Scratch()) {
                    sendPage(wire, site, wire.readKey(store), wire.in.readInt(), wire.in.readBoolean(), scratch);
                }
            }
            default -> throw new ProtocolException("Unknown request " + request);
        }
        wire.out.flush();
    }

    private void sendPage(Wire wire, Site site, PageKey key, int length, boolean wait, Scratch scratch)
            throws IOException {
        // Looked up first, because a load ends only after its page has reached the tiers.
        CompletableFuture<byte[]> load = wait && !site.isAwaitingPeer(key) ? loader.running(key) : null;
        byte[] page = readLocal(key, scratch);
        if (page == null && load != null) {
            try {
                // Short of the caller's timeout, so that it can tell a slow Ceph from a stalled peer.
                page = load.get(host.timeout().toNanos() / 4, TimeUnit.NANOSECONDS);
            } catch (TimeoutException e) {
                wire.out.write(Wire.FETCHING);
                return;
            } catch (ExecutionException e) {
                LOG.log(Level.DEBUG, "A peer waited for a page that could not be fetched", e);
            } catch (InterruptedException e) {
                Thread.currentThread().interrupt();
            }
        }
        if (page != null && page.length != length) {
            site.calledBy(host.name()).discard(key);
        }
        if (page == null || page.length != length) {
            wire.out.write(Wire.MISSING);
        } else {
            host.disk().markSpare(key);
            site.announceNow(key);
            host.activity(key.store()).predictor().queried(key);
            wire.out.write(Wire.FOUND);
            wire.out.write(page);
        }
    }

    private byte @Nullable [] readLocal(PageKey key, Scratch scratch) {
        for (LocalTier tier : host.tiers()) {
            byte[] page = tier.readUnbounded(key, scratch);
            if (page != null) {
                return page;
            }
        }
        return null;
    }

    /** Returns once the port is free. */
    @Override
    public void close() {
        Wire.closeQuietly(listener);
        workers.close();
        try {
            acceptor.join();
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }
}
