package dev.stowage.e2e;

import static dev.stowage.e2e.Installation.CLAIM;
import static dev.stowage.e2e.Installation.KUBECTL;
import static dev.stowage.e2e.Installation.SLA;
import static dev.stowage.e2e.Installation.eventually;
import static dev.stowage.e2e.Installation.objects;
import static dev.stowage.e2e.Installation.tenant;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stowage.crds.Names;
import dev.stowage.e2e.Installation.Stored;
import dev.stowage.e2e.sandbox.Release;
import dev.stowage.e2e.workload.Pod;
import dev.stowage.e2e.workload.Tenant;
import dev.stowage.localceph.Wait;
import java.util.List;
import java.util.Locale;
import org.junit.jupiter.api.Test;

/** An SLA, its claim and snapshot, its Secrets and its namespace can be deleted in any order. */
class DeletionOrderIT {
    private enum Part {
        SLA,
        CLAIM,
        SNAPSHOT,
        SECRETS,
        NAMESPACE
    }

    /** Each order has a tenant of its own, and they go side by side. */
    @Test
    void nothingIsLeftInKubernetesOrInCeph() {
        Wait.forEach(
                List.of(
                        List.of(Part.NAMESPACE, Part.SECRETS),
                        List.of(Part.SECRETS, Part.CLAIM, Part.SLA, Part.SNAPSHOT, Part.NAMESPACE),
                        List.of(Part.SLA, Part.SECRETS, Part.SNAPSHOT, Part.CLAIM, Part.NAMESPACE),
                        List.of(Part.CLAIM, Part.SNAPSHOT, Part.SECRETS, Part.NAMESPACE)),
                DeletionOrderIT::deleteInOrder);
    }

    @Test
    void deletingAClaimRemovesItsObjects() {
        try (Tenant tenant = Installation.modest("claims", "")) {
            String store = tenant.status(SLA).storeId();
            List<Stored> withoutVolumes = objects(store);
            tenant.claim(CLAIM, tenant.storageClass(SLA), "ReadWriteMany");
            Pod pod = tenant.start("writer", Installation.NYC_1, CLAIM);
            pod.writeRandom("file", 20 << 20);
            assertThat(objects(store)).hasSizeGreaterThan(withoutVolumes.size() + 2);

            pod.delete();
            tenant.kubectl("delete", "pvc", CLAIM);

            eventually(() -> assertThat(objects(store)).isEqualTo(withoutVolumes));
        }
    }

    private static void deleteInOrder(List<Part> order) {
        Tenant tenant = tenant("first-" + order.getFirst().name().toLowerCase(Locale.ROOT));
        Installation.admitEncrypted(tenant);
        String store = tenant.status(SLA).storeId();
        tenant.claim(CLAIM, tenant.storageClass(SLA), "ReadWriteMany");
        tenant.awaitBound(CLAIM);
        tenant.snapshot("daily", CLAIM);

        for (Part part : order) {
            switch (part) {
                case SLA -> {
                    tenant.kubectl("delete", "storagesla", SLA, "--wait=false");
                    eventually(() -> assertThat(tenant.status(SLA).conditions())
                            .anySatisfy(condition -> assertThat(condition.getMessage())
                                    .containsIgnoringCase("wait")
                                    .containsPattern("volume|snapshot")));
                }
                case CLAIM -> tenant.kubectl("delete", "pvc", CLAIM);
                case SNAPSHOT -> tenant.kubectl("delete", "volumesnapshot", "daily", "--wait=false");
                case SECRETS -> {
                    tenant.kubectl("delete", "secrets", "--all");
                    KUBECTL.run(
                            "delete",
                            "secret",
                            "--namespace",
                            Release.NAMESPACE,
                            Names.storeSecret(store),
                            "--ignore-not-found",
                            "--wait=false");
                }
                case NAMESPACE -> KUBECTL.run("delete", "namespace", tenant.namespace(), "--wait=false");
            }
        }

        tenant.await("namespace/" + tenant.namespace(), "delete");
        eventually(() -> assertThat(KUBECTL.run("get", "storageclasses,pv,volumesnapshotcontents", "--output", "yaml")
                        + KUBECTL.run("get", "secrets", "--namespace", Release.NAMESPACE))
                .doesNotContain(store));
        assertThat(objects(store)).isEmpty();
    }
}
