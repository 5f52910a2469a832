package dev.stowage.e2e;

import static dev.stowage.e2e.Installation.CLAIM;
import static dev.stowage.e2e.Installation.KUBECTL;
import static dev.stowage.e2e.Installation.NYC_1;
import static dev.stowage.e2e.Installation.SANDBOX;
import static dev.stowage.e2e.Installation.SLA;
import static dev.stowage.e2e.Installation.eventually;
import static dev.stowage.e2e.Installation.objects;
import static dev.stowage.e2e.Installation.sla;
import static dev.stowage.e2e.Installation.tenant;
import static dev.stowage.e2e.Installation.withVolume;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stowage.crds.StorageSLAStatus;
import dev.stowage.e2e.host.BuildCache;
import dev.stowage.e2e.sandbox.Release;
import dev.stowage.e2e.workload.Pod;
import dev.stowage.e2e.workload.Tenant;
import java.time.Duration;
import java.util.List;
import org.awaitility.Awaitility;
import org.junit.jupiter.api.Test;

/** What stays in Ceph, and what goes. */
@Turn(3)
class LifecycleIT {
    @Test
    void deletingAnSlaWaitsForItsVolumesAndThenFreesEverything() {
        try (Tenant tenant = withVolume("leaving")) {
            String store = tenant.status(SLA).storeId();
            Pod pod = tenant.start("writer", NYC_1, CLAIM);
            String sha256 = pod.writeRandom("file", 8 << 20);
            assertThat(inKubernetes()).contains(store, tenant.storageClass(SLA));
            assertThat(SANDBOX.ceph("auth", "ls").run().contains(store)).isTrue();

            tenant.kubectl("delete", "storagesla", SLA, "--wait=false");

            eventually(() -> assertThat(tenant.status(SLA).conditions())
                    .anySatisfy(condition -> assertThat(condition.getMessage())
                            .containsIgnoringCase("wait")
                            .contains("volume")));
            assertThat(pod.read("file")).isEqualTo(sha256);

            tenant.kubectl("delete", "pods,pvc", "--all");
            tenant.await("storagesla/" + SLA, "delete");

            assertThat(objects(store)).isEmpty();
            assertThat(SANDBOX.ceph("auth", "ls").run().contains(store)).isFalse();
            eventually(() -> {
                assertThat(inKubernetes()).doesNotContain(store, tenant.storageClass(SLA));
                assertThat(KUBECTL.get("storagenetwork", "backbone").at("/status/links"))
                        .isEmpty();
                // The manager's own pool and the network's permanent one stay.
                assertThat(SANDBOX.rados("lspools").run().lines()).hasSize(2);
            });
        }
    }

    @Test
    void aRestartOfTheOperatorChangesNothingInCeph() {
        try (Tenant tenant = withVolume("restart");
                Tenant probe = tenant("probe")) {
            StorageSLAStatus status = tenant.status(SLA);
            List<Object> before = inCeph(status.storeId());
            String classBefore = classVersion(tenant);

            SANDBOX.release().restart("operator");
            // The answer to a new SLA shows that the new operator is at work; the pause lets it visit the old one too.
            probe.apply(sla("10Gbps"));
            probe.await("storagesla/" + SLA, "jsonpath={.status.decision}=Rejected");

            Awaitility.await()
                    .during(Duration.ofSeconds(5))
                    .atMost(Duration.ofMinutes(1))
                    .untilAsserted(() -> assertThat(inCeph(status.storeId())).isEqualTo(before));
            // The cache's figures are the agents' reports, which arrive in their own time.
            assertThat(tenant.status(SLA).withCache(null)).isEqualTo(status.withCache(null));
            assertThat(classVersion(tenant)).isEqualTo(classBefore);
        }
    }

    private static String classVersion(Tenant tenant) {
        return KUBECTL.get("storageclass", tenant.storageClass(SLA))
                .requiredAt("/metadata/resourceVersion")
                .asText();
    }

    private static String inKubernetes() {
        return KUBECTL.run("get", "nodes,storageclasses,pv", "--output", "yaml")
                + KUBECTL.run("get", "secrets", "--namespace", Release.NAMESPACE);
    }

    /** The pools with the epochs of their last changes, the CRUSH map, a digest of the keys, and a store's objects. */
    private static List<Object> inCeph(String store) {
        return List.of(
                SANDBOX.ceph("osd", "pool", "ls", "detail").run(),
                SANDBOX.ceph("osd", "crush", "dump").run(),
                SANDBOX.ceph("osd", "getcrushmap", "--out-file", "/dev/null")
                        .attempt()
                        .errors(),
                BuildCache.key(SANDBOX.ceph("auth", "ls").run()),
                objects(store).stream()
                        .map(object -> SANDBOX.rados("--pool", object.pool(), "--namespace", store)
                                .with("stat2", object.name())
                                .run())
                        .toList());
    }
}
