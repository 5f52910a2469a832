package dev.stowage.e2e;

import static dev.stowage.e2e.Installation.CLAIM;
import static dev.stowage.e2e.Installation.NYC_2;
import static dev.stowage.e2e.Installation.SANDBOX;
import static dev.stowage.e2e.Installation.SFO_1;
import static dev.stowage.e2e.Installation.eventually;
import static dev.stowage.e2e.Installation.tenant;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stowage.e2e.workload.Pod;
import dev.stowage.e2e.workload.Tenant;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * A file that a pod holds open keeps working, and keeps its unsynced writes, when either process of its node goes. It
 * disturbs nyc-2 alone.
 */
@Turn(5)
class OpenFileIT {
    private static final String HOLD_OPEN = """
            rm -f /tmp/resume
            exec 3>$file 4<$file
            echo before >&3
            touch /tmp/$file-open
            until [ -e /tmp/resume ]; do sleep 0.1; done
            echo after >&3
            sync $file
            cat <&4""";

    @AutoClose
    private static Tenant tenant;

    private static Pod holder;
    private static Pod witness;

    @BeforeAll
    static void mount() {
        tenant = Installation.modest("open-file", "");
        tenant.claim(CLAIM, tenant.storageClass(Installation.SLA), "ReadWriteMany");
        tenant.awaitBound(CLAIM);
        witness = tenant.launch("witness", SFO_1, CLAIM);
        holder = tenant.start("holder", NYC_2, CLAIM);
        witness.awaitReady();
    }

    @ParameterizedTest
    @ValueSource(strings = {"agent", "node"})
    void survivesTheKillingOf(String component) {
        assertSurvives(component + "-killed", () -> {
            List<ProcessHandle> victims = SANDBOX.machines().jvms(holder.node(), component);
            assertThat(victims).hasSize(1);
            assertThat(victims.getFirst().destroyForcibly()).isTrue();
            eventually(() -> assertThat(SANDBOX.machines().jvms(holder.node(), component))
                    .hasSize(1)
                    .isNotEqualTo(victims));
        });
    }

    @ParameterizedTest
    @ValueSource(strings = {"agent", "node"})
    void survivesTheDeletionOfThePod(String component) {
        assertSurvives(
                component + "-deleted",
                () -> SANDBOX.release().delete(component, holder.node().name()));
    }

    private static void assertSurvives(String file, Runnable failure) {
        var contents = CompletableFuture.supplyAsync(() -> holder.run("file=" + file + "\n" + HOLD_OPEN));
        holder.run("timeout 120 bash -c 'until [ -e /tmp/%s-open ]; do sleep 0.1; done'".formatted(file));

        failure.run();
        holder.run("touch /tmp/resume");

        assertThat(contents.join()).isEqualTo("before\nafter");
        assertThat(witness.run("cat " + file)).isEqualTo("before\nafter");
        // The next failure may come only once the successor holds the mounts.
        SANDBOX.release().awaitServing(holder.node().name());
    }
}
