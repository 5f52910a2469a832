package dev.stowage.cli;

import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.stowage.admission.InputException;
import dev.stowage.crds.ByteSize;
import dev.stowage.crds.CacheStatus;
import dev.stowage.crds.StorageSLA;
import dev.stowage.crds.StorageSLAStatus;
import io.fabric8.kubernetes.client.KubernetesClient;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "stats",
        description =
                "Show, for each site of an SLA, the hits of each tier and the WAN bytes saved. They are up to half a minute old.",
        sortOptions = false)
final class CacheStatsCommand implements Runnable {
    @Parameters(arity = "0..1", paramLabel = "SLA", description = "Default: all of the namespace.")
    @Nullable
    String name;

    @Mixin
    NamespaceOption namespace = new NamespaceOption();

    @Option(
            names = {"-A", "--all-namespaces"},
            description = "The SLAs of every namespace.")
    boolean allNamespaces;

    @Mixin
    ReportOptions report = new ReportOptions();

    @Mixin
    KubeOptions cluster = new KubeOptions();

    @Override
    public void run() {
        ObjectMapper mapper = new ObjectMapper();
        ObjectNode json = mapper.createObjectNode();
        ArrayNode rows = json.putArray("slas");
        TextTable pools = new TextTable(
                List.of("SLA", "SITE", "NODES", "POOL", "USED", "PINNED", "HIT RATIO", "PREDICTED", "WAN SAVED"));
        TextTable tiers = new TextTable(List.of("SLA", "SITE", "TIER", "READS", "BYTES"));
        List<String> notes = new ArrayList<>();
        for (StorageSLA sla : cluster.use(this::find)) {
            String label =
                    sla.getMetadata().getNamespace() + "/" + sla.getMetadata().getName();
            StorageSLAStatus status = Objects.requireNonNullElse(sla.getStatus(), StorageSLAStatus.empty());
            List<CacheStatus.Site> sites =
                    status.cache() == null ? List.of() : status.cache().sites();
            rows.addObject()
                    .put("namespace", sla.getMetadata().getNamespace())
                    .put("name", sla.getMetadata().getName())
                    .set("sites", mapper.valueToTree(sites));
            if (sites.isEmpty()) {
                notes.add(label + ": no agent has reported yet.");
            }
            for (CacheStatus.Site site : sites) {
                pools.add(List.of(
                        label,
                        site.name(),
                        String.valueOf(site.nodes()),
                        ByteSize.brief(site.poolBytes()),
                        ByteSize.brief(site.usedBytes()),
                        ByteSize.brief(site.pinnedBytes()),
                        percent(site.measuredHitRatio()),
                        percent(site.predictedHitRatio()),
                        ByteSize.brief(site.wanBytesSaved())));
                site.tiers()
                        .forEach(tier -> tiers.add(List.of(
                                label,
                                site.name(),
                                tier.name(),
                                String.valueOf(tier.reads()),
                                ByteSize.brief(tier.bytes()))));
                if (site.advice() != null) {
                    notes.add(label + " in " + site.name() + ": " + site.advice());
                }
            }
            status.conditions().stream()
                    .filter(condition -> condition.getType().equals(StorageSLAStatus.CACHE_SUFFICIENT))
                    .forEach(condition -> notes.add(label + ": " + condition.getMessage()));
        }
        List<String> parts = new ArrayList<>(
                List.of(pools.render(), tiers.render(), notes.isEmpty() ? "" : String.join("\n", notes) + "\n"));
        parts.removeIf(String::isEmpty);
        report.print(
                parts.isEmpty() ? "There is no StorageSLA here. Try --namespace or -A.\n" : String.join("\n", parts),
                json);
    }

    private List<StorageSLA> find(KubernetesClient client) {
        var slas = client.resources(StorageSLA.class);
        List<StorageSLA> found = (allNamespaces
                        ? slas.inAnyNamespace().list()
                        : slas.inNamespace(namespace.in(client)).list())
                .getItems().stream()
                        .filter(sla ->
                                name == null || name.equals(sla.getMetadata().getName()))
                        .toList();
        if (name != null && found.isEmpty()) {
            throw new InputException("There is no StorageSLA \"%s\" in %s. `kubectl get storageslas -A` lists them."
                    .formatted(name, allNamespaces ? "any namespace" : "the namespace " + namespace.in(client)));
        }
        return found;
    }

    private static String percent(@Nullable Double ratio) {
        return ratio == null ? "-" : ReportOptions.percent(ratio, 1);
    }
}
