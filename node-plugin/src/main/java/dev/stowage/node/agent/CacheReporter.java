package dev.stowage.node.agent;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stowage.cache.CacheSettings;
import dev.stowage.cache.CacheStats;
import dev.stowage.cache.NodeRole;
import dev.stowage.cache.Pacer;
import dev.stowage.cache.Tier;
import dev.stowage.cache.TieredCache;
import dev.stowage.crds.CacheReport;
import dev.stowage.crds.CacheStatus;
import dev.stowage.crds.Limits;
import dev.stowage.crds.Names;
import io.fabric8.kubernetes.api.model.ConfigMap;
import io.fabric8.kubernetes.api.model.ConfigMapBuilder;
import io.fabric8.kubernetes.api.model.Node;
import io.fabric8.kubernetes.client.KubernetesClient;
import io.fabric8.kubernetes.client.dsl.NonDeletingOperation;
import java.time.Duration;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import java.util.UUID;
import java.util.stream.Stream;

/** Keeps this node's {@link CacheReport} in a ConfigMap, which goes when the node does. For one thread. */
final class CacheReporter {
    private static final Duration SHORTEST_PAUSE = Duration.ofSeconds(10);
    private static final Duration HALF_LIFE = Duration.ofMinutes(10);
    private static final Duration CURVE_PAUSE = Duration.ofMinutes(1);

    private final KubernetesClient client;
    private final String namespace;
    private final CacheSettings settings;
    private final TieredCache cache;
    private final Map<String, History> histories = new HashMap<>();
    private List<?> lastFacts = List.of();
    private String lastHandover = "";
    private Instant lastWrite = Instant.EPOCH;

    /** One store's reads, with the older ones fading. */
    private static final class History {
        final TrafficMeter meter = new TrafficMeter(SHORTEST_PAUSE);
        long bytes;
        long hitBytes;
        double recentBytes;
        double recentHitBytes;
        Instant at = Instant.EPOCH;
        List<CacheReport.Point> curve = List.of();
        long readsInCurve;
        Instant curveAt = Instant.EPOCH;

        void advance(CacheStats stats, Instant now) {
            long all = stats.served().values().stream()
                    .mapToLong(CacheStats.Served::bytes)
                    .sum();
            long hits = all - stats.from(Tier.CEPH).bytes();
            double kept = Math.pow(0.5, (double) Duration.between(at, now).abs().toMillis() / HALF_LIFE.toMillis());
            recentBytes = recentBytes * kept + (all - bytes);
            recentHitBytes = recentHitBytes * kept + (hits - hitBytes);
            bytes = all;
            hitBytes = hits;
            at = now;
        }
    }

    CacheReporter(KubernetesClient client, String namespace, CacheSettings settings, TieredCache cache) {
        this.client = client;
        this.namespace = namespace;
        this.settings = settings;
        this.cache = cache;
    }

    static String nameFor(String node) {
        String name = "stowage-cache-" + node;
        return name.length() <= Limits.OBJECT_NAME_LENGTH
                ? name
                : "stowage-cache-" + UUID.nameUUIDFromBytes(node.getBytes(UTF_8));
    }

    /**
     * Writes if there is news, or the heartbeat is due.
     *
     * @param sites this node's, by store
     */
    void tick(Node node, Map<String, String> sites, Instant now) {
        String handover = handover();
        Duration silence = Duration.between(lastWrite, now).abs();
        if (handover.equals(lastHandover) && silence.compareTo(SHORTEST_PAUSE) < 0) {
            return;
        }
        histories.keySet().retainAll(sites.keySet());
        Map<String, CacheStats> stats = new TreeMap<>();
        sites.keySet().forEach(store -> stats.put(store, cache.stats(store)));
        stats.keySet()
                .forEach(store -> history(store)
                        .meter
                        .observe(
                                cache.pacer().deliveredBytes(store, Pacer.Traffic.DOWNLOAD),
                                cache.pacer().deliveredBytes(store, Pacer.Traffic.UPLOAD),
                                now));
        List<?> facts = List.of(
                stats.keySet().stream()
                        .map(store -> history(store).meter.traffic())
                        .toList(),
                handover,
                sites,
                stats,
                stats.keySet().stream().map(store -> curve(store, now)).toList());
        if (facts.equals(lastFacts) && silence.compareTo(CacheReport.HEARTBEAT) < 0) {
            return;
        }
        CacheReport report = new CacheReport(
                node.getMetadata().getName(),
                now.getEpochSecond(),
                settings.eviction().toString(),
                settings.reservableBytes(),
                stats.entrySet().stream()
                        .map(store ->
                                share(store.getKey(), sites.getOrDefault(store.getKey(), ""), store.getValue(), now))
                        .toList());
        lastWrite = now;
        lastHandover = handover;
        client.configMaps()
                .inNamespace(namespace)
                .resource(configMap(node, report, handover))
                .createOr(NonDeletingOperation::update);
        lastFacts = facts;
    }

    private String handover() {
        return cache.role() != NodeRole.LEAVING
                ? ""
                : cache.lastHandover()
                        .map(pass -> pass.leftPages() == 0 ? "Done" : "NoRoom")
                        .orElse("Running");
    }

    private History history(String store) {
        return histories.computeIfAbsent(store, _ -> new History());
    }

    private List<CacheReport.Point> curve(String store, Instant now) {
        History history = history(store);
        if (!cache.leads(store, "curve of " + store)) {
            history.curve = List.of();
            history.readsInCurve = 0;
            return history.curve;
        }
        long reads = cache.siteReads(store);
        Duration pause = history.curve.isEmpty() ? SHORTEST_PAUSE : CURVE_PAUSE;
        if (reads != history.readsInCurve
                && Duration.between(history.curveAt, now).abs().compareTo(pause) >= 0) {
            history.readsInCurve = reads;
            history.curveAt = now;
            history.curve = cache.missRatioCurve(store).stream()
                    .flatMap(curve -> curve.points().stream())
                    .map(point -> new CacheReport.Point(point.sizeBytes(), Math.round(point.missRatio() * 1e4) / 1e4))
                    .toList();
        }
        return history.curve;
    }

    private CacheReport.Store share(String store, String site, CacheStats stats, Instant now) {
        History history = history(store);
        history.advance(stats, now);
        return new CacheReport.Store(
                store,
                site,
                stats.ownPartition(),
                cache.role() == NodeRole.LEAVING ? 0 : stats.sizeBytes(),
                stats.usedBytes(),
                stats.pinnedBytes(),
                stats.warmedBytes(),
                Stream.of(Tier.values())
                        .map(tier -> new CacheStatus.TierReads(
                                tier.name().toLowerCase(Locale.ROOT),
                                stats.from(tier).reads(),
                                stats.from(tier).bytes()))
                        .toList(),
                Math.round(history.recentBytes),
                Math.round(history.recentHitBytes),
                history.curve,
                history.meter.traffic());
    }

    private ConfigMap configMap(Node node, CacheReport report, String handover) {
        return new ConfigMapBuilder()
                .withNewMetadata()
                .withName(nameFor(report.node()))
                .addToLabels(Names.CACHE_REPORT_LABEL, "true")
                .addNewOwnerReference()
                .withApiVersion("v1")
                .withKind("Node")
                .withName(report.node())
                .withUid(node.getMetadata().getUid())
                .endOwnerReference()
                .endMetadata()
                .addToData(CacheReport.KEY, client.getKubernetesSerialization().asJson(report))
                .addToData(handover.isEmpty() ? Map.of() : Map.of(CacheReport.HANDOVER_KEY, handover))
                .build();
    }
}
