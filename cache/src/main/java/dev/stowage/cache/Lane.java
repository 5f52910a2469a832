package dev.stowage.cache;

import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * This node's queue for one kind of one store's traffic.
 *
 * <p>A request passes as soon as the node is out of debt, and is paid for afterwards with slots of the site's {@link
 * Timetable}. So a read on an idle node waits for nobody, and a node is ahead by one request at most. One thread runs
 * while there is debt. While the timetable's keeper is silent, the node earns an equal share of the rate.
 */
final class Lane {
    private static final Duration KEEPER_PATIENCE = Duration.ofMillis(100);
    private static final long SILENT = -1;

    private final Keeper keeper;
    private final Queue<Request> queue = new ArrayDeque<>();
    private final PathShares paths = new PathShares();
    private double creditBytes;
    private long bitsPerSecond;
    private long deliveredBytes;
    private boolean paying;

    /** A booking that has not been answered. Only the paying thread uses it. */
    private @Nullable CompletableFuture<Long> booking;

    interface Keeper {
        /** As {@link Timetable#book}. Does not block. */
        CompletableFuture<Long> book();

        /** How many nodes share the rate, this one included. */
        int nodes();
    }

    private record Request(List<Pacer.Part> parts, CompletableFuture<Boolean> passed) {}

    Lane(Keeper keeper) {
        this.keeper = keeper;
    }

    synchronized CompletableFuture<Boolean> acquire(long siteBitsPerSecond, List<Pacer.Part> parts) {
        bitsPerSecond = siteBitsPerSecond;
        if (paying) {
            Request request = new Request(parts, new CompletableFuture<>());
            queue.add(request);
            return request.passed();
        }
        charge(parts);
        if (creditBytes < 0) {
            paying = true;
            Thread.ofVirtual().name("pacer").start(this::pay);
        }
        return CompletableFuture.completedFuture(true);
    }

    private void charge(List<Pacer.Part> parts) {
        creditBytes -= paths.cost(parts);
        parts.forEach(part -> deliveredBytes += part.bytes());
    }

    private void pay() {
        do {
            credit(earn()).forEach(request -> request.passed().complete(true));
        } while (!settled());
    }

    /** Waits, and gives the nanoseconds of the site's rate that this node has earned meanwhile. */
    private long earn() {
        synchronized (this) {
            if (creditBytes >= 0) {
                return 0;
            }
        }
        long start = System.nanoTime();
        CompletableFuture<Long> asked = booking == null ? keeper.book() : booking;
        long wait = asked.exceptionally(_ -> SILENT)
                .completeOnTimeout(SILENT, KEEPER_PATIENCE.toNanos(), TimeUnit.NANOSECONDS)
                .join();
        booking = asked.isDone() ? null : asked;
        if (wait == SILENT) {
            sleepUntil(start + KEEPER_PATIENCE.toNanos());
            return KEEPER_PATIENCE.toNanos() / keeper.nodes();
        }
        sleepUntil(System.nanoTime() + wait);
        return Timetable.SLOT.toNanos();
    }

    private static void sleepUntil(long nanos) {
        for (long left = nanos - System.nanoTime(); left > 0; left = nanos - System.nanoTime()) {
            LockSupport.parkNanos(left);
        }
    }

    /** Gives the requests that may now pass. */
    private synchronized List<Request> credit(long earnedNanos) {
        creditBytes += bitsPerSecond / 8.0 * (earnedNanos / 1e9);
        List<Request> passing = new ArrayList<>();
        while (creditBytes >= 0 && !queue.isEmpty()) {
            Request request = queue.remove();
            if (!request.passed().isCancelled()) {
                charge(request.parts());
                passing.add(request);
            }
        }
        return passing;
    }

    private synchronized boolean settled() {
        paying = creditBytes < 0 || !queue.isEmpty();
        return !paying;
    }

    synchronized long bitsPerSecond() {
        return bitsPerSecond;
    }

    synchronized long deliveredBytes() {
        return deliveredBytes;
    }
}
