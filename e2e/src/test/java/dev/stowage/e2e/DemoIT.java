package dev.stowage.e2e;

import static dev.stowage.e2e.Installation.KUBECTL;
import static dev.stowage.e2e.Installation.SANDBOX;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stowage.e2e.demo.Tour;
import dev.stowage.e2e.host.Project;
import java.io.PrintWriter;
import java.io.StringWriter;
import org.junit.jupiter.api.Test;

/** Needs the links to itself, and runs before the tests that cause faults. */
@Turn(1)
class DemoIT {
    @Test
    void theTourShowsEveryStep() {
        var text = new StringWriter();
        try {
            new Tour(Project.current(), SANDBOX, new PrintWriter(text)).run();
        } finally {
            System.out.println(text);
            KUBECTL.run("delete", "pods,pvc,storagesla", "--all", "--namespace", "default");
        }

        assertThat(text.toString())
                .containsSubsequence(
                        "kubectl describe storagesla media",
                        "Admitted",
                        "kubectl describe storagesla archive",
                        "Rejected",
                        "Bound",
                        "served by  Ceph 128.",
                        "served by  Ceph 0.0 MiB, a peer 128.")
                .containsPattern("served by  Ceph 0.0 MiB, a peer 0.0 MiB, own disk 1[12]\\d\\.")
                .containsPattern("chicago -> new-york +80\\.0 +(79|8[0-3])\\.")
                .containsPattern("atlanta -> new-york +48\\.0 +(4[7-9]|5[01])\\.");
    }
}
