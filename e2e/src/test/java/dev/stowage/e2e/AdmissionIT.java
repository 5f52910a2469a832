package dev.stowage.e2e;

import static dev.stowage.e2e.Installation.KUBECTL;
import static dev.stowage.e2e.Installation.SANDBOX;
import static dev.stowage.e2e.Installation.SLA;
import static dev.stowage.e2e.Installation.eventually;
import static dev.stowage.e2e.Installation.sla;
import static dev.stowage.e2e.Installation.tenant;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stowage.e2e.workload.Tenant;
import dev.stowage.localceph.Command;
import io.fabric8.kubernetes.api.model.Condition;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

/** What the operator says when it cannot give an SLA what it asks for. */
@Turn(2)
class AdmissionIT {
    @AutoClose
    private final Tenant tenant = tenant("admission");

    @Test
    void aRejectedSlaIsAdmittedOnceTheOneInItsWayIsDeleted() {
        try (Tenant earlier = tenant("earlier")) {
            earlier.apply(sla("400Mbps"));
            earlier.await("storagesla/" + SLA, "condition=Ready");
            tenant.apply(sla("400Mbps"));
            tenant.await("storagesla/" + SLA, "jsonpath={.status.decision}=Rejected");
            assertThat(tenant.status(SLA).bottlenecks()).isNotEmpty();
            assertThat(tenant.status(SLA).ratesThatWouldFit()).hasSize(2);
        }

        tenant.await("storagesla/" + SLA, "condition=Ready");
        assertThat(tenant.status(SLA).decision()).isEqualTo("Admitted");
    }

    @Test
    void anUnknownSiteIsNamed() {
        tenant.apply(sla("10Mbps").replace("name: sfo", "name: lisbon"));

        awaitRefusal("Admitted", "spec.sites[1].name", "lisbon");
    }

    @Test
    void moreReplicasThanStorageNodesAreNamed() {
        tenant.apply(sla("10Mbps").replace("replicas: 2", "replicas: 5"));

        awaitRefusal("Admitted", "spec.replicas", "5", "4");
    }

    @Test
    void anUnreachableSiteIsNamed() {
        String network = "storagenetwork/backbone";
        String addIsland = """
                [{"op": "add", "path": "/spec/edgeSites/2", "value": {"name": "hnl", "location": "honolulu"}}]""";
        KUBECTL.run("patch", network, "--type=json", "--patch", addIsland);
        try {
            tenant.apply(sla("10Mbps").replace("name: sfo", "name: hnl"));

            awaitRefusal("Admitted", "hnl", "path");
        } finally {
            KUBECTL.run("patch", network, "--type=json", "--patch", """
                    [{"op": "remove", "path": "/spec/edgeSites/2"}]""");
        }
    }

    @Test
    void aRateWithoutAUnitIsRefusedWithTheSpellingsToChooseFrom() {
        assertThatThrownBy(() -> tenant.apply(sla("500M"))).hasMessageContainingAll("downloadRate", "unit", "Mbps");
    }

    @Test
    void cephBeingDownIsNamedAndTheSlaBecomesReadyWhenItIsBack() {
        long monitor = SANDBOX.processes().stream()
                .filter(process -> process.info().command().orElse("").endsWith("/ceph-mon"))
                .findFirst()
                .orElseThrow()
                .pid();
        Command.of("kill", "-STOP", monitor).run();
        try {
            tenant.apply(sla("10Mbps"));

            awaitRefusal("Ready", "Ceph", "monitor");
        } finally {
            Command.of("kill", "-CONT", monitor).run();
        }
        tenant.await("storagesla/" + SLA, "condition=Ready");
    }

    private void awaitRefusal(String type, String... words) {
        eventually(() -> assertThat(tenant.status(SLA).conditions())
                .filteredOn(Condition::getType, type)
                .singleElement()
                .satisfies(condition -> {
                    assertThat(condition.getStatus()).isEqualTo("False");
                    assertThat(condition.getMessage()).contains(words);
                }));
    }
}
