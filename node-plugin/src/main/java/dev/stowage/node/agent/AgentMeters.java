package dev.stowage.node.agent;

import dev.stowage.cache.CacheStats;
import dev.stowage.cache.DiskState;
import dev.stowage.cache.Pacer;
import dev.stowage.cache.Tier;
import dev.stowage.cache.TieredCache;
import dev.stowage.node.fuse.OperationTimes;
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
import java.util.function.LongSupplier;
import java.util.function.ToLongFunction;

/** What an agent exports. Every value is read when it is scraped. Not safe for several threads. */
@SuppressWarnings("deprecation") // The registry that Quarkus ships.
final class AgentMeters {
    private final PrometheusMeterRegistry registry = new PrometheusMeterRegistry(PrometheusConfig.DEFAULT);
    private final Set<String> registered = new HashSet<>();
    private final TieredCache cache;
    private final Set<String> stores;
    private final MultiGauge sites;

    /** @param stores read anew at each scrape */
    AgentMeters(TieredCache cache, Set<String> stores) {
        this.cache = cache;
        this.stores = stores;
        this.sites = MultiGauge.builder("stowage.store.site")
                .description("1, to name this node's site, as a store that it has mounted sees it.")
                .register(registry);
        new JvmMemoryMetrics().bindTo(registry);
        registry.getPrometheusRegistry().register(new OperationHistograms(stores));
        gauge("cache.disk.used.bytes", "The room that the disk tier takes.", Tags.empty(), cache::diskBytesUsed);
        for (DiskState state : DiskState.values()) {
            gauge(
                    "cache.disk.state",
                    "1 for the state of the disk tier.",
                    Tags.of("state", word(state)),
                    () -> cache.diskState() == state ? 1 : 0);
        }
    }

    String scrape(Map<String, String> siteByStore) {
        for (String store : stores) {
            if (registered.add(store)) {
                addTraffic(store);
                addCache(store);
            }
        }
        sites.register(siteByStore.entrySet().stream()
                .<MultiGauge.Row<?>>map(
                        site -> MultiGauge.Row.of(Tags.of("store", site.getKey(), "site", site.getValue()), 1))
                .toList());
        return registry.scrape();
    }

    private void addTraffic(String store) {
        Tags tags = Tags.of("store", store);
        counter(
                "operation.errors",
                "The kernel's requests that were answered with EIO.",
                tags,
                OperationTimes.of(store)::failures);
        for (Pacer.Traffic traffic : Pacer.Traffic.values()) {
            Tags kind = tags.and("traffic", word(traffic));
            gauge(
                    "pacer.granted.bits.per.second",
                    "The rate of the whole site, as this node last used it.",
                    kind,
                    () -> cache.pacer().grantedBitsPerSecond(store, traffic));
            counter(
                    "pacer.delivered.bytes",
                    "Bytes that this node was let through to or from Ceph.",
                    kind,
                    () -> cache.pacer().deliveredBytes(store, traffic));
        }
        for (Tier tier : Tier.values()) {
            Tags from = tags.and("tier", word(tier));
            counter(
                    "cache.read.bytes",
                    "Verified bytes that each tier served to this node's volumes.",
                    from,
                    () -> cache.bytesRead(store, tier));
            counter(
                    "cache.reads",
                    "The reads that each tier served to this node's volumes.",
                    from,
                    () -> cache.stats(store).from(tier).reads());
        }
    }

    private void addCache(String store) {
        Tags tags = Tags.of("store", store);
        gauge("cache.peers", "The other agents of the site that are answering.", tags, () -> cache.peersUp(store));
        gauge(
                "cache.directory.whole",
                "1 if every live agent has sent its list of pages.",
                tags,
                () -> cache.directoryWhole(store) ? 1 : 0);
        gauge(
                "cache.partition.size.bytes",
                "The size of the store's partition, its own or the shared one.",
                tags,
                () -> cache.stats(store).sizeBytes());
        gauge(
                "cache.partition.used.bytes",
                "The room that the store's pages take.",
                tags,
                () -> cache.stats(store).usedBytes());
        gauge(
                "cache.partition.pinned.bytes",
                "The room that the store's pinned pages take.",
                tags,
                () -> cache.stats(store).pinnedBytes());
        counter(
                "cache.warmed.bytes",
                "What this node's warm-ups fetched from Ceph.",
                tags,
                () -> cache.stats(store).warmedBytes());
        Map.<String, ToLongFunction<CacheStats>>of(
                        "spill",
                        CacheStats::spilledPages,
                        "repair",
                        CacheStats::repairedPages,
                        "handover",
                        CacheStats::handedOverPages)
                .forEach((reason, pages) -> counter(
                        "cache.sent.pages",
                        "Pages that were given to peers.",
                        tags.and("reason", reason),
                        () -> pages.applyAsLong(cache.stats(store))));
    }

    private void gauge(String name, String description, Tags tags, LongSupplier value) {
        Gauge.builder("stowage." + name, value::getAsLong)
                .description(description)
                .tags(tags)
                .register(registry);
    }

    /** A counter holds its subject weakly, so that is this object, and not the supplier. */
    private void counter(String name, String description, Tags tags, LongSupplier value) {
        FunctionCounter.builder("stowage." + name, this, _ -> (double) value.getAsLong())
                .description(description)
                .tags(tags)
                .register(registry);
    }

    private static String word(Enum<?> constant) {
        return constant.name().toLowerCase(Locale.ROOT);
    }
}
