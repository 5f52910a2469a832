package dev.stowage.e2e.bench;

import dev.stowage.localceph.StepFailedException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.OptionalInt;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;

/** The threads of one tenant in one site. Each reads one file after another. */
final class Readers {
    static final long UNLIMITED = Long.MAX_VALUE;

    /** Limited readers that fell behind may make up this much. */
    private static final Duration CATCH_UP = Duration.ofSeconds(1);

    private static final int ALIGNMENT = 4096;

    private final DataSet data;
    private final Load.Choices choices;
    private final long limitBitsPerSecond;
    private final long startNanos = System.nanoTime();
    private final AtomicLong nextTurnNanos = new AtomicLong(startNanos);
    private final AtomicLong bytes = new AtomicLong();
    private final List<CompletableFuture<?>> threads = new ArrayList<>();
    private volatile boolean stopped;

    Readers(DataSet data, Load.Choices choices, long limitBitsPerSecond) {
        this.data = data;
        this.choices = choices;
        this.limitBitsPerSecond = limitBitsPerSecond;
    }

    void addThread(Path mount) {
        threads.add(CompletableFuture.runAsync(
                () -> read(mount), task -> Thread.ofPlatform().daemon().start(task)));
    }

    Count count() {
        return Count.now(bytes.get());
    }

    void stop() {
        stopped = true;
    }

    /** Waits for the reads in flight, and throws if any read failed. */
    void join() {
        threads.forEach(CompletableFuture::join);
    }

    private void read(Path mount) {
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment buffer = arena.allocate(data.requestBytes(), ALIGNMENT);
            while (!stopped) {
                readFile(mount, choices.next(Duration.ofNanos(System.nanoTime() - startNanos)), buffer);
            }
        }
    }

    private void readFile(Path mount, int number, MemorySegment buffer) {
        Path path = data.file(mount, number);
        try (var file = new DirectFile(path)) {
            OptionalInt spot = choices.spot(data);
            int from = spot.orElse(0);
            int to = spot.isPresent() ? from + DataSet.STAMP_BYTES : data.fileBytes();
            MemorySegment request = buffer.asSlice(0, Math.min(to - from, data.requestBytes()));
            for (int offset = from; offset < to && !stopped; offset += (int) request.byteSize()) {
                awaitTurn(request.byteSize());
                file.read(request, offset);
                if (request.get(ValueLayout.JAVA_LONG, 0) != DataSet.stamp(number, offset)) {
                    throw new StepFailedException(path + " has the wrong bytes at offset " + offset);
                }
                bytes.addAndGet(request.byteSize());
            }
        }
    }

    private void awaitTurn(long requestBytes) {
        if (limitBitsPerSecond != UNLIMITED) {
            long cost = Math.round(requestBytes * 8e9 / limitBitsPerSecond);
            long earliest = System.nanoTime() - CATCH_UP.toNanos();
            sleepUntil(nextTurnNanos.updateAndGet(next -> Math.max(next, earliest) + cost) - cost);
        }
    }

    static void sleepUntil(long nanos) {
        for (long left = nanos - System.nanoTime(); left > 0; left = nanos - System.nanoTime()) {
            LockSupport.parkNanos(left);
        }
    }
}
