package dev.stowage.e2e.bench;

import dev.stowage.cache.Tier;
import dev.stowage.localceph.Wait;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;

/** Threads that each send the next request as soon as their last is answered. They are dealt out evenly to the agents. */
record Clients(Fleet fleet, int agents, int threads) {
    /** Gives the time of each request in nanoseconds, as its agent measured it. */
    long[] run(List<AgentRequest> requests) {
        long[] nanos = new long[requests.size()];
        AtomicInteger next = new AtomicInteger();
        Wait.forEach(Fleet.first(threads), thread -> {
            for (int i = next.getAndIncrement(); i < nanos.length; i = next.getAndIncrement()) {
                nanos[i] = fleet.agent(thread % agents)
                        .call(requests.get(i))
                        .numbers()
                        .getFirst();
            }
        });
        return nanos;
    }

    CacheReport.Run measure(String workload, String cache, List<AgentRequest> requests) {
        fleet.settle();
        Map<Tier, Long> servedBefore = fleet.served();
        ShapedLink.Bytes before = fleet.link().bytes();
        Duration busyBefore = fleet.processorTime();
        long began = System.nanoTime();
        long[] nanos = run(requests);
        double seconds = (System.nanoTime() - began) / 1e9;
        double cores = fleet.processorTime().minus(busyBefore).toNanos() / 1e9 / seconds;
        long linkBytes = fleet.link().bytes().since(before).total();
        Map<Tier, Long> served = fleet.served();
        servedBefore.forEach((tier, bytes) -> served.merge(tier, -bytes, Long::sum));
        Arrays.sort(nanos);
        return new CacheReport.Run(
                workload,
                cache,
                nanos.length,
                seconds,
                cores,
                Arrays.stream(nanos).average().orElseThrow() / 1e6,
                nanos[(int) (nanos.length * 0.99)] / 1e6,
                requests.stream().mapToLong(AgentRequest::length).sum(),
                linkBytes,
                served);
    }
}
