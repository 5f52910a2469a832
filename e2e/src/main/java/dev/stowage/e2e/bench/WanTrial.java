package dev.stowage.e2e.bench;

import static dev.stowage.e2e.bench.CacheReport.COOPERATIVE;
import static dev.stowage.e2e.bench.CacheReport.LOCAL;
import static dev.stowage.e2e.bench.CacheReport.NO_CACHE;

import dev.stowage.e2e.bench.AgentRequest.Kind;
import dev.stowage.e2e.host.Progress;
import dev.stowage.volume.session.Tuning;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.IntStream;

/** The set-up of D2PS: whole files of 16 sizes behind a WAN, and on each node a seventh of the data as cache. */
final class WanTrial {
    private static final int THREADS = 50;
    private static final int SIZES = 16;
    private static final int SMALLEST = 8 << 10;
    private static final int LARGEST = 5 << 20;
    private static final int OPERATIONS_PER_FILE = 4;

    private final Fleet fleet;
    private final CacheBenchmark.Options options;
    private final Progress progress;
    private final int files;

    WanTrial(Fleet fleet, CacheBenchmark.Options options, Progress progress) {
        this.fleet = fleet;
        this.options = options;
        this.progress = progress;
        this.files = SIZES * Math.ceilDiv(options.operations(), OPERATIONS_PER_FILE * SIZES);
    }

    /** Each size is the same multiple of the one before, rounded to 4 KiB. */
    static int size(int file) {
        double bytes = SMALLEST * Math.pow((double) LARGEST / SMALLEST, file % SIZES / (SIZES - 1.0));
        return (int) Math.round(bytes / StampedFiles.STAMP_EVERY) * StampedFiles.STAMP_EVERY;
    }

    List<CacheReport.Run> run() {
        long dataBytes = IntStream.range(0, files).mapToLong(WanTrial::size).sum();
        progress.say("Writing %d files, %d MiB in all".formatted(files, dataBytes >> 20));
        // An agent's usual memory for read-ahead would hold a fifth of the data, and so be a cache itself.
        Fleet.Volume volume = fleet.newVolume(Tuning.DEFAULT.pageBytes(), Math.max(2L * LARGEST, dataBytes / 20));
        fleet.start(volume, Fleet.AGENTS, 0, 0, false);
        Clients clients = new Clients(fleet, Fleet.AGENTS, THREADS);
        clients.run(requests(Kind.CREATE, IntStream.range(0, files)));
        var shape = new ShapedLink.Shape(options.wanBitsPerSecond(), !options.fullDuplex(), options.roundTrip());
        List<CacheReport.Run> runs = new ArrayList<>();
        for (String cache : List.of(NO_CACHE, LOCAL, COOPERATIVE)) {
            progress.say("Behind the WAN, " + cache + ": warming up");
            fleet.start(volume, Fleet.AGENTS, 0, cache.equals(NO_CACHE) ? 0 : dataBytes / 7, cache.equals(COOPERATIVE));
            clients.run(requests(Kind.READ, IntStream.range(0, files)));
            if (!cache.equals(NO_CACHE)) {
                clients.run(random(Kind.READ, 1).subList(0, options.operations() / 4));
            }
            fleet.link().shape(shape);
            progress.say("Behind the WAN, " + cache + ": reading");
            runs.add(clients.measure("read", cache, random(Kind.READ, 2)));
            progress.say("Behind the WAN, " + cache + ": reading, changing and writing back");
            runs.add(clients.measure("read and write back", cache, random(Kind.REWRITE, 3)));
        }
        runs.sort(Comparator.comparing(CacheReport.Run::workload));
        return runs;
    }

    private List<AgentRequest> random(Kind kind, long seed) {
        return requests(kind, new SplittableRandom(seed).ints(options.operations(), 0, files));
    }

    private static List<AgentRequest> requests(Kind kind, IntStream files) {
        return files.mapToObj(file -> AgentRequest.of(kind, file, 0, size(file)))
                .toList();
    }
}
