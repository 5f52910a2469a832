package dev.stowage.e2e.bench;

import static java.util.Objects.requireNonNull;

import dev.stowage.e2e.sandbox.Kubectl;
import dev.stowage.e2e.sandbox.Layout;
import dev.stowage.e2e.sandbox.Sandbox;
import dev.stowage.e2e.sandbox.Traffic;
import dev.stowage.e2e.workload.PlannedTraffic;
import dev.stowage.localceph.Wait;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** Puts one load on one file system, for all the given grants at once, and reads the counters before and after. */
record Measurement(Sandbox sandbox, Contender system, Load load, List<Grant> grants) {
    private static final int THREADS = 4;
    private static final int SMALL_FILE_THREADS = 16;
    private static final int FLOOD_THREADS = 64;

    /** Long enough for read-ahead to fill, and for the mounts to learn of a new rate. */
    private static final Duration WARM_UP = Duration.ofSeconds(5);

    /** The delay comes upon open connections, and TCP's BBR takes 10 s to forget their earlier round trip. */
    private static final Duration DELAYED_WARM_UP = Duration.ofSeconds(15);

    /** Less than a page between two looks at the counters: Ceph's heartbeats, and no reads. */
    private static final long QUIET_BYTES = 256 << 10;

    private record Sample(Map<Grant, Count> read, Map<Grant, Count> fetched, Map<Traffic.Direction, Count> links) {}

    /** In a flood, the tenant of the first grant floods. */
    GuaranteeReport.Run take(Duration length) {
        awaitQuiet();
        Map<Grant, Readers> readers = new LinkedHashMap<>();
        try {
            grants.forEach(grant -> readers.put(grant, start(grant)));
            long from = System.nanoTime() + (load == Load.DELAYED ? DELAYED_WARM_UP : WARM_UP).toNanos();
            Readers.sleepUntil(from);
            Sample before = sample(readers);
            Readers.sleepUntil(from + length.toNanos());
            Sample after = sample(readers);
            return new GuaranteeReport.Run(system.name(), load.label(), sites(before, after), links(before, after));
        } finally {
            readers.values().forEach(Readers::stop);
            readers.values().forEach(Readers::join);
        }
    }

    /** Read-ahead goes on for some seconds after the readers of the last load have stopped. */
    private void awaitQuiet() {
        Wait.until("the links to fall quiet", Kubectl.PATIENCE, () -> {
            Traffic before = sandbox.traffic();
            Readers.sleepUntil(System.nanoTime() + Duration.ofMillis(300).toNanos());
            return sandbox.traffic().since(before).fromStorage() < QUIET_BYTES;
        });
    }

    private Readers start(Grant grant) {
        boolean first = grant.tenant().equals(grants.getFirst().tenant());
        boolean floods = load == Load.FLOOD && first;
        DataSet data = load.data(grant, first);
        var readers = new Readers(
                data,
                load.choices(data.files(), grants.indexOf(grant)),
                floods || system.paces() ? Readers.UNLIMITED : grant.bitsPerSecond());
        int threads = switch (load) {
            case DELAYED -> 1;
            case SMALL_FILES, RANDOM_READS -> SMALL_FILE_THREADS;
            case UNIFORM, ZIPF, HOT_FILE, SHIFTING, FLOOD, ONE_NODE -> floods ? FLOOD_THREADS : THREADS;
        };
        int nodes = load == Load.ONE_NODE ? 1 : grant.nodes().size();
        for (int thread = 0; thread < threads; thread++) {
            readers.addThread(system.mount(grant.tenant(), grant.nodes().get(thread % nodes)));
        }
        return readers;
    }

    private Sample sample(Map<Grant, Readers> readers) {
        Map<Grant, Count> read = new HashMap<>();
        readers.forEach((grant, threads) -> read.put(grant, threads.count()));
        Map<Grant, Count> fetched = system.fetched(grants);
        long start = System.nanoTime();
        Traffic traffic = sandbox.traffic();
        long midway = start + (System.nanoTime() - start) / 2;
        Map<Traffic.Direction, Count> links = new HashMap<>();
        traffic.links().forEach((link, bytes) -> links.put(link, new Count(bytes, midway)));
        return new Sample(read, fetched.isEmpty() ? read : fetched, links);
    }

    private List<GuaranteeReport.Site> sites(Sample before, Sample after) {
        return grants.stream()
                .map(grant -> new GuaranteeReport.Site(
                        grant.tenant(),
                        grant.site().name(),
                        grant.bitsPerSecond(),
                        rate(grant, before.read(), after.read()),
                        rate(grant, before.fetched(), after.fetched())))
                .toList();
    }

    private List<GuaranteeReport.Link> links(Sample before, Sample after) {
        Layout layout = sandbox.layout();
        Map<Traffic.Direction, Long> planned = new HashMap<>();
        for (Grant grant : grants) {
            PlannedTraffic.of(layout, grant.plan(), grant.site(), grant.bitsPerSecond())
                    .links()
                    .forEach((link, rate) -> planned.merge(link, rate, Long::sum));
        }
        Map<Traffic.Direction, Long> capacities = new LinkedHashMap<>();
        for (Layout.Link link : layout.links()) {
            capacities.put(new Traffic.Direction(link.from(), link.to()), link.bitsPerSecond());
            capacities.put(new Traffic.Direction(link.to(), link.from()), link.reverseBitsPerSecond());
        }
        List<GuaranteeReport.Link> links = new ArrayList<>();
        capacities.forEach((link, capacity) -> links.add(new GuaranteeReport.Link(
                link.from(),
                link.to(),
                capacity,
                planned.getOrDefault(link, 0L),
                rate(link, before.links(), after.links()))));
        return links;
    }

    private static <K> long rate(K key, Map<K, Count> before, Map<K, Count> after) {
        return requireNonNull(after.get(key)).bitsPerSecondSince(requireNonNull(before.get(key)));
    }
}
