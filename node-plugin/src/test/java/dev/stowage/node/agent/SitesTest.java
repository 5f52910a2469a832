package dev.stowage.node.agent;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stowage.cache.NodeRole;
import dev.stowage.cache.Peer;
import dev.stowage.crds.Names;
import io.fabric8.kubernetes.api.model.Node;
import io.fabric8.kubernetes.api.model.NodeBuilder;
import io.fabric8.kubernetes.api.model.Pod;
import io.fabric8.kubernetes.api.model.PodBuilder;
import io.fabric8.kubernetes.api.model.Secret;
import io.fabric8.kubernetes.api.model.SecretBuilder;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.junit.jupiter.api.Test;

class SitesTest {
    private static final String STORE = "00000000000000aa";

    private static Node node(String name, String store, String site) {
        return new NodeBuilder()
                .withNewMetadata()
                .withName(name)
                .addToLabels(Names.storeNodeLabel(store), "true")
                .addToAnnotations(Names.siteAnnotation(store), site)
                .endMetadata()
                .build();
    }

    private static Pod agent(String node, String address, int year) {
        return new PodBuilder()
                .withNewMetadata()
                .withCreationTimestamp(year + "-01-01T00:00:00Z")
                .endMetadata()
                .withNewSpec()
                .withNodeName(node)
                .endSpec()
                .withNewStatus()
                .withPodIP(address)
                .endStatus()
                .build();
    }

    private static Secret asking(String store, String bytes, int year) {
        return new SecretBuilder()
                .withNewMetadata()
                .withName(Names.storeSecret(store))
                .addToLabels(Names.STORE_LABEL, store)
                .addToAnnotations(Names.PARTITION_ANNOTATION, bytes)
                .addToAnnotations(Names.PARTITION_SINCE_ANNOTATION, year + "-01-01T00:00:00Z")
                .endMetadata()
                .build();
    }

    @Test
    void partitionsAreThoseOfThisNodesStoresInTheOrderOfAsking() {
        String earlier = "00000000000000bb";
        List<Secret> secrets =
                List.of(asking(STORE, "1", 2022), asking(earlier, "2", 2021), asking("00000000000000cc", "3", 2020));
        assertThat(Sites.partitions(Set.of(STORE, earlier), secrets))
                .containsExactly(Map.entry(earlier, 2L), Map.entry(STORE, 1L));
    }

    @Test
    void aStableNodeLeavesWhenItIsCordonedOrAnAutoscalerTaintsIt() {
        Node stable = new NodeBuilder()
                .withNewMetadata()
                .addToLabels(Names.STABLE_NODE_LABEL, "true")
                .endMetadata()
                .build();
        assertThat(Sites.role(node("a", STORE, "nyc"))).isEqualTo(NodeRole.ORDINARY);
        assertThat(Sites.role(stable)).isEqualTo(NodeRole.STABLE);
        assertThat(Sites.role(stable.edit()
                        .withNewSpec()
                        .withUnschedulable()
                        .endSpec()
                        .build()))
                .isEqualTo(NodeRole.LEAVING);
        assertThat(Sites.role(stable.edit()
                        .withNewSpec()
                        .addNewTaint("NoSchedule", "karpenter.sh/disrupted", null, null)
                        .endSpec()
                        .build()))
                .isEqualTo(NodeRole.LEAVING);
    }

    @Test
    void peersAreTheNewestAgentsOfTheSameStoreAndSite() {
        List<Node> nodes = List.of(
                node("a", STORE, "nyc"),
                node("b", STORE, "nyc"),
                node("far", STORE, "sfo"),
                node("other", "00000000000000bb", "nyc"));
        List<Pod> agents = List.of(
                agent("a", null, 2020),
                agent("b", "127.0.0.2", 2021),
                agent("b", "127.0.0.9", 2020),
                agent("far", "127.0.0.3", 2020),
                agent("other", "127.0.0.4", 2020));
        assertThat(Sites.peersByStore("a", nodes, agents, 7470))
                .isEqualTo(Map.of(
                        STORE,
                        List.of(new Peer("b", new InetSocketAddress(InetAddress.ofLiteral("127.0.0.2"), 7470)))));
    }
}
