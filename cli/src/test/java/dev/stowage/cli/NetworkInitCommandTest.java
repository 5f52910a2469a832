package dev.stowage.cli;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stowage.localceph.LocalCeph;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class NetworkInitCommandTest {
    /** Two hosts of 10 TiB: one in a data centre and with two classes of device, and one that is a Kubernetes node. */
    static final String CRUSH = """
            {"devices": [{"id": 0, "class": "hdd"}, {"id": 1, "class": "ssd"}, {"id": 2, "class": "ssd"}],
             "buckets": [
              {"id": -1, "name": "default", "type_name": "root", "weight": 1310720, "items": [{"id": -2}, {"id": -4}, {"id": -5}]},
              {"id": -2, "name": "chicago", "type_name": "datacenter", "weight": 655360, "items": [{"id": -3}]},
              {"id": -3, "name": "chi-1", "type_name": "host", "weight": 655360, "items": [{"id": 0}, {"id": 1}]},
              {"id": -4, "name": "n1-example", "type_name": "host", "weight": 655360, "items": [{"id": 2}]},
              {"id": -5, "name": "empty", "type_name": "host", "weight": 0, "items": []},
              {"id": -6, "name": "chi-1~ssd", "type_name": "host", "weight": 327680, "items": [{"id": 1}]}],
             "tunables": {"msr_descents": 100}}
            """;

    private FakeCluster cluster;

    @BeforeEach
    void start(@TempDir Path folder) {
        cluster = new FakeCluster(folder);
        cluster.create("""
                {apiVersion: v1, kind: Node, metadata: {name: n1.example, labels: {topology.kubernetes.io/zone: nyc, example.com/office: "no"}}}
                {apiVersion: v1, kind: Node, metadata: {name: n2, labels: {topology.kubernetes.io/zone: sfo}}}
                {apiVersion: v1, kind: Node, metadata: {name: n3}}
                """);
    }

    @AfterEach
    void stop() {
        cluster.close();
    }

    @Test
    void placesBucketsByTheTreeAndTheNodesAndPromisesNoRate() {
        Cli draft = cluster.run(CRUSH, "network", "init", "--crush", "-");

        assertThat(draft.out()).isEqualTo("""
                apiVersion: stowage.dev/v1alpha1
                kind: StorageNetwork
                metadata:
                  name: backbone
                spec:
                  ceph:
                    secretRef: {namespace: stowage-admin, name: ceph}
                  storageNodes:
                  - {name: chi-1, location: chicago, capacity: 8192Gi}
                  - {name: n1-example, location: nyc, capacity: 8192Gi}
                  edgeSites:
                  - {name: nyc, location: nyc}
                  - {name: sfo, location: sfo}
                  links:
                  - {from: chicago, to: hub, capacity: FILL-IN}
                  - {from: nyc, to: hub, capacity: FILL-IN}
                  - {from: sfo, to: hub, capacity: FILL-IN}
                """);
        assertThat(draft.err()).contains("cannot use volumes: n3.");
        Cli.run(draft.out(), "plan", "-f", "-").assertRefused("links[0].capacity");
        assertThat(cluster.run(CRUSH, "network", "init", "--crush", "-", "--site-label", "example.com/office")
                        .out())
                .contains("{name: 'no', location: 'no', nodeSelector: {'example.com/office': 'no'}}");
    }

    @Test
    void aDraftFromRealCephAdmitsAnSla() throws IOException {
        cluster.createCephSecret("stowage-admin", "admin", LocalCeph.shared().adminKey());

        Cli draft = cluster.run("", "network", "init", "--capacity", "10 Gbit/s");

        assertThat(draft.out()).contains("name: host-a", "name: host-c", "capacity: 10Gbps");
        assertThat(Cli.run(draft.out() + "---\n" + Cli.example("sla.yaml"), "plan", "-f", "-")
                        .out())
                .contains("default/media: Admitted");
    }

    @Test
    void badInputNamesTheOption() {
        cluster.run(CRUSH, "network", "init", "--crush", "-", "--bucket-type", "rack")
                .assertRefused("[datacenter, host, root]");
        cluster.run(CRUSH, "network", "init", "--crush", "-", "--site-label", "absent")
                .assertRefused("--site-label");
        cluster.run(CRUSH, "network", "init", "--crush", "-", "--capacity", "10G")
                .assertRefused("--capacity");
        for (String damaged : List.of(
                "ID CLASS WEIGHT", "[]", CRUSH.substring(0, 200), CRUSH.replace("{\"id\": -3}", "{\"id\": -1}"))) {
            cluster.run(damaged, "network", "init", "--crush", "-").assertRefused("ceph osd crush dump");
        }
    }
}
