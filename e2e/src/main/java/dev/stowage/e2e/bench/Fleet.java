package dev.stowage.e2e.bench;

import static java.util.Objects.requireNonNull;

import dev.stowage.cache.PeerCertificates;
import dev.stowage.cache.Tier;
import dev.stowage.e2e.bench.AgentRequest.Kind;
import dev.stowage.localceph.Folders;
import dev.stowage.localceph.StepFailedException;
import dev.stowage.localceph.Wait;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.EnumMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** The cache benchmark's agents, with one volume mounted at a time. One more has no cache, and loads the store. */
final class Fleet implements AutoCloseable {
    static final int AGENTS = 8;

    private static final Duration POLL = Duration.ofMillis(20);
    private static final Duration PATIENCE = Duration.ofMinutes(1);

    private final Path folder;
    private final ShapedLink link;
    private final RemoteStore store;
    private final Map<String, String> certificates =
            PeerCertificates.issue(Instant.now(), Duration.ofDays(1)).files();
    private final Map<Integer, AgentProcess> processes = new ConcurrentHashMap<>();
    private final Map<Integer, SiteAgent.Setup> running = new ConcurrentHashMap<>();

    /** A volume, with the sizes that its mounts work to. */
    record Volume(RemoteStore.Access access, String id, int pageBytes, long windowBytes) {}

    Fleet(Path folder, ShapedLink link, RemoteStore store) {
        this.folder = folder;
        this.link = link;
        this.store = store;
    }

    ShapedLink link() {
        return link;
    }

    static List<Integer> first(int agents) {
        return IntStream.range(0, agents).boxed().toList();
    }

    /** The process with a number, which is started if it does not run. */
    AgentProcess agent(int number) {
        AgentProcess process = processes.get(number);
        return process != null ? process : launch(number);
    }

    private AgentProcess launch(int number) {
        AgentProcess process = new AgentProcess(folder(number), link.site());
        processes.put(number, process);
        return process;
    }

    Volume newVolume(int pageBytes, long windowBytes) {
        RemoteStore.Access access = store.newStore();
        return new Volume(
                access, agent(0).call(AgentRequest.of(Kind.MAKE_VOLUME, access)).text(), pageBytes, windowBytes);
    }

    /** Stops all agents, lifts the link's limits, and starts the first few with empty caches. */
    void start(Volume volume, int agents, long memoryBytes, long diskBytes, boolean cooperative) {
        link.shape(ShapedLink.Shape.NONE);
        Wait.forEach(running.keySet(), number -> agent(number).call(AgentRequest.of(Kind.STOP)));
        running.clear();
        var caching = new SiteAgent.Caching(memoryBytes, diskBytes, cooperative ? agents : 1, certificates);
        Wait.forEach(first(agents), number -> start(number, volume, caching));
        if (cooperative) {
            awaitDirectory(first(agents));
        }
    }

    /** Starts the agent that is apart from the others, whose number is {@link #AGENTS}. It runs until the next {@link #start}. */
    void startOutsider(Volume volume) {
        start(AGENTS, volume, SiteAgent.Caching.NONE);
    }

    private void start(int number, Volume volume, SiteAgent.Caching caching) {
        String home = folder(number).toString();
        Folders.delete(SiteAgent.cacheFolder(home));
        running.put(
                number,
                new SiteAgent.Setup(
                        number, home, volume.access, volume.id, volume.pageBytes, volume.windowBytes, caching));
        restart(number);
    }

    void kill(int number) {
        requireNonNull(processes.remove(number)).close();
    }

    /** Starts an agent as it was before, with what its disk holds. */
    void restart(int number) {
        agent(number).call(AgentRequest.of(Kind.START, requireNonNull(running.get(number))));
    }

    /** Returns when each of these agents counts just so many members, and has the whole list of every one. */
    void awaitDirectory(List<Integer> live) {
        long deadline = System.nanoTime() + PATIENCE.toNanos();
        AgentRequest question = AgentRequest.of(Kind.DIRECTORY);
        while (!live.stream()
                .allMatch(number -> agent(number).call(question).numbers().getFirst() == live.size())) {
            if (System.nanoTime() - deadline > 0) {
                throw new StepFailedException("The directory was not whole after " + PATIENCE.toSeconds() + " s");
            }
            LockSupport.parkNanos(POLL.toNanos());
        }
    }

    void settle() {
        Wait.forEach(running.keySet(), number -> agent(number).call(AgentRequest.of(Kind.SETTLE)));
    }

    /** The bytes that each tier has served, on all agents together. */
    Map<Tier, Long> served() {
        Map<Tier, Long> bytes = new EnumMap<>(Tier.class);
        for (int number : running.keySet()) {
            Iterator<Long> counts =
                    agent(number).call(AgentRequest.of(Kind.TIERS)).numbers().iterator();
            Stream.of(Tier.values()).forEach(tier -> bytes.merge(tier, counts.next(), Long::sum));
        }
        return bytes;
    }

    /** What all the processes have used so far. */
    Duration processorTime() {
        return processes.values().stream().map(AgentProcess::processorTime).reduce(Duration.ZERO, Duration::plus);
    }

    private Path folder(int number) {
        return folder.resolve("agent-" + number);
    }

    @Override
    public void close() {
        processes.values().forEach(AgentProcess::close);
    }
}
