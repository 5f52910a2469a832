package dev.stowage.cache;

import dev.stowage.cache.Directory.Announcement;
import dev.stowage.cache.Directory.Basis;
import dev.stowage.cache.Directory.Census;
import dev.stowage.cache.Directory.Location;
import dev.stowage.cache.Directory.Query;
import dev.stowage.cache.sizing.ReadSample;
import java.io.IOException;
import java.lang.System.Logger.Level;
import java.net.ProtocolException;
import java.net.Socket;
import java.net.SocketTimeoutException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.BlockingDeque;
import java.util.concurrent.LinkedBlockingDeque;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;

/** Calls to one peer about one store. A peer that fails a call is down until it answers another. */
final class PeerLink implements Member, AutoCloseable {
    private static final System.Logger LOG = System.getLogger(PeerLink.class.getName());
    private static final int MAX_IDLE_CONNECTIONS = 32;
    private static final Duration LONGEST_BOOKING = Duration.ofMinutes(1);

    private final Peer peer;
    private final Site site;
    private final Host host;
    private final BlockingDeque<Wire> idle = new LinkedBlockingDeque<>(MAX_IDLE_CONNECTIONS);
    private final AtomicBoolean up = new AtomicBoolean(true);
    private volatile Standing standing = Standing.UNKNOWN;
    private volatile boolean estranged;
    private volatile boolean closed;

    @SuppressWarnings("ArrayRecordComponent") // Handed over, never compared.
    private record Answer(int status, byte @Nullable [] page) {}

    PeerLink(Peer peer, Site site, Host host) {
        this.peer = peer;
        this.site = site;
        this.host = host;
    }

    Peer peer() {
        return peer;
    }

    boolean isUp() {
        return up.get();
    }

    @Override
    public Standing standing() {
        return standing;
    }

    @Override
    public boolean hasAnswered() {
        return !standing.equals(Standing.UNKNOWN);
    }

    /** Whether the peer runs, but the two cannot talk: one lacks a certificate or the key, or is of another release. */
    boolean isEstranged() {
        return estranged && !isUp();
    }

    @Override
    public long ping() throws IOException {
        return call(wire -> {
            wire.out.write(Wire.PING);
            wire.out.flush();
            standing = wire.readStanding();
            return wire.in.readLong();
        });
    }

    @Override
    public List<PageKey> announce(Announcement announcement) throws IOException {
        return call(wire -> {
            wire.out.write(Wire.ANNOUNCE);
            wire.out.writeBoolean(announcement.restart());
            wire.writeKeys(announcement.held());
            wire.writeKeys(announcement.gone());
            wire.out.writeLong(announcement.fingerprint());
            wire.out.flush();
            return wire.readKeys(site.store());
        });
    }

    @Override
    public Location locate(Query query) throws IOException {
        return call(wire -> {
            wire.out.write(Wire.LOCATE);
            wire.writeKey(query.key());
            wire.writeNames(query.tried());
            wire.out.writeLong(query.fingerprint());
            wire.out.flush();
            return new Location(wire.readNames(), wire.readChoice(Basis.class));
        });
    }

    @Override
    public boolean release(PageKey key) throws IOException {
        return ask(Wire.RELEASE, key);
    }

    @Override
    public void discard(PageKey key) throws IOException {
        var _ = ask(Wire.DISCARD, key);
    }

    private boolean ask(int request, PageKey key) throws IOException {
        return call(wire -> {
            wire.out.write(request);
            wire.writeKey(key);
            wire.out.flush();
            return wire.in.readBoolean();
        });
    }

    @Override
    public Census census(List<PageKey> keys) throws IOException {
        return call(wire -> {
            wire.out.write(Wire.CENSUS);
            wire.writeKeys(keys);
            wire.out.flush();
            List<List<String>> holders = new ArrayList<>(keys.size());
            while (holders.size() < keys.size()) {
                holders.add(wire.readNames().stream().map(String::intern).toList());
            }
            return new Census(holders, wire.in.readLong());
        });
    }

    @Override
    public Delivery.Outcome keep(Delivery delivery, byte @Nullable [] page) throws IOException {
        return call(wire -> {
            wire.out.write(Wire.KEEP);
            wire.writeDelivery(delivery);
            wire.out.writeBoolean(page != null);
            if (page != null) {
                wire.writeSized(page);
            }
            wire.out.flush();
            standing = wire.readStanding();
            return wire.readChoice(Delivery.Outcome.class);
        });
    }

    @Override
    public ReadSample sample() throws IOException {
        byte[] bytes = call(wire -> {
            wire.out.write(Wire.SAMPLE);
            wire.out.flush();
            return wire.readSized(ReadSample.MOST_BYTES);
        });
        try {
            return ReadSample.fromBytes(bytes);
        } catch (IllegalArgumentException e) {
            throw new IOException("Peer " + peer.name() + " sent a sample that cannot be read", e);
        }
    }

    @Override
    public long book(Pacer.Traffic traffic) throws IOException {
        return call(wire -> {
            wire.out.write(Wire.BOOK);
            wire.out.writeUTF(traffic.name());
            wire.out.flush();
            return Math.clamp(wire.in.readLong(), 0, LONGEST_BOOKING.toNanos());
        });
    }

    /**
     * Gives the peer's copy, unverified, or null.
     *
     * @param waitUntilNanos until when to wait for a peer that says that it is fetching the page
     */
    byte @Nullable [] read(PageKey key, int length, long waitUntilNanos) throws IOException {
        Answer answer;
        boolean wait;
        do {
            wait = waitUntilNanos - System.nanoTime() > 0;
            answer = readOnce(key, length, wait);
        } while (wait && answer.status() == Wire.FETCHING);
        return answer.page();
    }

    private Answer readOnce(PageKey key, int length, boolean wait) throws IOException {
        return call(wire -> {
            wire.out.write(Wire.READ);
            wire.writeKey(key);
            wire.out.writeInt(length);
            wire.out.writeBoolean(wait);
            wire.out.flush();
            int status = wire.in.readUnsignedByte();
            return switch (status) {
                case Wire.FOUND -> new Answer(status, wire.readBytes(length));
                case Wire.MISSING, Wire.FETCHING -> new Answer(status, null);
                default -> throw new ProtocolException("Unknown answer " + status);
            };
        });
    }

    private <T> T call(Wire.Exchange<T> exchange) throws IOException {
        try {
            T answer = callOnAnyConnection(exchange);
            if (!up.getAndSet(true)) {
                LOG.log(Level.INFO, "Peer {0} serves store {1}", peer.name(), site.store());
                site.refreshView();
            }
            return answer;
        } catch (IOException e) {
            closeIdle();
            if (up.getAndSet(false) && !closed) {
                LOG.log(Level.INFO, "Skipping peer {0} for store {1}: {2}", peer.name(), site.store(), e);
                site.refreshView();
            }
            throw e;
        }
    }

    private <T> T callOnAnyConnection(Wire.Exchange<T> exchange) throws IOException {
        Wire used = idle.pollFirst();
        if (used != null && used.isOutdated()) {
            used.close();
            closeIdle();
        } else if (used != null) {
            try {
                return callOn(used, exchange);
            } catch (SocketTimeoutException e) {
                throw e;
            } catch (IOException e) {
                LOG.log(Level.DEBUG, "Peer {0} has closed an idle connection: {1}", peer.name(), e);
            }
        }
        Socket socket = connect();
        AtomicBoolean introduced = new AtomicBoolean();
        try {
            return callOn(host.transport().over(socket, true), wire -> {
                Handshake.call(wire, site.store(), site.key(), host.name(), peer.name());
                introduced.set(true);
                estranged = false;
                return exchange.run(wire);
            });
        } catch (IOException e) {
            Wire.closeQuietly(socket);
            estranged = !introduced.get() && !(e instanceof SocketTimeoutException);
            throw e;
        }
    }

    private <T> T callOn(Wire wire, Wire.Exchange<T> exchange) throws IOException {
        boolean kept = false;
        try {
            T answer = wire.within(host.timeout(), exchange);
            kept = idle.offerFirst(wire);
            return answer;
        } finally {
            if (!kept) {
                wire.close();
            }
            if (closed) {
                closeIdle();
            }
        }
    }

    private Socket connect() throws IOException {
        Duration timeout = host.timeout();
        Socket socket = host.transport().unconnected();
        try {
            socket.connect(peer.address(), Math.clamp(timeout.toMillis(), 1, Integer.MAX_VALUE));
            return socket;
        } catch (IOException e) {
            estranged = false;
            Wire.closeQuietly(socket);
            throw e;
        }
    }

    private void closeIdle() {
        Wire wire;
        while ((wire = idle.pollFirst()) != null) {
            wire.close();
        }
    }

    @Override
    public void close() {
        closed = true;
        closeIdle();
    }
}
