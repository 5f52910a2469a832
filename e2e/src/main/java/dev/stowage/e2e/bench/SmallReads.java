package dev.stowage.e2e.bench;

import dev.stowage.e2e.bench.AgentRequest.Kind;
import java.util.List;
import java.util.SplittableRandom;
import java.util.random.RandomGenerator;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Data for reads of 4 to 128 KiB: the same bytes as files in a volume, and as plain objects beside it. */
record SmallReads(Fleet.Volume volume, int files) {
    static final int FILE_BYTES = 4 << 20;
    static final int LARGEST_READ = 128 << 10;

    private static final int SMALLEST_READ = 4 << 10;
    private static final int SIZES = 6;

    /** A miss fetches a whole page, so pages are of about the size of the mean read. */
    private static final int PAGE_BYTES = 32 << 10;

    private static final long WINDOW_BYTES = 256 << 10;
    private static final int OPERATIONS_PER_FILE = 64;

    static SmallReads write(Fleet fleet, int operations) {
        var data = new SmallReads(
                fleet.newVolume(PAGE_BYTES, WINDOW_BYTES), Math.ceilDiv(operations, OPERATIONS_PER_FILE));
        fleet.start(data.volume, 1, 0, 0, false);
        for (Kind kind : List.of(Kind.CREATE, Kind.PUT)) {
            new Clients(fleet, 1, 2)
                    .run(IntStream.range(0, data.files)
                            .mapToObj(file -> AgentRequest.of(kind, file, 0, FILE_BYTES))
                            .toList());
        }
        return data;
    }

    /** Each agent's cache. */
    long cacheBytes() {
        return (long) files * FILE_BYTES / 15;
    }

    /** So many reads take in the data about one and a half times. */
    List<AgentRequest> warmUp() {
        return random(Kind.READ, 150 * files, 1);
    }

    List<AgentRequest> random(Kind kind, int count, long seed) {
        RandomGenerator random = new SplittableRandom(seed);
        return Stream.generate(() -> next(kind, random)).limit(count).toList();
    }

    AgentRequest next(Kind kind, RandomGenerator random) {
        return next(kind, SMALLEST_READ << random.nextInt(SIZES), random);
    }

    AgentRequest next(Kind kind, int length, RandomGenerator random) {
        return AgentRequest.of(kind, random.nextInt(files), length * random.nextInt(FILE_BYTES / length), length);
    }
}
