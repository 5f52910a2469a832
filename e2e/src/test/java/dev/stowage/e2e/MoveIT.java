package dev.stowage.e2e;

import static dev.stowage.e2e.Installation.CLAIM;
import static dev.stowage.e2e.Installation.NYC_1;
import static dev.stowage.e2e.Installation.SANDBOX;
import static dev.stowage.e2e.Installation.SFO_1;
import static dev.stowage.e2e.Installation.SLA;
import static dev.stowage.e2e.Installation.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stowage.e2e.workload.MeasuredRead;
import dev.stowage.e2e.workload.Pod;
import dev.stowage.e2e.workload.Tenant;
import dev.stowage.localceph.Folders;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

/** A volume goes from three replicas to two, on other nodes, while it is read and written. It keeps off nyc-2. */
@Turn(5)
class MoveIT {
    private static final long FILE_BYTES = 48 << 20;

    @Test
    void dataStaysReadableWhileItMovesAndTheOldPoolGoes() {
        try (Tenant tenant = Installation.tenant("move")) {
            // No other test has three replicas, so this pool is not shared.
            tenant.apply(sla("replicas: 3, allowedNodes: [chi-1, den-1, atl-1]"));
            tenant.await("storagesla/" + SLA, "condition=Ready");
            tenant.claim(CLAIM, tenant.storageClass(SLA), "ReadWriteMany");
            Pod late = tenant.launch("late", NYC_1, CLAIM);
            Pod pod = tenant.start("user", SFO_1, CLAIM);
            String sha256 = pod.writeRandom("large", FILE_BYTES);
            String store = tenant.status(SLA).storeId();
            List<String> oldPools = Installation.objects(store).stream()
                    .filter(object -> object.name().contains(".block."))
                    .map(Installation.Stored::pool)
                    .distinct()
                    .toList();
            assertThat(oldPools).hasSize(1);

            tenant.apply(sla("replicas: 2, allowedNodes: [atl-1, dal-1]"));
            tenant.await("storagesla/" + SLA, "condition=Degraded");
            List<String> progress = new ArrayList<>();
            List<String> written = new ArrayList<>();
            long deadline = System.nanoTime() + Duration.ofMinutes(2).toNanos();
            for (String said = degraded(tenant); said.startsWith("Moving"); said = degraded(tenant)) {
                assertThat(System.nanoTime() - deadline).as(said).isNegative();
                progress.add(said);
                // With its cache gone, the node must get the bytes from whichever pool has them now.
                Folders.filesBelow(SANDBOX.file(SFO_1, "/var/lib/stowage/cache/" + store))
                        .forEach(file -> file.toFile().delete());
                MeasuredRead read = MeasuredRead.of(SANDBOX, pod, "large");
                assertThat(read.sha256()).isEqualTo(sha256);
                assertThat(read.from("ceph")).isGreaterThan(FILE_BYTES / 2);
                written.add(pod.writeRandom("during-" + written.size(), 200_000));
            }
            assertThat(degraded(tenant)).startsWith("AsPromised");
            assertThat(progress)
                    .anyMatch(said -> said.matches(".*0 of 1 volumes are done, and [1-9]\\S*Mi were left.*"));

            eventually(() -> assertThat(SANDBOX.rados("lspools").run().lines()).doesNotContainAnyElementsOf(oldPools));
            MeasuredRead after = MeasuredRead.of(SANDBOX, late.awaitReady(), "large");
            assertThat(after.sha256()).isEqualTo(sha256);
            assertThat(after.traffic().storage().get("atl-1")).isGreaterThan(FILE_BYTES * 9 / 10);
            for (int file = 0; file < written.size(); file++) {
                assertThat(late.read("during-" + file)).isEqualTo(written.get(file));
            }
        }
    }

    private static String sla(String placement) {
        return """
                apiVersion: stowage.dev/v1alpha1
                kind: StorageSLA
                metadata: {name: %s}
                spec: {network: backbone, capacity: 10Gi, chunks: 1, %s,
                  sites: [
                    {name: sfo, downloadRate: 160Mbps, uploadRate: 100Mbps},
                    {name: nyc, downloadRate: 160Mbps, uploadRate: 10Mbps}]}
                """.formatted(SLA, placement);
    }

    private static String degraded(Tenant tenant) {
        return tenant.status(SLA).conditions().stream()
                .filter(condition -> condition.getType().equals("Degraded"))
                .map(condition -> condition.getReason() + ": " + condition.getMessage())
                .findFirst()
                .orElseThrow();
    }
}
