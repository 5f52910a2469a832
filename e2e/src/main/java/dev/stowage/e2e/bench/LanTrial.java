package dev.stowage.e2e.bench;

import static dev.stowage.e2e.bench.CacheReport.COOPERATIVE;
import static dev.stowage.e2e.bench.CacheReport.LOCAL;
import static dev.stowage.e2e.bench.CacheReport.NO_CACHE;

import dev.stowage.e2e.bench.AgentRequest.Kind;
import dev.stowage.e2e.host.Progress;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.ThreadLocalRandom;

/** The set-up of NDM-Cache: small reads from a loaded store on a LAN, one at a time on each client. */
final class LanTrial {
    private static final String WITH_MEMORY = COOPERATIVE + ", with memory";
    private static final String PLAIN = "plain RADOS";

    private final Fleet fleet;
    private final SmallReads data;
    private final CacheBenchmark.Options options;
    private final Progress progress;

    LanTrial(Fleet fleet, SmallReads data, CacheBenchmark.Options options, Progress progress) {
        this.fleet = fleet;
        this.data = data;
        this.options = options;
        this.progress = progress;
    }

    List<CacheReport.Run> run() {
        progress.say("On the LAN: letting the agents compile their code");
        fleet.start(data.volume(), Fleet.AGENTS, data.cacheBytes() / 4, data.cacheBytes(), true);
        new Clients(fleet, Fleet.AGENTS, Fleet.AGENTS).run(data.random(Kind.READ, 4 * options.operations(), 0));
        List<CacheReport.Run> runs = new ArrayList<>();
        for (int clients : List.of(Fleet.AGENTS, 2)) {
            for (String cache : List.of(NO_CACHE, LOCAL, COOPERATIVE, WITH_MEMORY)) {
                progress.say("On the LAN, %d clients, %s".formatted(clients, cache));
                start(clients, cache);
                if (cache.equals(NO_CACHE)) {
                    runs.addAll(measure(clients, PLAIN, Kind.GET));
                }
                runs.addAll(measure(clients, cache, Kind.READ));
            }
        }
        List<String> workloads = runs.stream().map(CacheReport.Run::workload).toList();
        runs.sort(Comparator.comparingInt(run -> workloads.indexOf(run.workload())));
        return runs;
    }

    static ShapedLink.Shape lan(int megabits) {
        return new ShapedLink.Shape(megabits * 1_000_000L, false, Duration.ZERO);
    }

    private void start(int agents, String cache) {
        boolean cached = !cache.equals(NO_CACHE);
        fleet.start(
                data.volume(),
                agents,
                cache.equals(WITH_MEMORY) ? data.cacheBytes() / 4 : 0,
                cached ? data.cacheBytes() : 0,
                cache.startsWith(COOPERATIVE));
        fleet.startOutsider(data.volume());
        List<AgentRequest> warmUp = data.warmUp();
        new Clients(fleet, agents, agents)
                .run(
                        cached
                                ? warmUp.subList(0, warmUp.size() * agents / Fleet.AGENTS)
                                : data.random(Kind.READ, options.operations() / 4, 1));
    }

    private List<CacheReport.Run> measure(int agents, String cache, Kind kind) {
        AgentProcess outsider = fleet.agent(Fleet.AGENTS);
        Clients clients = new Clients(fleet, agents, agents);
        int reads = agents == Fleet.AGENTS ? options.operations() : options.operations() / 2;
        List<CacheReport.Run> runs = new ArrayList<>();
        for (int megabits : options.lanMegabits()) {
            fleet.link().shape(lan(megabits));
            try (var _ = new BackgroundLoad(
                    options.loadThreads(),
                    _ -> outsider.call(data.next(Kind.GET, SmallReads.LARGEST_READ, ThreadLocalRandom.current())))) {
                runs.add(clients.measure(
                        "%d clients, %d Mbit/s".formatted(agents, megabits),
                        cache,
                        data.random(kind, reads, 2 + runs.size())));
            }
            CacheReport.Run run = runs.getLast();
            progress.say(String.format(
                    Locale.ROOT,
                    "  %s, %s: %.2f ms a read, %.0f%% hits, %.1f cores",
                    run.workload(),
                    cache,
                    run.meanMillis(),
                    100 * run.hitRatio(),
                    run.cores()));
        }
        return runs;
    }
}
