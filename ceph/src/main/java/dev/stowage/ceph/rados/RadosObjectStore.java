package dev.stowage.ceph.rados;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;

import dev.stowage.ceph.Arguments;
import dev.stowage.ceph.Credentials;
import dev.stowage.ceph.Mutation;
import dev.stowage.ceph.ObjectId;
import dev.stowage.ceph.ObjectStore;
import dev.stowage.ceph.ObjectStoreException;
import java.lang.System.Logger.Level;
import java.lang.foreign.MemorySegment;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** An {@link ObjectStore} on a Ceph cluster. */
public final class RadosObjectStore implements ObjectStore {
    /** Longer than the 20 s or so that Ceph takes to notice a dead OSD and move on. */
    private static final Duration TIMEOUT = Duration.ofSeconds(30);

    private static final Duration IDLE_LIMIT = Duration.ofMinutes(2);

    private static final System.Logger LOG = System.getLogger(RadosObjectStore.class.getName());

    private final Connector connector;
    private final Connections connections;
    private final String namespace;
    private final Duration timeout;
    private final boolean ownsConnections;

    RadosObjectStore(Credentials credentials, String namespace, Duration timeout, Duration idleLimit) {
        this.connector = new Connector(credentials, timeout);
        this.connections = new Connections(connector, idleLimit);
        this.namespace = namespace;
        this.timeout = timeout;
        this.ownsConnections = true;
    }

    private RadosObjectStore(RadosObjectStore owner, String namespace) {
        this.connector = owner.connector;
        this.connections = owner.connections;
        this.namespace = namespace;
        this.timeout = owner.timeout;
        this.ownsConnections = false;
    }

    /**
     * Returns at once. The store connects in the background when first used, and again whenever that has failed, so a
     * wrong key or a cluster that is down shows in the calls. Each call may take 30 s.
     */
    public static RadosObjectStore connect(Credentials credentials, String namespace) {
        return connect(credentials, namespace, TIMEOUT);
    }

    /** As {@link #connect(Credentials, String)}, with another limit for each call, in whole seconds. */
    public static RadosObjectStore connect(Credentials credentials, String namespace, Duration timeout) {
        return new RadosObjectStore(credentials, namespace, Arguments.wholeSeconds(timeout), IDLE_LIMIT);
    }

    /** Another namespace, on this store's connections. It lasts until this store is closed, and needs no closing. */
    public ObjectStore inNamespace(String other) {
        return new RadosObjectStore(this, other);
    }

    @Override
    @SuppressWarnings("NullAway") // The only value of Void is null.
    public CompletableFuture<Void> mutate(ObjectId id, Mutation... steps) {
        return mutateVersioned(id, steps).thenAccept(_ -> {});
    }

    @Override
    public CompletableFuture<OptionalLong> mutateVersioned(ObjectId id, Mutation... steps) {
        Arguments.checkMutation(id, steps);
        return connections.with(
                null, connection -> new WriteCall(id, steps).start(connection.pool(id.pool(), namespace), timeout));
    }

    @Override
    public CompletableFuture<Contents> get(ObjectId id, long offset, int maxLength) {
        Arguments.checkRange(id, offset, maxLength);
        ReadCall.Receiver<Contents> receiver =
                (bytes, size, version) -> new Contents(bytes.toArray(JAVA_BYTE), size, version);
        return connections.with(
                null,
                connection -> new ReadCall<>(id, offset, maxLength, false, receiver)
                        .start(connection.pool(id.pool(), namespace), timeout));
    }

    @Override
    public CompletableFuture<Integer> read(ObjectId id, long offset, MemorySegment into, @Nullable String host) {
        Arguments.checkRead(id, offset, into);
        CompletableFuture<Integer> first = readOnce(id, offset, into, host);
        return host == null
                ? first
                : first.exceptionallyCompose(failure -> readOnce(id, offset, into, null)
                        .thenApply(count -> {
                            LOG.log(
                                    Level.WARNING,
                                    "The primary served a read meant for {0}. {1}",
                                    host,
                                    failure.getMessage());
                            return count;
                        }));
    }

    private CompletableFuture<Integer> readOnce(ObjectId id, long offset, MemorySegment into, @Nullable String host) {
        Destination destination = new Destination(into);
        ReadCall.Receiver<Integer> receiver = (bytes, _, _) -> destination.fill(bytes);
        return connections
                .with(
                        host,
                        connection -> new ReadCall<>(id, offset, into.byteSize(), host != null, receiver)
                                .start(connection.pool(id.pool(), namespace), timeout))
                .whenComplete((_, _) -> destination.giveBack());
    }

    @Override
    public void list(String pool, Consumer<String> names) {
        Connection connection = connections.borrow(null);
        try {
            PoolContext context = connection.pool(pool, namespace);
            ObjectStoreException.await(Background.within(timeout, context.opened(), () -> "Listing " + pool));
            context.list(names);
        } finally {
            connection.release();
        }
    }

    /**
     * A replica learns how far its peers have committed only from later writes to its placement group, and lags by two.
     * So each group gets three: an object is made, changed and removed. Making and removing it in one step would not
     * count as a write. The names are fixed, so what a crash leaves goes with the next call.
     */
    @Override
    public CompletableFuture<Void> settle(String pool) {
        return Monitors.send(connector, connections, "osd pool get", Map.of("pool", pool, "var", "pg_num"), new byte[0])
                .thenCompose(reply -> {
                    if (reply.notFound()) {
                        throw Errno.noPool(pool);
                    }
                    List<String> names = PlacementGroups.oneNameInEach(
                            namespace, reply.json().required("pg_num").asInt());
                    return CompletableFuture.allOf(names.stream()
                            .map(name -> new ObjectId(pool, name))
                            .map(this::nudge)
                            .toArray(CompletableFuture<?>[]::new));
                });
    }

    private CompletableFuture<Void> nudge(ObjectId id) {
        Mutation touch = new Mutation.Replace(MemorySegment.ofArray(new byte[1]));
        // The last touch lets the removal pass when another caller's came first.
        return mutate(id, touch)
                .thenCompose(_ -> mutate(id, touch))
                .thenCompose(_ -> mutate(id, touch, new Mutation.Remove()));
    }

    @Override
    public CompletableFuture<Watch> watch(ObjectId id, Listener listener) {
        return connections.with(
                null,
                connection -> new RadosWatch(connections, connection.pool(id.pool(), namespace), id, listener, timeout)
                        .start());
    }

    @Override
    public CompletableFuture<List<byte[]>> broadcast(ObjectId id, byte[] message, Duration replyTimeout) {
        Duration wait = Arguments.wholeSeconds(replyTimeout);
        return connections.with(
                null,
                connection -> new NotifyCall(id, message, wait)
                        .start(connection.pool(id.pool(), namespace), timeout.plus(wait)));
    }

    int openConnections() {
        return connections.count();
    }

    /** Ends the watches and refuses new calls. Calls in flight run to their end. */
    @Override
    public void close() {
        if (!ownsConnections) {
            return;
        }
        RadosWatch.closeAll(connections);
        connections.close();
        RadosWatch.closeAll(connections); // Those that raced with the first pass.
    }
}
