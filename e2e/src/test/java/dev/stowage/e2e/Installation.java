package dev.stowage.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stowage.e2e.sandbox.Kubectl;
import dev.stowage.e2e.sandbox.Layout.Node;
import dev.stowage.e2e.sandbox.Sandbox;
import dev.stowage.e2e.workload.Tenant;
import dev.stowage.localceph.Command;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.UUID;
import java.util.stream.Stream;
import org.awaitility.Awaitility;
import org.awaitility.core.ThrowingRunnable;

/** The running sandbox of the example network that all the end-to-end tests share. */
final class Installation {
    static final Sandbox SANDBOX = find();
    static final Kubectl KUBECTL = SANDBOX.kubectl();
    static final List<Node> NODES = SANDBOX.layout().nodes();
    static final Node NYC_1 = NODES.get(0);
    static final Node NYC_2 = NODES.get(1);
    static final Node SFO_1 = NODES.get(2);

    /** The name of each tenant's SLA, and of its claim. */
    static final String SLA = "media";

    static final String CLAIM = "data";

    /** An object in Ceph. */
    record Stored(String pool, String name) {}

    private Installation() {}

    /** An SLA for both sites. Each site can have 576Mbps in all. */
    static String sla(String rate) {
        return """
                apiVersion: stowage.dev/v1alpha1
                kind: StorageSLA
                metadata: {name: %s}
                spec:
                  network: backbone
                  capacity: 10Gi
                  chunks: 4
                  replicas: 2
                  sites:
                  - {name: nyc, downloadRate: %2$s}
                  - {name: sfo, downloadRate: %2$s}
                """.formatted(SLA, rate);
    }

    static Tenant tenant(String name) {
        return Tenant.fresh(SANDBOX, name);
    }

    static Tenant admitted(String name) {
        Tenant tenant = tenant(name);
        tenant.apply(sla("100Mbps"));
        tenant.await("storagesla/" + SLA, "condition=Ready");
        return tenant;
    }

    /** A tenant that leaves room for many others, with one more line of the SLA's spec. */
    static Tenant modest(String name, String spec) {
        Tenant tenant = tenant(name);
        admitModestly(tenant, spec);
        return tenant;
    }

    static void admitEncrypted(Tenant tenant) {
        tenant.apply("""
                apiVersion: v1
                kind: Secret
                metadata: {name: stowage-encryption}
                stringData: {key: "%s"}
                """.formatted(UUID.randomUUID()));
        admitModestly(tenant, "encryption: {secretRef: {name: stowage-encryption, key: key}}");
    }

    private static void admitModestly(Tenant tenant, String spec) {
        tenant.apply(sla("16Mbps") + "  " + spec);
        tenant.await("storagesla/" + SLA, "condition=Ready");
    }

    static Tenant withVolume(String name) {
        Tenant tenant = admitted(name);
        tenant.claim(CLAIM, tenant.storageClass(SLA), "ReadWriteMany");
        tenant.awaitBound(CLAIM);
        return tenant;
    }

    /** Every object of a store, in whichever pool. */
    static List<Stored> objects(String store) {
        return SANDBOX.rados("lspools")
                .run()
                .lines()
                .flatMap(pool -> namesIn(pool, store).sorted().map(name -> new Stored(pool, name)))
                .toList();
    }

    /** Another test's pool may go at any time. */
    private static Stream<String> namesIn(String pool, String store) {
        Command.Result listing =
                SANDBOX.rados("--pool", pool, "--namespace", store, "ls").attempt();
        if (!listing.succeeded()) {
            assertThat(SANDBOX.rados("lspools").run().lines())
                    .as(listing.errors())
                    .doesNotContain(pool);
        }
        return listing.output().lines();
    }

    static void eventually(ThrowingRunnable assertion) {
        Awaitility.await()
                .atMost(Kubectl.PATIENCE)
                .pollInterval(Duration.ofMillis(500))
                .pollDelay(Duration.ZERO)
                .untilAsserted(assertion);
    }

    private static Sandbox find() {
        String dir = System.getProperty("stowage.sandbox");
        assertThat(dir)
                .withFailMessage("Run `./stowage test`, or name a running sandbox with -Dstowage.sandbox=DIR.")
                .isNotNull();
        return Sandbox.in(Path.of(dir));
    }
}
