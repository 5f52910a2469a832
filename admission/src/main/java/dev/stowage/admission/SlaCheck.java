package dev.stowage.admission;

import dev.stowage.crds.Limits;
import dev.stowage.crds.StorageNetworkSpec;
import dev.stowage.crds.StorageSLASpec;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;

/** The faults of an SLA, by itself and against a valid network. */
final class SlaCheck {
    private final StorageNetworkSpec network;
    private final StorageSLASpec sla;
    private final Map<String, String> locations;
    private final Checks checks = new Checks();

    private SlaCheck(StorageNetworkSpec network, StorageSLASpec sla) {
        this.network = network;
        this.sla = sla;
        this.locations = Problems.siteLocations(network);
    }

    static List<Violation> violations(StorageNetworkSpec network, StorageSLASpec sla) {
        return new SlaCheck(network, sla).run();
    }

    private List<Violation> run() {
        checks.count("spec.sites", sla.sites(), 1, Limits.SITES);
        checks.count("spec.allowedNamespaces", sla.allowedNamespaces(), 0, Limits.ALLOWED_NAMESPACES);
        checks.count("spec.allowedNodes", sla.allowedNodes(), 0, Limits.STORAGE_NODES);
        if (!checks.failed()) {
            checkNumbers();
            checkSites();
            checkAllowed();
        }
        if (!checks.failed()) {
            checkReach();
        }
        return checks.violations();
    }

    private void checkNumbers() {
        checks.size("spec.capacity", sla.capacity());
        checks.range("spec.chunks", sla.chunksOrDefault(), 1, Limits.CHUNKS);
        checks.range("spec.tolerateNodeFailures", sla.tolerateNodeFailuresOrDefault(), 0, 1);
        int replicas = sla.replicasOrDefault();
        int nodes = network.storageNodes().size();
        if (replicas > nodes) {
            checks.add(
                    "spec.replicas",
                    replicas + " replicas need " + replicas + " storage nodes, but network " + sla.network()
                            + " has only " + nodes,
                    "Lower spec.replicas, or add storage nodes");
        } else {
            checks.range("spec.replicas", replicas, 1, Limits.REPLICAS);
        }
        if (sla.tolerateNodeFailuresOrDefault() == 1 && replicas == 1) {
            checks.add(
                    "spec.tolerateNodeFailures",
                    "a single replica cannot outlast a node's failure",
                    "Set spec.replicas to 2 or more");
        }
        if (sla.cache() != null) {
            sla.cache()
                    .faults()
                    .forEach(fault -> checks.add("spec.cache." + fault.field(), fault.problem(), fault.remedy()));
        }
    }

    private void checkSites() {
        Set<String> seen = new HashSet<>();
        for (int i = 0; i < sla.sites().size(); i++) {
            StorageSLASpec.Site site = sla.sites().get(i);
            String field = "spec.sites[" + i + "].";
            if (!locations.containsKey(site.name())) {
                checks.add(
                        field + "name",
                        "unknown site " + Checks.quote(site.name()),
                        "Use one of the edgeSites of network " + sla.network() + ": "
                                + Checks.some(locations.keySet()));
            }
            checks.unique(field + "name", site.name(), seen);
            checks.rate(field + "downloadRate", site.downloadRate());
            checks.rate(field + "uploadRate", site.uploadRate());
        }
    }

    private void checkAllowed() {
        Set<String> namespaces = new HashSet<>();
        for (int i = 0; i < sla.allowedNamespaces().size(); i++) {
            checks.namespace(
                    "spec.allowedNamespaces[" + i + "]", sla.allowedNamespaces().get(i));
            checks.unique(
                    "spec.allowedNamespaces[" + i + "]", sla.allowedNamespaces().get(i), namespaces);
        }
        List<String> known = network.storageNodes().stream()
                .map(StorageNetworkSpec.StorageNode::name)
                .toList();
        Set<String> nodes = new HashSet<>();
        for (int i = 0; i < sla.allowedNodes().size(); i++) {
            String node = sla.allowedNodes().get(i);
            checks.unique("spec.allowedNodes[" + i + "]", node, nodes);
            if (!known.contains(node)) {
                checks.add(
                        "spec.allowedNodes[" + i + "]",
                        "unknown storage node " + Checks.quote(node),
                        "Use the storageNodes of network " + sla.network() + ": " + Checks.some(known));
            }
        }
        if (!nodes.isEmpty() && nodes.size() < sla.replicasOrDefault()) {
            checks.add(
                    "spec.allowedNodes",
                    sla.replicasOrDefault() + " replicas need as many storage nodes, but the list allows only "
                            + nodes.size(),
                    "Allow more nodes, or lower spec.replicas");
        }
    }

    private void checkReach() {
        long open = network.storageNodes().stream()
                .filter(node -> !node.drainOrDefault()
                        && (sla.allowedNodes().isEmpty() || sla.allowedNodes().contains(node.name())))
                .count();
        if (open < sla.replicasOrDefault()
                && network.storageNodes().stream().anyMatch(StorageNetworkSpec.StorageNode::drainOrDefault)) {
            checks.add(
                    "spec.replicas",
                    "only " + open + " of the storage nodes that the SLA may use are not being drained",
                    "Lower spec.replicas, or add storage nodes");
            return;
        }
        Set<String> served = Set.of();
        String servedSite = "";
        for (int i = 0; i < sla.sites().size(); i++) {
            String site = sla.sites().get(i).name();
            String location = Objects.requireNonNull(locations.get(site));
            if (served.contains(location)) {
                continue;
            }
            Set<String> reachable = Problems.reachableFrom(network, location);
            int nodes = Problems.usableNodes(network, sla, reachable).size();
            String field = "spec.sites[" + i + "]";
            String subject = "site " + Checks.quote(site) + " is unreachable";
            String remedy = "Check the spelling of that location in the network, or add a link to it";
            if (nodes == 0) {
                checks.add(
                        field,
                        subject + ": no path of links joins its location " + Checks.quote(location)
                                + " to a storage node that the SLA may use",
                        remedy);
            } else if (nodes < sla.replicasOrDefault()) {
                checks.add(
                        field,
                        subject + " from all but " + nodes
                                + " of the storage nodes that the SLA may use, and spec.replicas is "
                                + sla.replicasOrDefault(),
                        "Add links, or lower spec.replicas");
            } else if (served.isEmpty()) {
                served = reachable;
                servedSite = site;
            } else {
                checks.add(
                        field,
                        subject + " from site " + Checks.quote(servedSite) + ": no path of links leads to its location "
                                + Checks.quote(location),
                        remedy);
            }
        }
    }
}
