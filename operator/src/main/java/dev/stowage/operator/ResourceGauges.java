package dev.stowage.operator;

import dev.stowage.admission.Grant;
import dev.stowage.admission.Reservation;
import dev.stowage.admission.Statuses;
import dev.stowage.crds.StorageNetwork;
import dev.stowage.crds.StorageNetworkStatus;
import dev.stowage.crds.StorageSLA;
import dev.stowage.crds.StorageSLAStatus;
import dev.stowage.volume.catalog.StoreRecord;
import dev.stowage.volume.catalog.VolumeRecord;
import io.fabric8.kubernetes.api.model.Condition;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.MultiGauge;
import io.micrometer.core.instrument.Tags;
import java.util.Collection;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;

/** The gauges that show the networks, the SLAs and their stores. Not safe for several threads. */
final class ResourceGauges {
    /** A gauge has its constant's name, after {@code stowage}. */
    private enum Gauge {
        NETWORK_CONDITION("1 if the condition is true, and otherwise 0"),
        LINK_USABLE_BITS_PER_SECOND("The capacity of one direction of a link, less the headroom"),
        LINK_RESERVED_BITS_PER_SECOND("The rate reserved on one direction of a link"),
        SLA_CONDITION("1 if the condition is true, and otherwise 0"),
        SLA_STORE("1, to join an SLA with what the agents export about its store"),
        SLA_GRANTED_BITS_PER_SECOND("The download rate granted to a site"),
        SLA_CAPACITY_BYTES("The granted capacity"),
        SLA_CLAIMED_BYTES("The part of the capacity that is claimed"),
        SLA_MIGRATING("1 while data may lie as an earlier plan put it"),
        SLA_MIGRATION_REMAINING_BYTES("The data that has yet to move to the present plan");

        private final String description;

        Gauge(String description) {
            this.description = description;
        }
    }

    private record Series(Gauge gauge, Tags tags) {}

    private final Map<Gauge, MultiGauge> gauges = new EnumMap<>(Gauge.class);
    private final Map<Series, Long> next = new HashMap<>();
    private volatile Map<Series, Long> shown = Map.of();

    ResourceGauges(MeterRegistry registry) {
        for (Gauge gauge : Gauge.values()) {
            String name = "stowage." + gauge.name().toLowerCase(Locale.ROOT).replace('_', '.');
            gauges.put(
                    gauge,
                    MultiGauge.builder(name).description(gauge.description).register(registry));
        }
    }

    /** Replaces all that was shown before. */
    void show(
            Collection<StorageNetwork> networks,
            Map<String, List<StorageSLA>> slasByNetwork,
            Map<String, StoreRecord> stores) {
        next.clear();
        networks.forEach(network -> addNetwork(new Network(network)));
        slasByNetwork.forEach((network, slas) -> {
            slas.forEach(sla -> addSla(sla, stores));
            reservation(slas)
                    .links()
                    .forEach((hop, rate) ->
                            add(Gauge.LINK_RESERVED_BITS_PER_SECOND, link(network, hop.from(), hop.to()), rate));
        });
        shown = Map.copyOf(next);
        // A series that stays keeps its meter. A scrape that missed it for a moment would restart its alerts' waits.
        gauges.forEach((gauge, meter) -> meter.register(shown.keySet().stream()
                .filter(series -> series.gauge() == gauge)
                .<MultiGauge.Row<?>>map(series -> MultiGauge.Row.of(series.tags(), series, this::value))
                .toList()));
    }

    private double value(Series series) {
        Long value = shown.get(series);
        return value == null ? Double.NaN : value.doubleValue();
    }

    /** Of a network's thousands of links, only those with a reservation are shown. */
    private void addNetwork(Network network) {
        addConditions(
                Gauge.NETWORK_CONDITION,
                Tags.of("network", network.name()),
                network.status().conditions());
        double usable = 1 - network.spec().headroomPercentOrDefault() / 100.0;
        for (StorageNetworkStatus.LinkUse use : network.status().links()) {
            add(
                    Gauge.LINK_USABLE_BITS_PER_SECOND,
                    link(network.name(), use.from(), use.to()),
                    Math.round(usable * Network.bits(use.capacity())));
        }
    }

    private void addSla(StorageSLA sla, Map<String, StoreRecord> stores) {
        Tags tags = Tags.of(
                "sla_namespace",
                sla.getMetadata().getNamespace(),
                "sla",
                sla.getMetadata().getName());
        StorageSLAStatus status = Sla.statusOf(sla);
        addConditions(Gauge.SLA_CONDITION, tags, status.conditions());
        Statuses.grant(status).ifPresent(grant -> {
            add(Gauge.SLA_CAPACITY_BYTES, tags, grant.capacityBytes());
            grant.sites()
                    .forEach(site -> add(
                            Gauge.SLA_GRANTED_BITS_PER_SECOND,
                            tags.and("site", site.name()),
                            site.downloadBitsPerSecond()));
        });
        String id = status.storeId();
        if (id == null) {
            return;
        }
        add(Gauge.SLA_STORE, tags.and("store", id), 1);
        StoreRecord store = stores.get(id);
        if (store != null) {
            add(Gauge.SLA_CLAIMED_BYTES, tags, store.tenancy().capacityBytes() - store.unclaimedBytes());
            add(Gauge.SLA_MIGRATING, tags, store.layouts().size() > 1 ? 1 : 0);
            add(
                    Gauge.SLA_MIGRATION_REMAINING_BYTES,
                    tags,
                    store.volumes().stream()
                            .mapToLong(VolumeRecord::bytesToMove)
                            .sum());
        }
    }

    private void addConditions(Gauge gauge, Tags tags, List<Condition> conditions) {
        conditions.forEach(condition ->
                add(gauge, tags.and("condition", condition.getType()), Conditions.isTrue(condition) ? 1 : 0));
    }

    private void add(Gauge gauge, Tags tags, long value) {
        next.put(new Series(gauge, tags), value);
    }

    private static Reservation reservation(List<StorageSLA> slas) {
        return slas.stream()
                .flatMap(sla -> Statuses.grant(sla.getStatus()).stream())
                .map(Grant::reservation)
                .reduce(Reservation.NONE, Reservation::plus);
    }

    private static Tags link(String network, String from, String to) {
        return Tags.of("network", network, "from", from, "to", to);
    }
}
