package dev.stowage.admission;

import dev.stowage.crds.StorageNetworkSpec;
import dev.stowage.placement.Loads;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;

/**
 * One SLA's revocable rates for best-effort writes and background work.
 *
 * <p>A link's spare rate is what is unreserved there, plus half of its headroom, and at least a hundredth of its
 * capacity. The sites whose unreserved traffic crosses it, of whichever SLA, get equal rates within that. So all may use
 * their rates at once. A storage node's throughput counts like a link.
 */
public final class SpareRates {
    private static final double OF_HEADROOM = 0.5;
    private static final double OF_CAPACITY = 0.01;
    /** The weight of a site's background work beside its best-effort writes. */
    private static final double BACKGROUND = 0.25;

    private static final double ROUNDING = 1.001;
    private static final long UNIT = 1_000_000_000_000L;

    /** A site's rates in bits a second. The upload is the granted one, if there is one. */
    public record Allowance(long upload, long background) {}

    /** What one bit a second of a site's best-effort writes, and of its background work, puts on each resource. */
    private record Use(SiteRate site, Map<Resource, Double> upload, Map<Resource, Double> background) {}

    private final StorageNetworkSpec network;
    private final List<Use> uses;

    private SpareRates(StorageNetworkSpec network, List<Use> uses) {
        this.network = network;
        this.uses = uses;
    }

    /** Traces the grant's paths. It has no site if the network no longer has the grant's sites, nodes and paths. */
    public static SpareRates of(StorageNetworkSpec network, Grant grant) {
        return new SpareRates(
                network,
                RoutedGrant.of(network, grant).stream()
                        .flatMap(routed -> {
                            Map<Resource, Long> leaving = heldForEarlierPlan(
                                    grant.reservation(), routed.grant().reservation());
                            return routed.sites().stream().map(site -> use(routed, site, leaving));
                        })
                        .toList());
    }

    /** The reservations that are larger than the present plan needs. */
    private static Map<Resource, Long> heldForEarlierPlan(Reservation held, Reservation needed) {
        Map<Resource, Long> larger = new HashMap<>();
        held.links().forEach((hop, rate) -> {
            if (rate > ROUNDING * needed.links().getOrDefault(hop, 0L)) {
                larger.put(new Resource.Link(hop), rate);
            }
        });
        held.nodeRates().forEach((node, rate) -> {
            if (rate > ROUNDING * needed.nodeRates().getOrDefault(node, 0L)) {
                larger.put(new Resource.Node(node), rate);
            }
        });
        return larger;
    }

    /**
     * Gives each site's allowance.
     *
     * @param all what the network's SLAs hold together, this one included
     */
    public Map<String, Allowance> beside(List<SpareRates> others, Reservation all) {
        Map<Resource, Double> demand = new HashMap<>();
        Stream.concat(Stream.of(this), others.stream())
                .flatMap(sla -> sla.uses.stream())
                .forEach(use -> {
                    use.upload().forEach((resource, load) -> demand.merge(resource, load, Double::sum));
                    use.background()
                            .forEach((resource, load) -> demand.merge(resource, BACKGROUND * load, Double::sum));
                });
        Capacities capacities = new Capacities(network, all);
        Map<String, Allowance> allowances = new TreeMap<>();
        for (Use use : uses) {
            long granted = use.site().uploadBitsPerSecond();
            allowances.put(
                    use.site().name(),
                    new Allowance(
                            granted > 0 ? granted : rate(use.upload(), 1, demand, capacities),
                            rate(use.background(), BACKGROUND, demand, capacities)));
        }
        return allowances;
    }

    private static long rate(
            Map<Resource, Double> used, double weight, Map<Resource, Double> demand, Capacities capacities) {
        double rate = used.keySet().stream()
                .filter(resource -> capacities.capacity(resource) > 0)
                .mapToDouble(resource -> weight * spare(resource, capacities) / demand.getOrDefault(resource, 1.0))
                .reduce(UNIT, Math::min);
        return Math.max(1, Math.round(rate));
    }

    private static double spare(Resource resource, Capacities capacities) {
        double capacity = capacities.capacity(resource);
        double usable = capacities.usable(resource);
        return Math.max(
                OF_CAPACITY * capacity,
                Math.max(0, usable - capacities.reserved(resource)) + OF_HEADROOM * (capacity - usable));
    }

    /**
     * Half of background work is reading. A move reads over an earlier plan's paths, of which only the reservation is
     * known: no larger a part of a site's reads takes a link than that is of its rate.
     */
    private static Use use(RoutedGrant routed, SiteRate site, Map<Resource, Long> leaving) {
        Map<Resource, Double> background = unitLoads(routed, new SiteRate(site.name(), UNIT / 2, UNIT / 2));
        leaving.forEach((resource, held) ->
                background.merge(resource, Math.min(1, (double) held / site.downloadBitsPerSecond()) / 2, Double::sum));
        return new Use(
                site,
                site.uploadBitsPerSecond() > 0 ? Map.of() : unitLoads(routed, new SiteRate(site.name(), 1, UNIT)),
                background);
    }

    /** The load of one site alone, over {@link #UNIT}. The solver needs some rate of the others, too small to count. */
    private static Map<Resource, Double> unitLoads(RoutedGrant routed, SiteRate alone) {
        Loads loads = routed.loads(site -> site.name().equals(alone.name()) ? alone : new SiteRate(site.name(), 1, 0));
        Map<Resource, Double> unit = new HashMap<>();
        loads.links().forEach((hop, rate) -> unit.put(new Resource.Link(hop), rate / UNIT));
        loads.nodeRates().forEach((node, rate) -> unit.put(new Resource.Node(node), rate / UNIT));
        unit.values().removeIf(load -> load < 1e-8);
        return unit;
    }
}
