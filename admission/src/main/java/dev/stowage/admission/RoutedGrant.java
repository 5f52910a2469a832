package dev.stowage.admission;

import dev.stowage.crds.Limits;
import dev.stowage.crds.StorageNetworkSpec;
import dev.stowage.crds.StorageSLASpec;
import dev.stowage.placement.Chunk;
import dev.stowage.placement.Loads;
import dev.stowage.placement.PlacementSolver;
import dev.stowage.placement.PlanVerifier;
import dev.stowage.placement.Problem;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.UnaryOperator;

/** A grant's groups and shares on a network's present routes, whether or not they fit there. */
public final class RoutedGrant {
    private final Grant grant;
    private final Problem problem;
    private final List<Chunk> chunks;

    private RoutedGrant(Grant grant, Problem problem, List<Chunk> chunks) {
        this.grant = grant;
        this.problem = problem;
        this.chunks = chunks;
    }

    /** Nothing if the valid network no longer has the grant's sites, nodes and paths. */
    public static Optional<RoutedGrant> of(StorageNetworkSpec network, Grant grant) {
        StorageNetworkSpec undrained = network.draining(Set.of());
        StorageSLASpec spec = specOf(grant);
        if (!Admission.check(undrained, spec).isEmpty()) {
            return Optional.empty();
        }
        Problem problem = Problems.of(
                new AdmissionRequest(undrained, spec, Reservation.NONE, new GroupBudget(Set.of(), Limits.CHUNKS)),
                new Capacities(undrained, Reservation.NONE));
        List<Chunk> chunks = PlacementSolver.reroute(problem, grant.chunks());
        return PlanVerifier.faults(problem, chunks).isEmpty()
                ? Optional.of(new RoutedGrant(grant, problem, chunks))
                : Optional.empty();
    }

    /**
     * For each of a grant's sites, the nearest of some storage nodes. Of a chunk's members other than the source, that
     * is the fallback. Nothing if the valid network no longer has the sites, nodes and paths.
     *
     * @param preferred for each site, the node to take among equally near ones
     */
    public static Map<String, String> nearest(
            StorageNetworkSpec network, Grant grant, List<String> nodes, Map<String, String> preferred) {
        List<Chunk> one = List.of(new Chunk(1, nodes, preferred, Map.of()));
        return of(network, new Grant(grant.sites(), grant.capacityBytes(), one, Reservation.NONE))
                .map(routed -> routed.chunks.getFirst().sources())
                .orElse(Map.of());
    }

    /** The same rates and space, with the sources and the load that the routes give them. */
    public Grant grant() {
        Reservation load = Reservation.of(loads(site -> site));
        return new Grant(
                grant.sites(),
                grant.capacityBytes(),
                chunks,
                new Reservation(
                        load.links(), load.nodeRates(), grant.reservation().nodeBytes()));
    }

    List<SiteRate> sites() {
        return grant.sites();
    }

    /** The loads with other rates in place of the granted ones. */
    Loads loads(UnaryOperator<SiteRate> change) {
        List<Problem.Site> sites = new ArrayList<>();
        for (int i = 0; i < grant.sites().size(); i++) {
            SiteRate rates = change.apply(grant.sites().get(i));
            sites.add(new Problem.Site(
                    rates.name(),
                    problem.sites().get(i).location(),
                    rates.downloadBitsPerSecond(),
                    rates.uploadBitsPerSecond()));
        }
        return PlanVerifier.loads(problem.withSites(sites), chunks);
    }

    /** An SLA that puts no limit on the grant's chunks. */
    private static StorageSLASpec specOf(Grant grant) {
        List<StorageSLASpec.Site> sites = grant.sites().stream()
                .map(site -> new StorageSLASpec.Site(site.name(), "1Mbps", null))
                .toList();
        Chunk first = grant.chunks().getFirst();
        return new StorageSLASpec(
                "any",
                "1Ki",
                Limits.CHUNKS,
                first.nodes().size(),
                null,
                sites,
                List.of(),
                List.of(),
                first.fallbacks().isEmpty() ? 0 : 1,
                null);
    }
}
