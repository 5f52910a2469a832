package dev.stowage.volume.sim;

import dev.stowage.ceph.Mutation;
import dev.stowage.ceph.ObjectId;
import dev.stowage.ceph.ObjectStore;
import dev.stowage.ceph.ObjectStoreException;
import java.lang.foreign.MemorySegment;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.OptionalLong;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.function.Consumer;
import java.util.function.Supplier;

/** One process's way to Ceph. It delays and reorders calls, loses them and their answers, and delivers some late. */
final class Link implements ObjectStore {
    private static final Duration TIMEOUT = Duration.ofSeconds(3);

    private final Simulator simulator;
    private final ObjectStore ceph;
    private final Weather weather;
    private boolean dead;

    /** The state of a node's network, which outlives its processes. */
    static final class Weather {
        Duration latency = Duration.ofMillis(2);
        double loss;
        boolean cut;
    }

    Link(Simulator simulator, ObjectStore ceph, Weather weather) {
        this.simulator = simulator;
        this.ceph = ceph;
        this.weather = weather;
    }

    @Override
    public CompletableFuture<Void> mutate(ObjectId id, Mutation... steps) {
        return carry(() -> ceph.mutate(id, steps));
    }

    @Override
    public CompletableFuture<OptionalLong> mutateVersioned(ObjectId id, Mutation... steps) {
        return carry(() -> ceph.mutateVersioned(id, steps));
    }

    @Override
    public CompletableFuture<Contents> get(ObjectId id, long offset, int maxLength) {
        return carry(() -> ceph.get(id, offset, maxLength));
    }

    @Override
    public CompletableFuture<Integer> read(ObjectId id, long offset, MemorySegment into, String host) {
        MemorySegment own = MemorySegment.ofArray(new byte[(int) into.byteSize()]);
        return carry(() -> ceph.read(id, offset, own, host)).thenApply(count -> {
            into.copyFrom(own);
            return count;
        });
    }

    @Override
    public void list(String pool, Consumer<String> names) {
        ObjectStoreException.await(carry(() -> {
                    List<String> all = new ArrayList<>();
                    ceph.list(pool, all::add);
                    return CompletableFuture.completedFuture(all);
                }))
                .forEach(names);
    }

    @Override
    public CompletableFuture<Void> settle(String pool) {
        return carry(() -> ceph.settle(pool));
    }

    @Override
    public CompletableFuture<Watch> watch(ObjectId id, Listener listener) {
        return carry(() -> ceph.watch(id, message -> {
            CompletableFuture<byte[]> reply = new CompletableFuture<>();
            send(() -> {
                if (!dead) {
                    var _ = listener.onMessage(message).thenAccept(answer -> send(() -> reply.complete(answer)));
                }
            });
            return reply;
        }));
    }

    @Override
    public CompletableFuture<List<byte[]>> broadcast(ObjectId id, byte[] message, Duration timeout) {
        return carry(() -> ceph.broadcast(id, message, timeout));
    }

    /** The process has died. What it had sent may still arrive. */
    @Override
    public void close() {
        dead = true;
    }

    private <T> CompletableFuture<T> carry(Supplier<CompletableFuture<T>> call) {
        CompletableFuture<T> answer = new CompletableFuture<>();
        Runnable timeOut = () -> answer.completeExceptionally(
                new ObjectStoreException(ObjectStoreException.Kind.UNAVAILABLE, "No answer."));
        simulator.after(TIMEOUT, timeOut);
        send(() -> {
            var _ = CompletableFuture.completedFuture(true)
                    .thenCompose(_ -> call.get())
                    .whenComplete((result, failure) -> send(() -> {
                        if (failure == null) {
                            answer.complete(result);
                        } else {
                            answer.completeExceptionally(
                                    failure instanceof CompletionException ? failure.getCause() : failure);
                        }
                    }));
        });
        return answer;
    }

    private void send(Runnable arrival) {
        boolean troubled = weather.cut || simulator.random().nextDouble() < weather.loss;
        if (dead || (troubled && simulator.random().nextInt(3) > 0)) {
            return;
        }
        Duration late = troubled ? TIMEOUT.plus(simulator.upTo(Duration.ofSeconds(40))) : Duration.ZERO;
        simulator.after(late.plus(weather.latency).plus(simulator.upTo(weather.latency)), arrival);
    }
}
