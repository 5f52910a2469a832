package dev.stowage.node.agent;

import dev.stowage.cache.NodeRole;
import dev.stowage.cache.Peer;
import dev.stowage.crds.Names;
import io.fabric8.kubernetes.api.model.Node;
import io.fabric8.kubernetes.api.model.NodeSpec;
import io.fabric8.kubernetes.api.model.ObjectMeta;
import io.fabric8.kubernetes.api.model.Pod;
import io.fabric8.kubernetes.api.model.Secret;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;

/** Works out which agents share a store's pages, and on what terms. */
final class Sites {
    /** Autoscalers drain a node under these, without cordoning it. */
    private static final Set<String> REMOVAL_TAINTS =
            Set.of("ToBeDeletedByClusterAutoscaler", "karpenter.sh/disrupted");

    private Sites() {}

    /** For each store that a node is labelled for, the agents on the nodes of the same site. */
    static Map<String, List<Peer>> peersByStore(String nodeName, List<Node> nodes, List<Pod> agents, int port) {
        Map<String, Peer> peers = new HashMap<>();
        // Oldest first, so that a node's newest pod wins.
        agents.stream()
                .filter(pod -> pod.getStatus() != null && pod.getStatus().getPodIP() != null)
                .sorted(Comparator.comparing(
                        pod -> Objects.toString(pod.getMetadata().getCreationTimestamp(), "")))
                .forEach(pod -> {
                    String name = pod.getSpec().getNodeName();
                    InetAddress address = InetAddress.ofLiteral(pod.getStatus().getPodIP());
                    peers.put(name, new Peer(name, new InetSocketAddress(address, port)));
                });

        Map<String, List<Peer>> byStore = new HashMap<>();
        for (Node self : nodes) {
            if (self.getMetadata().getName().equals(nodeName)) {
                for (String store : stores(self)) {
                    site(self, store)
                            .ifPresent(site -> byStore.put(
                                    store,
                                    nodes.stream()
                                            .filter(node -> site(node, store).equals(Optional.of(site)))
                                            .flatMap(node ->
                                                    Optional.ofNullable(peers.get(node.getMetadata()
                                                                    .getName()))
                                                            .stream())
                                            .toList()));
                }
            }
        }
        return byStore;
    }

    /** The site of a node, for each store that it is labelled for. */
    static Map<String, String> of(Node node) {
        Map<String, String> sites = new HashMap<>();
        stores(node).forEach(store -> site(node, store).ifPresent(site -> sites.put(store, site)));
        return sites;
    }

    static NodeRole role(Node node) {
        NodeSpec spec = Objects.requireNonNullElse(node.getSpec(), new NodeSpec());
        if (node.isMarkedForDeletion()
                || Boolean.TRUE.equals(spec.getUnschedulable())
                || spec.getTaints().stream().anyMatch(taint -> REMOVAL_TAINTS.contains(taint.getKey()))) {
            return NodeRole.LEAVING;
        }
        return "true".equals(node.getMetadata().getLabels().get(Names.STABLE_NODE_LABEL))
                ? NodeRole.STABLE
                : NodeRole.ORDINARY;
    }

    /** The partitions that these stores ask for, in the order in which they asked. */
    static Map<String, Long> partitions(Set<String> stores, List<Secret> secrets) {
        Map<String, Long> sizes = new LinkedHashMap<>();
        secrets.stream()
                .map(Secret::getMetadata)
                .sorted(Comparator.comparing((ObjectMeta meta) ->
                                meta.getAnnotations().getOrDefault(Names.PARTITION_SINCE_ANNOTATION, ""))
                        .thenComparing(ObjectMeta::getName))
                .forEach(meta -> {
                    String store = meta.getLabels().getOrDefault(Names.STORE_LABEL, "");
                    String bytes = meta.getAnnotations().getOrDefault(Names.PARTITION_ANNOTATION, "");
                    if (stores.contains(store) && bytes.matches("[0-9]{1,18}")) {
                        sizes.put(store, Long.parseLong(bytes));
                    }
                });
        return sizes;
    }

    private static List<String> stores(Node node) {
        return node.getMetadata().getLabels().keySet().stream()
                .filter(label -> label.startsWith(Names.STORE_NODE_LABEL_PREFIX))
                .map(label -> label.substring(Names.STORE_NODE_LABEL_PREFIX.length()))
                .filter(Names::isStoreId)
                .toList();
    }

    private static Optional<String> site(Node node, String store) {
        return Names.STORE_NODE_LABEL_VALUE.equals(
                        node.getMetadata().getLabels().get(Names.storeNodeLabel(store)))
                ? Optional.ofNullable(node.getMetadata().getAnnotations().get(Names.siteAnnotation(store)))
                : Optional.empty();
    }
}
