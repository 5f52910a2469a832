package dev.stowage.operator.portal;

import static java.net.HttpURLConnection.HTTP_CONFLICT;

import dev.stowage.admission.AdmissionRequest;
import dev.stowage.admission.Decision;
import dev.stowage.admission.Explanation;
import dev.stowage.admission.Grant;
import dev.stowage.admission.GroupBudget;
import dev.stowage.admission.InputException;
import dev.stowage.admission.Replanning;
import dev.stowage.admission.Reservation;
import dev.stowage.admission.Resource;
import dev.stowage.admission.SiteRate;
import dev.stowage.admission.Statuses;
import dev.stowage.admission.Violation;
import dev.stowage.admission.portal.Refusal;
import dev.stowage.admission.portal.SlaChange;
import dev.stowage.crds.Limits;
import dev.stowage.crds.StorageNetwork;
import dev.stowage.crds.StorageSLA;
import dev.stowage.crds.StorageSLAStatus;
import dev.stowage.placement.Chunk;
import dev.stowage.placement.Hop;
import io.fabric8.kubernetes.client.KubernetesClient;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.Semaphore;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Works out what the operator would decide, and changes nothing. Other SLAs enter only as sums on links and storage
 * nodes, which the network's own status shows too.
 */
final class Previews {
    /** Ceph's rules less its own and the catalog's. Ceph is not asked how many are left. */
    private static final int MOST_GROUPS = 254;

    /** What is reserved on one direction of a link, now and with the SLA; for a rejected one, what would have to be. */
    record Effect(String from, String to, long before, long after) {}

    /**
     * The plan.
     *
     * @param sites the rates that would be granted or, for a rejected SLA, that would fit
     * @param moves whether data that the SLA already has would move
     */
    record View(
            String decision,
            List<String> sentences,
            List<Violation> violations,
            List<SiteRate> sites,
            Placement placement,
            List<Effect> effects,
            boolean moves,
            String yaml) {}

    private final KubernetesClient client;
    private final Networks networks;

    /** The solver shares its processor and memory with the reconcilers. */
    private final Semaphore solver = new Semaphore(1);

    Previews(KubernetesClient client, Networks networks) {
        this.client = client;
        this.networks = networks;
    }

    View of(Caller caller, SlaChange change) {
        if (change.isNew()) {
            caller.require(Right.onSla("create", change.namespace(), ""));
        } else {
            caller.require(Right.onSla("get", change.namespace(), change.name()));
            caller.require(Right.onSla("patch", change.namespace(), change.name()));
        }
        if (!Objects.toString(change.spec().network(), "").matches(Limits.OBJECT_NAME_PATTERN)) {
            throw new InputException("spec.network: this is not the name of a StorageNetwork. Choose one.");
        }
        StorageNetwork network = networks.require(caller, change.spec().network());
        if (!solver.tryAcquire()) {
            throw new Refusal(
                    Portal.TOO_MANY_REQUESTS, "Another plan is being worked out. Try again in a few seconds.");
        }
        try {
            return plan(change, network);
        } finally {
            solver.release();
        }
    }

    private View plan(SlaChange change, StorageNetwork network) {
        List<StorageSLA> all = Slas.all(client);
        Optional<StorageSLA> present = present(change, all);
        Optional<Grant> held = present.flatMap(sla -> Statuses.grant(sla.getStatus()));
        Reservation others = Reservation.NONE;
        GroupBudget budget = new GroupBudget(Set.of(), MOST_GROUPS);
        for (StorageSLA sla : all) {
            Optional<Grant> grant = Statuses.grant(sla.getStatus());
            if (grant.isPresent()
                    && sla.getSpec().network().equals(change.spec().network())) {
                budget = budget.after(grant.get().chunks());
                others = sla.getMetadata().getUid().equals(change.uid())
                        ? others
                        : others.plus(grant.get().reservation());
            }
        }
        boolean sameSpec = present.filter(
                        sla -> sla.getSpec().equals(change.spec()) && Slas.holds(sla, StorageSLAStatus.ADMITTED))
                .isPresent();
        Decision decision = Replanning.decide(
                new AdmissionRequest(network.getSpec(), change.spec(), others, budget), held, sameSpec);

        List<Chunk> chunks = List.of();
        List<SiteRate> sites = List.of();
        Map<Hop, Long> needed = new HashMap<>();
        if (decision instanceof Decision.Granted granted) {
            chunks = granted.grant().chunks();
            sites = granted.grant().sites();
            needed.putAll(granted.grant().reservation().links());
        } else if (decision instanceof Decision.Rejected rejected && rejected.assessment() != null) {
            chunks = rejected.assessment().chunks();
            sites = rejected.ratesThatWouldFit();
            rejected.assessment().loads().forEach(load -> {
                if (load.resource() instanceof Resource.Link link) {
                    needed.put(link.hop(), load.neededBitsPerSecond());
                }
            });
        }
        return new View(
                decision.label(),
                Explanation.sentences(decision),
                decision instanceof Decision.Invalid invalid ? invalid.violations() : List.of(),
                sites,
                Placement.of(chunks, networks.atlas(network).map(Atlas::paths)),
                chunks.isEmpty()
                        ? List.of()
                        : effects(others, held.map(Grant::reservation).orElse(Reservation.NONE), needed),
                decision instanceof Decision.Granted granted
                        && held.filter(before -> !layout(before).equals(layout(granted.grant())))
                                .isPresent(),
                change.yaml());
    }

    /** The SLA that is being changed. That one of the name exists is no secret from who may create it. */
    private static Optional<StorageSLA> present(SlaChange change, List<StorageSLA> all) {
        Optional<StorageSLA> present = all.stream()
                .filter(sla -> sla.getMetadata().getNamespace().equals(change.namespace())
                        && sla.getMetadata().getName().equals(change.name()))
                .findFirst();
        if (change.isNew()) {
            if (present.isPresent()) {
                throw new Refusal(
                        HTTP_CONFLICT,
                        "StorageSLA %s/%s exists. Choose another name, or open it and change it."
                                .formatted(change.namespace(), change.name()));
            }
        } else if (present.filter(sla -> sla.getMetadata().getUid().equals(change.uid())
                        && sla.getMetadata().getGeneration() == change.generation())
                .isEmpty()) {
            throw change.editedMeanwhile();
        } else if (!present.orElseThrow()
                .getSpec()
                .network()
                .equals(change.spec().network())) {
            throw new InputException(
                    "spec.network: it cannot be changed, since the data lies in that network's Ceph. Create another StorageSLA.");
        }
        return present;
    }

    private static Map<List<String>, Double> layout(Grant grant) {
        return grant.chunks().stream().collect(Collectors.toMap(Chunk::nodes, Chunk::share, Double::sum));
    }

    private static List<Effect> effects(Reservation others, Reservation held, Map<Hop, Long> needed) {
        return Stream.concat(held.links().keySet().stream(), needed.keySet().stream())
                .distinct()
                .sorted()
                .map(hop -> {
                    long rest = others.links().getOrDefault(hop, 0L);
                    return new Effect(
                            hop.from(),
                            hop.to(),
                            rest + held.links().getOrDefault(hop, 0L),
                            rest + needed.getOrDefault(hop, 0L));
                })
                .toList();
    }
}
