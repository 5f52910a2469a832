package dev.stowage.operator;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stowage.admission.Admission;
import dev.stowage.admission.AdmissionRequest;
import dev.stowage.admission.Decision;
import dev.stowage.admission.Grant;
import dev.stowage.admission.GroupBudget;
import dev.stowage.admission.Reservation;
import dev.stowage.crds.StorageNetwork;
import dev.stowage.crds.StorageSLASpec;
import dev.stowage.placement.Chunk;
import dev.stowage.volume.catalog.Layout;
import dev.stowage.volume.catalog.StoreRecord;
import dev.stowage.volume.catalog.Tenancy;
import io.fabric8.kubernetes.client.utils.KubernetesSerialization;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.junit.jupiter.api.Test;

/** East is nearest to a, and equally far from b and c. West is equally near to b and c. */
class SteeringTest {
    private final KubernetesSerialization yaml = new KubernetesSerialization();
    private final Network network = new Network(yaml.unmarshal("""
            apiVersion: stowage.dev/v1alpha1
            kind: StorageNetwork
            metadata: {name: net}
            spec:
              storageNodes:
              - {name: c, location: c, crushBucket: host-c}
              - {name: b, location: b, crushBucket: host-b}
              - {name: a, location: a, crushBucket: host-a}
              edgeSites: [{name: east, location: east}, {name: west, location: west}]
              links:
              - {from: a, to: east, capacity: 1Gbps}
              - {from: b, to: east, capacity: 1Gbps, cost: 2}
              - {from: c, to: east, capacity: 1Gbps, cost: 2}
              - {from: b, to: west, capacity: 1Gbps}
              - {from: c, to: west, capacity: 2Gbps}
            """, StorageNetwork.class));
    private final StorageSLASpec sla = yaml.unmarshal("""
            network: net
            capacity: 1Gi
            replicas: 3
            chunks: 1
            tolerateNodeFailures: 1
            sites: [{name: east, downloadRate: 100Mbps}, {name: west, downloadRate: 100Mbps}]
            """, StorageSLASpec.class);
    private final Grant grant = ((Decision.Granted) Admission.decide(
                    new AdmissionRequest(network.spec(), sla, Reservation.NONE, new GroupBudget(Set.of(), 10))))
            .grant();
    private final StoreRecord store = StoreRecord.of(
            "00000000000000aa",
            new Tenancy("net", "acme", "media", List.of(), 1),
            network.planOf(grant).orElseThrow().inPools(List.of("pool")));

    @Test
    void whicheverNodeIsDownItsReadersGoWhereThePlanReserved() {
        Chunk chunk = grant.chunks().getFirst();
        for (String down : chunk.nodes()) {
            Map<String, String> reserved = new HashMap<>(chunk.sources());
            reserved.replaceAll((site, node) ->
                    "host-" + (node.equals(down) ? chunk.fallbacks().get(site) : node));
            assertThat(oldestSources(steer(store, "host-" + down))).isEqualTo(reserved);
        }
        assertThat(steer(store)).isEqualTo(store);
        assertThat(steer(store, "host-a", "host-b", "host-c")).isEqualTo(store);
    }

    @Test
    void aLayoutThatDataIsLeavingIsSteeredAwayAndBack() {
        StoreRecord moving =
                store.withPlan(List.of(new Layout.Group("next", 1, List.of("host-b", "host-c"), Map.of())));
        StoreRecord away = steer(moving, "host-a");
        assertThat(oldestSources(away)).containsEntry("east", "host-b");
        assertThat(steer(away)).isEqualTo(moving);
    }

    private StoreRecord steer(StoreRecord record, String... down) {
        return new Steering(grant, network, Set.of(down)).applied(record);
    }

    private static Map<String, String> oldestSources(StoreRecord record) {
        return record.layouts().getFirst().groups().getFirst().sources();
    }
}
