package dev.stowage.operator;

import static dev.stowage.operator.Cluster.KUBE;
import static dev.stowage.operator.Cluster.NAMESPACE;
import static dev.stowage.operator.Cluster.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import io.fabric8.kubernetes.client.KubernetesClient;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Function;
import org.junit.jupiter.api.Test;

class LeadershipTest {
    @Test
    void aStandbyLeadsOnlyOnceTheLeaderHasStopped() {
        List<String> log = new CopyOnWriteArrayList<>();
        try (KubernetesClient client = Cluster.operatorClient(_ -> {})) {
            Function<String, Leadership> candidate = name ->
                    new Leadership(client, NAMESPACE, name, () -> log.add(name), () -> log.add(name + " deposed"));
            Leadership first = candidate.apply("first");
            eventually(() -> assertThat(log).containsExactly("first"));
            try (Leadership second = candidate.apply("second")) {
                eventually(() -> assertThat(second.standingBy()).isTrue());
                assertThat(first.standingBy()).isFalse();
                assertThat(log).containsExactly("first");
                first.close();
                // Handing over cuts the Lease short.
                var lease = KUBE.leases()
                        .inNamespace(NAMESPACE)
                        .withName(Leadership.LEASE)
                        .get()
                        .getSpec();
                assertThat("first".equals(lease.getHolderIdentity()) && lease.getLeaseDurationSeconds() > 1)
                        .isFalse();
                eventually(() -> assertThat(log).containsExactly("first", "second"));
            }
        }
    }

    @Test
    void aLeaderWhoseApiServerHangsIsDeposed() {
        AtomicBoolean elected = new AtomicBoolean();
        CompletableFuture<Boolean> deposed = new CompletableFuture<>();
        try (KubernetesClient client = Cluster.operatorClient(_ -> {
                    if (elected.get()) {
                        deposed.join();
                    }
                });
                Leadership leader = new Leadership(
                        client,
                        NAMESPACE,
                        "cut-off",
                        Duration.ofSeconds(2),
                        () -> elected.set(true),
                        () -> deposed.complete(true))) {
            try {
                assertThat(deposed).succeedsWithin(Cluster.PATIENCE);
                assertThat(leader.standingBy()).isFalse();
            } finally {
                deposed.complete(false);
            }
        }
    }
}
