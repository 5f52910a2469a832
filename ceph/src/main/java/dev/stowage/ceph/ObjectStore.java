package dev.stowage.ceph;

import java.lang.foreign.MemorySegment;
import java.time.Duration;
import java.util.List;
import java.util.OptionalLong;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * One RADOS namespace, in every pool that the key reaches. Safe for any number of threads.
 *
 * <p>Every future completes in bounded time, and fails with an {@link ObjectStoreException}. It may complete on a
 * thread of the client library, so what is chained to it must not block. Memory may be on the heap or native.
 */
public interface ObjectStore extends AutoCloseable {
    /** Applies the steps atomically. On success the change is durable on every replica that is up. */
    CompletableFuture<Void> mutate(ObjectId id, Mutation... steps);

    /** As {@link #mutate}, and gives the version that the object then had, if the store can tell. */
    default CompletableFuture<OptionalLong> mutateVersioned(ObjectId id, Mutation... steps) {
        return mutate(id, steps).thenApply(_ -> OptionalLong.empty());
    }

    /** Reads from the primary, and so sees every change that has completed. Past the end there are no bytes. */
    CompletableFuture<Contents> get(ObjectId id, long offset, int maxLength);

    /**
     * Reads an immutable object, and gives the number of bytes read, which is short only at the object's end.
     *
     * @param host the CRUSH bucket whose replica should serve the read, or null for the primary. If it holds no
     *     replica or is down, another replica serves.
     */
    CompletableFuture<Integer> read(ObjectId id, long offset, MemorySegment into, @Nullable String host);

    /** Gives the name of each object of this namespace in a pool, in no order. Blocks. The consumer may block too. */
    void list(String pool, Consumer<String> names);

    /**
     * Makes the replicas of a pool serve reads of all that was written so far. A replica hands reads of a placement
     * group's newest objects back to the primary until later writes arrive. Leaves no object behind.
     */
    CompletableFuture<Void> settle(String pool);

    /** Listens for notifications on an object that exists. */
    CompletableFuture<Watch> watch(ObjectId id, Listener listener);

    /**
     * Sends a message to each watcher of an object, the caller's own included, and gives the replies that came before
     * the timeout. A watcher that stays silent is no failure. The timeout counts in whole seconds, one at least.
     */
    CompletableFuture<List<byte[]>> broadcast(ObjectId id, byte[] message, Duration timeout);

    @Override
    void close();

    /** Bytes of an object, with the size and version that the whole object had when they were read. */
    @SuppressWarnings("ArrayRecordComponent") // Handed over, never compared.
    record Contents(byte[] bytes, long size, long version) {}

    /** Must not block. The reply is sent when the future completes. */
    interface Listener {
        CompletableFuture<byte[]> onMessage(byte[] message);
    }

    interface Watch extends AutoCloseable {
        /** Whether the watch is lost for good, so that the caller needs a new one. Does no I/O. */
        boolean broken();

        /** Does not wait for the cluster. */
        @Override
        void close();
    }
}
