package dev.stowage.e2e.bench;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.OptionalDouble;

/**
 * What {@link GuaranteeBenchmark} measured. Rates are in bits a second.
 *
 * @param utilization of the fullest link, less its headroom
 * @param seconds for how long each load was measured
 * @param flooder the tenant that floods
 */
public record GuaranteeReport(double utilization, int seconds, String flooder, List<Run> runs) {
    public static final String STOWAGE = "Stowage";
    public static final String CEPHFS = "CephFS";
    public static final double LEAST_DELIVERED = 0.95;
    public static final double MOST_OF_PLAN = 1.05;

    private static final double LEAST_UTILIZATION = 0.9;
    private static final double MOST_FLOOD_COST = 0.05;

    /** Of its capacity, on a link that is planned to carry no reads: requests and acknowledgements. */
    private static final double MOST_UNPLANNED = 0.05;

    /** One load on one file system. */
    public record Run(String system, String load, List<Site> sites, List<Link> links) {
        public Site worstSite() {
            return sites.stream().min(Comparator.comparingDouble(Site::ofGrant)).orElseThrow();
        }

        /** Of the links that are planned to carry reads, the one furthest over its plan. */
        public Link worstLink() {
            return links.stream()
                    .filter(link -> link.planned() > 0)
                    .max(Comparator.comparingDouble(Link::ofPlan))
                    .orElseThrow();
        }
    }

    /**
     * One tenant in one site.
     *
     * @param read what the readers got, which counts a page twice if two of them shared it
     * @param fetched what came from Ceph, which counts read-ahead that nobody used
     */
    public record Site(String tenant, String site, long granted, long read, long fetched) {
        public long delivered() {
            return Math.min(read, fetched);
        }

        public double ofGrant() {
            return (double) delivered() / granted;
        }
    }

    /** One direction of a link. {@code planned} is what Stowage reserved on it for the reads of this run. */
    public record Link(String from, String to, long capacity, long planned, long carried) {
        public double ofPlan() {
            return (double) carried / planned;
        }
    }

    public Optional<Run> run(String system, String load) {
        return runs.stream()
                .filter(run -> run.system().equals(system) && run.load().equals(load))
                .findFirst();
    }

    /** The part of their rate under the uniform load that the other tenants lose to the flood. */
    public OptionalDouble floodCost(String system) {
        Optional<Run> calm = run(system, Load.UNIFORM.label());
        Optional<Run> flood = run(system, Load.FLOOD.label());
        return calm.isEmpty() || flood.isEmpty()
                ? OptionalDouble.empty()
                : OptionalDouble.of(1 - toBystanders(flood.get()) / toBystanders(calm.get()));
    }

    /** Where Stowage fell short of its targets, in sentences. */
    public List<String> misses() {
        List<String> misses = new ArrayList<>();
        if (utilization < LEAST_UTILIZATION) {
            misses.add("The utilization is only " + percent(utilization) + ".");
        }
        runs.stream().filter(run -> run.system().equals(STOWAGE)).forEach(run -> addMisses(run, misses));
        double floodCost = floodCost(STOWAGE).orElse(0);
        if (floodCost >= MOST_FLOOD_COST) {
            misses.add("The flood cost the other tenants " + percent(floodCost) + ".");
        }
        return misses;
    }

    public static String percent(double fraction) {
        return String.format(Locale.ROOT, "%.1f%%", 100 * fraction);
    }

    private static void addMisses(Run run, List<String> misses) {
        for (Site site : run.sites()) {
            if (site.ofGrant() < LEAST_DELIVERED) {
                misses.add("%s: %s got %s of its rate in %s."
                        .formatted(run.load(), site.tenant(), percent(site.ofGrant()), site.site()));
            }
        }
        for (Link link : run.links()) {
            String carried = "%s: %s -> %s carried ".formatted(run.load(), link.from(), link.to());
            double ofCapacity = (double) link.carried() / link.capacity();
            if (link.planned() > 0 && link.ofPlan() > MOST_OF_PLAN) {
                misses.add(carried + percent(link.ofPlan()) + " of its plan.");
            } else if (link.planned() == 0 && ofCapacity > MOST_UNPLANNED) {
                misses.add(carried + percent(ofCapacity) + " of its capacity, with no reads planned.");
            }
        }
    }

    private double toBystanders(Run run) {
        return run.sites().stream()
                .filter(site -> !site.tenant().equals(flooder))
                .mapToDouble(Site::delivered)
                .sum();
    }
}
