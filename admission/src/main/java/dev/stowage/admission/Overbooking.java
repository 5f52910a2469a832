package dev.stowage.admission;

import dev.stowage.crds.ByteSize;
import dev.stowage.crds.Rate;
import dev.stowage.crds.StorageNetworkSpec;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;

/** Finds the links and storage nodes of a valid network on which more is reserved than they have. */
public final class Overbooking {
    /** Reservations are rounded. Up to this, a status shows a utilization of 1. */
    private static final double FULL = 1.00005;

    private final StorageNetworkSpec network;
    private final Reservation all;
    private final Capacities capacities;

    public Overbooking(StorageNetworkSpec network, Collection<Grant> grants) {
        this.network = network;
        this.all = grants.stream().map(Grant::reservation).reduce(Reservation.NONE, Reservation::plus);
        this.capacities = new Capacities(network, all);
    }

    /** Those that a grant relies on, each in words with its figures. */
    public List<String> under(Grant grant) {
        Reservation held = grant.reservation();
        List<String> found = new ArrayList<>();
        held.links().keySet().forEach(hop -> checkRate(hop.from() + " to " + hop.to(), new Resource.Link(hop), found));
        for (StorageNetworkSpec.StorageNode node : network.storageNodes()) {
            if (node.throughput() != null && held.nodeRates().containsKey(node.name())) {
                checkRate("the throughput of " + node.name(), new Resource.Node(node.name()), found);
            }
            if (node.capacity() != null && held.nodeBytes().containsKey(node.name())) {
                long reserved = all.nodeBytes().getOrDefault(node.name(), 0L);
                long capacity = ByteSize.parse(node.capacity()).bytes();
                if (reserved > FULL * capacity) {
                    found.add("the capacity of %s (%s reserved of %s)"
                            .formatted(node.name(), ByteSize.brief(reserved), ByteSize.brief(capacity)));
                }
            }
        }
        return found;
    }

    private void checkRate(String name, Resource resource, List<String> found) {
        if (capacities.reserved(resource) > FULL * capacities.usable(resource)) {
            found.add("%s (%s reserved of %s)"
                    .formatted(
                            name,
                            Rate.format(capacities.reserved(resource)),
                            Rate.format(capacities.capacity(resource))));
        }
    }
}
