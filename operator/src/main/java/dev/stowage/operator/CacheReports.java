package dev.stowage.operator;

import dev.stowage.crds.CacheReport;
import io.fabric8.kubernetes.api.model.ConfigMap;
import io.fabric8.kubernetes.client.utils.KubernetesSerialization;
import java.lang.System.Logger.Level;
import java.time.Duration;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** Reads the agents' reports, each version once for all SLAs. */
public final class CacheReports {
    private static final System.Logger LOG = System.getLogger(CacheReports.class.getName());
    private static final Duration LIFETIME = CacheReport.HEARTBEAT.multipliedBy(3);

    private final KubernetesSerialization json = new KubernetesSerialization();
    private Map<String, Optional<CacheReport>> byText = Map.of();

    /** The reports of the agents that are still writing. */
    public synchronized List<CacheReport> current(List<ConfigMap> maps, Instant now) {
        Map<String, Optional<CacheReport>> next = new HashMap<>();
        for (ConfigMap map : maps) {
            String text = map.getData().getOrDefault(CacheReport.KEY, "");
            Optional<CacheReport> known = byText.get(text);
            next.put(text, known != null ? known : parse(map.getMetadata().getName(), text));
        }
        byText = next;
        return next.values().stream()
                .flatMap(Optional::stream)
                .filter(report -> report.writtenAt() > now.minus(LIFETIME).getEpochSecond())
                .toList();
    }

    private Optional<CacheReport> parse(String name, String text) {
        try {
            return Optional.ofNullable(json.unmarshal(text, CacheReport.class));
        } catch (RuntimeException e) {
            LOG.log(Level.WARNING, "The ConfigMap {0} holds no report on a cache: {1}", name, e.getMessage());
            return Optional.empty();
        }
    }
}
