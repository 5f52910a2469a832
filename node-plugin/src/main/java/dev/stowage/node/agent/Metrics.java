package dev.stowage.node.agent;

import dev.stowage.cache.Pacer;
import dev.stowage.cache.Tier;
import dev.stowage.cache.TieredCache;
import dev.stowage.node.fuse.OperationTimes;
import dev.stowage.node.handover.Ticket;
import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MultiGauge;
import io.micrometer.core.instrument.Tags;
import io.micrometer.core.instrument.binder.jvm.JvmMemoryMetrics;
import io.micrometer.prometheus.PrometheusConfig;
import io.micrometer.prometheus.PrometheusMeterRegistry;
import java.util.HashSet;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/** The agent's metrics. The registry is made by the first scrape, so that it does not slow the start. */
@SuppressWarnings("deprecation") // The registry that Quarkus ships.
final class Metrics {
    private final TieredCache cache;
    private final Set<String> stores = ConcurrentHashMap.newKeySet();
    private final Set<String> registered = new HashSet<>();
    private final Map<String, String> sites = new ConcurrentHashMap<>();
    private @Nullable PrometheusMeterRegistry registry;
    private @Nullable MultiGauge siteGauge;

    Metrics(TieredCache cache) {
        this.cache = cache;
    }

    void track(String store) {
        stores.add(store);
    }

    void track(Ticket ticket) {
        String store = ticket.handle().store();
        track(store);
        if (ticket.site() != null) {
            sites.put(store, ticket.site());
        }
    }

    synchronized String scrape() {
        if (registry == null) {
            registry = new PrometheusMeterRegistry(PrometheusConfig.DEFAULT);
            new JvmMemoryMetrics().bindTo(registry);
            registry.getPrometheusRegistry().register(new OperationHistograms(stores));
            Gauge.builder("stowage.cache.disk.used", cache, TieredCache::diskBytesUsed)
                    .description("The room that the disk tier takes.")
                    .baseUnit("bytes")
                    .register(registry);
        }
        for (String store : stores) {
            if (registered.add(store)) {
                register(store, registry);
            }
        }
        if (siteGauge == null) {
            siteGauge = MultiGauge.builder("stowage.store.site")
                    .description("1, to name this node's site, as a store that it has mounted sees it.")
                    .register(registry);
        }
        siteGauge.register(sites.entrySet().stream()
                .<MultiGauge.Row<?>>map(
                        site -> MultiGauge.Row.of(Tags.of("store", site.getKey(), "site", site.getValue()), 1))
                .toList());
        return registry.scrape();
    }

    private void register(String store, PrometheusMeterRegistry into) {
        Gauge.builder("stowage.cache.peers", cache, source -> source.peersUp(store))
                .description("The other agents of the site that are answering.")
                .tags("store", store)
                .register(into);
        FunctionCounter.builder(
                        "stowage.operation.errors", OperationTimes.of(store), times -> (double) times.failures())
                .description("The kernel's requests that were answered with EIO.")
                .tags("store", store)
                .register(into);
        for (Pacer.Traffic traffic : Pacer.Traffic.values()) {
            Tags tags = Tags.of("store", store, "traffic", traffic.name().toLowerCase(Locale.ROOT));
            Gauge.builder("stowage.pacer.granted.bits.per.second", cache.pacer(), pacer ->
                            (double) pacer.grantedBitsPerSecond(store, traffic))
                    .description("The rate of the whole site, as this node last used it.")
                    .tags(tags)
                    .register(into);
            FunctionCounter.builder("stowage.pacer.delivered", cache.pacer(), pacer ->
                            (double) pacer.deliveredBytes(store, traffic))
                    .description("Bytes that this node was let through to or from Ceph.")
                    .baseUnit("bytes")
                    .tags(tags)
                    .register(into);
        }
        for (Tier tier : Tier.values()) {
            FunctionCounter.builder("stowage.cache.read", cache, source -> (double) source.bytesRead(store, tier))
                    .description("Verified bytes that each tier served to this node's volumes.")
                    .baseUnit("bytes")
                    .tags("store", store, "tier", tier.name().toLowerCase(Locale.ROOT))
                    .register(into);
        }
    }
}
