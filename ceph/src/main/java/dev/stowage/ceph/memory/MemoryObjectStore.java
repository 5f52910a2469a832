package dev.stowage.ceph.memory;

import dev.stowage.ceph.Arguments;
import dev.stowage.ceph.Mutation;
import dev.stowage.ceph.ObjectId;
import dev.stowage.ceph.ObjectStore;
import dev.stowage.ceph.ObjectStoreException;
import dev.stowage.ceph.ObjectStoreException.Kind;
import java.lang.foreign.MemorySegment;
import java.time.Duration;
import java.util.List;
import java.util.OptionalLong;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

final class MemoryObjectStore implements ObjectStore {
    private final MemoryCluster cluster;
    private final String namespace;
    private volatile boolean closed;

    MemoryObjectStore(MemoryCluster cluster, String namespace) {
        this.cluster = cluster;
        this.namespace = namespace;
    }

    String namespace() {
        return namespace;
    }

    @Override
    public CompletableFuture<Void> mutate(ObjectId id, Mutation... steps) {
        Arguments.checkMutation(id, steps);
        return run(() -> cluster.mutate(namespace, id, steps));
    }

    @Override
    public CompletableFuture<OptionalLong> mutateVersioned(ObjectId id, Mutation... steps) {
        Arguments.checkMutation(id, steps);
        return call(() -> OptionalLong.of(cluster.mutate(namespace, id, steps)));
    }

    @Override
    public CompletableFuture<Contents> get(ObjectId id, long offset, int maxLength) {
        Arguments.checkRange(id, offset, maxLength);
        return call(() -> cluster.read(namespace, id, offset, maxLength, null));
    }

    @Override
    public CompletableFuture<Integer> read(ObjectId id, long offset, MemorySegment into, @Nullable String host) {
        Arguments.checkRead(id, offset, into);
        return call(() -> {
            int length = (int) Math.min(into.byteSize(), Arguments.MAX_OBJECT_BYTES);
            byte[] bytes = cluster.read(namespace, id, offset, length, host).bytes();
            into.copyFrom(MemorySegment.ofArray(bytes));
            return bytes.length;
        });
    }

    @Override
    public void list(String pool, Consumer<String> names) {
        ObjectStoreException.await(call(() -> cluster.names(namespace, pool))).forEach(names);
    }

    @Override
    public CompletableFuture<Void> settle(String pool) {
        return run(() -> cluster.requirePool(pool));
    }

    @Override
    public CompletableFuture<Watch> watch(ObjectId id, Listener listener) {
        return call(() -> cluster.watch(this, id, listener));
    }

    @Override
    public CompletableFuture<List<byte[]>> broadcast(ObjectId id, byte[] message, Duration timeout) {
        return call(() -> cluster.watchesOn(namespace, id)).thenCompose(watches -> {
            List<CompletableFuture<byte[]>> replies =
                    watches.stream().map(watch -> watch.deliver(message)).toList();
            CompletableFuture<Boolean> over = CompletableFuture.allOf(replies.toArray(CompletableFuture<?>[]::new))
                    .handle((_, _) -> true);
            if (!over.isDone()) {
                cluster.schedule(Arguments.wholeSeconds(timeout), () -> over.complete(true));
            }
            return over.thenApply(_ -> replies.stream()
                    .filter(reply -> reply.isDone() && !reply.isCompletedExceptionally())
                    .map(CompletableFuture::join)
                    .toList());
        });
    }

    @Override
    public void close() {
        closed = true;
        cluster.watches().stream().filter(watch -> watch.belongsTo(this)).forEach(MemoryWatch::lose);
    }

    @SuppressWarnings("NullAway") // The only value of Void is null.
    private CompletableFuture<Void> run(Runnable work) {
        return call(() -> {
                    work.run();
                    return true;
                })
                .thenAccept(_ -> {});
    }

    private <T> CompletableFuture<T> call(Supplier<T> work) {
        if (closed) {
            return CompletableFuture.failedFuture(new ObjectStoreException(Kind.FAILED, "The object store is closed"));
        }
        try {
            return CompletableFuture.completedFuture(work.get());
        } catch (ObjectStoreException e) {
            return CompletableFuture.failedFuture(e);
        }
    }
}
