package dev.stowage.e2e;

import static dev.stowage.e2e.Installation.SANDBOX;
import static dev.stowage.e2e.Installation.SLA;
import static dev.stowage.e2e.Installation.admitted;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stowage.e2e.fault.Fault;
import dev.stowage.e2e.fault.Trial;
import dev.stowage.e2e.workload.Tenant;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.MethodOrderer;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestMethodOrder;
import org.junit.jupiter.api.parallel.Isolated;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Faults under load from every node. {@link OpenFileIT} has the deletion of pods, and the soak the slow faults. */
@TestMethodOrder(MethodOrderer.OrderAnnotation.class)
@Isolated
class FaultsIT {
    @AutoClose
    private static Trial trial;

    @BeforeAll
    static void startWriters() {
        Tenant tenant = admitted("faults");
        trial = new Trial(SANDBOX, tenant);
        trial.start(tenant.storageClass(SLA));
    }

    @ParameterizedTest
    @Order(1)
    @CsvSource({"AGENT_KILLED, 0, 5", "NODE_SERVICE_KILLED, 1, 5", "STORAGE_NODE_STOPPED, 0, 1", "BOTH_KILLED, 2, 1"})
    void everyWriterGoesOnAfter(Fault fault, int target, int times) {
        for (int time = 0; time < times; time++) {
            Trial.Outcome outcome = trial.strike(fault, target);
            System.out.println(outcome);
            assertThat(outcome.problems()).isEmpty();
        }
    }

    @Test
    @Order(2)
    void allThatWasSyncedIsInCephAndTheVolumeIsClean() {
        Trial.Verdict verdict = trial.verify();

        assertThat(verdict.problems()).isEmpty();
        assertThat(verdict.syncedFiles()).isPositive();
    }
}
