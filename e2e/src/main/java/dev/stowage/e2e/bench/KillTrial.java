package dev.stowage.e2e.bench;

import dev.stowage.e2e.bench.AgentRequest.Kind;
import dev.stowage.e2e.host.Progress;
import dev.stowage.localceph.StepFailedException;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.LongAccumulator;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.IntStream;

/** Kills one agent after another while the rest read, and times how long their directory takes to be whole again. */
final class KillTrial {
    private final Fleet fleet;
    private final SmallReads data;
    private final CacheBenchmark.Options options;
    private final Progress progress;

    KillTrial(Fleet fleet, SmallReads data, CacheBenchmark.Options options, Progress progress) {
        this.fleet = fleet;
        this.data = data;
        this.options = options;
        this.progress = progress;
    }

    List<CacheReport.Kill> run() {
        fleet.start(data.volume(), Fleet.AGENTS, 0, data.cacheBytes(), true);
        new Clients(fleet, Fleet.AGENTS, Fleet.AGENTS).run(data.warmUp());
        fleet.link().shape(LanTrial.lan(Collections.max(options.lanMegabits())));
        return IntStream.range(0, options.kills())
                .mapToObj(round -> kill(round % Fleet.AGENTS, round == options.kills() - 1))
                .toList();
    }

    private CacheReport.Kill kill(int victim, boolean last) {
        progress.say("Killing agent " + victim + " under load");
        long began = System.nanoTime();
        List<Integer> survivors = Fleet.first(Fleet.AGENTS).stream()
                .filter(agent -> agent != victim)
                .toList();
        AtomicInteger reads = new AtomicInteger();
        AtomicInteger failed = new AtomicInteger();
        LongAccumulator longestNanos = new LongAccumulator(Math::max, 0);
        double whole;
        double rejoined;
        try (var _ = new BackgroundLoad(survivors.size(), thread -> {
            reads.incrementAndGet();
            try {
                AgentRequest read = data.next(Kind.READ, ThreadLocalRandom.current());
                longestNanos.accumulate(
                        fleet.agent(survivors.get(thread)).call(read).numbers().getFirst());
            } catch (StepFailedException e) {
                if (failed.getAndIncrement() == 0) {
                    progress.say(String.valueOf(e.getMessage()));
                }
            }
        })) {
            sleepUntil(began + options.killEvery().toNanos() / 10);
            long killed = System.nanoTime();
            fleet.kill(victim);
            fleet.awaitDirectory(survivors);
            whole = (System.nanoTime() - killed) / 1e9;
            progress.say(String.format(Locale.ROOT, "  The directory was whole after %.2f s", whole));
            fleet.restart(victim);
            long back = System.nanoTime();
            fleet.awaitDirectory(Fleet.first(Fleet.AGENTS));
            rejoined = (System.nanoTime() - back) / 1e9;
            if (!last) {
                sleepUntil(began + options.killEvery().toNanos());
            }
        }
        return new CacheReport.Kill(victim, whole, rejoined, reads.get(), failed.get(), longestNanos.get() / 1e6);
    }

    private static void sleepUntil(long nanos) {
        while (nanos - System.nanoTime() > 0) {
            LockSupport.parkNanos(nanos - System.nanoTime());
        }
    }
}
