package dev.stowage.operator.portal;

import dev.stowage.admission.SiteRate;
import dev.stowage.crds.CacheReport;
import dev.stowage.crds.CacheStatus;
import dev.stowage.crds.Names;
import dev.stowage.crds.StorageSLAStatus;
import dev.stowage.operator.CacheReports;
import io.fabric8.kubernetes.client.KubernetesClient;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** What the agents last reported, added up by store and site. */
final class Deliveries {
    /**
     * One store at one site.
     *
     * @param traffic null if an agent of the site does not report it
     * @param tiers the bytes that each tier has served
     */
    record Delivery(int nodes, CacheReport.@Nullable Traffic traffic, Map<String, Long> tiers) {
        static final Delivery UNKNOWN = new Delivery(0, null, Map.of());

        private static Delivery of(CacheReport.Store store) {
            return new Delivery(
                    1,
                    store.traffic(),
                    store.tiers().stream()
                            .collect(Collectors.toMap(
                                    CacheStatus.TierReads::name, CacheStatus.TierReads::bytes, Long::sum)));
        }

        private Delivery plus(Delivery other) {
            Map<String, Long> both = new HashMap<>(tiers);
            other.tiers.forEach((tier, bytes) -> both.merge(tier, bytes, Long::sum));
            return new Delivery(
                    nodes + other.nodes,
                    traffic == null || other.traffic == null ? null : traffic.plus(other.traffic),
                    both);
        }
    }

    private final CacheReports reports = new CacheReports();
    private final Recent<Map<String, Map<String, Delivery>>> byStore;

    Deliveries(KubernetesClient client, String namespace) {
        var maps = client.configMaps().inNamespace(namespace).withLabel(Names.CACHE_REPORT_LABEL);
        byStore = new Recent<>(() -> reports.current(maps.list().getItems(), Instant.now()).stream()
                .flatMap(report -> report.stores().stream())
                .collect(Collectors.groupingBy(
                        CacheReport.Store::id,
                        Collectors.toMap(CacheReport.Store::site, Delivery::of, Delivery::plus))));
    }

    /** By site. */
    Map<String, Delivery> of(StorageSLAStatus sla) {
        return byStore.get().getOrDefault(Objects.toString(sla.storeId(), ""), Map.of());
    }

    /** The present rates of the sites that report theirs. */
    List<SiteRate> rates(StorageSLAStatus sla) {
        List<SiteRate> rates = new ArrayList<>();
        of(sla).forEach((site, delivery) -> {
            if (delivery.traffic() != null) {
                rates.add(new SiteRate(
                        site,
                        delivery.traffic().downloadBitsPerSecond(),
                        delivery.traffic().uploadBitsPerSecond()));
            }
        });
        return rates;
    }
}
