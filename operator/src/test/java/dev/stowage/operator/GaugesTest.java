package dev.stowage.operator;

import static dev.stowage.operator.Cluster.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import io.micrometer.core.instrument.Gauge;
import java.util.List;
import java.util.Objects;
import org.junit.jupiter.api.Test;

class GaugesTest extends Scenario {
    @Test
    void theGaugesFollowAnSlaAndGoWithIt() {
        createNetwork();
        createSla("media", "60Mbps");
        String store = Objects.requireNonNull(awaitReady("media").storeId());

        eventually(() -> {
            assertThat(values("network.condition", "condition", "Covered")).containsExactly(1.0);
            assertThat(values("link.reserved.bits.per.second", "to", "east")).containsExactly(60e6);
            assertThat(values("link.usable.bits.per.second", "to", "east")).containsExactly(1e9);
            assertThat(values("sla.condition", "condition", "Degraded")).containsExactly(0.0);
            assertThat(values("sla.store", "store", store)).containsExactly(1.0);
            assertThat(values("sla.capacity.bytes", "sla", "media")).containsExactly((double) (1 << 30));
            assertThat(List.of("sla.claimed.bytes", "sla.migrating", "sla.migration.remaining.bytes"))
                    .allSatisfy(name -> assertThat(values(name, "sla", "media")).containsExactly(0.0));
        });

        sla("media").delete();
        network().delete();
        eventually(() -> assertThat(registry.getMeters()).noneMatch(meter -> meter instanceof Gauge));
    }

    private List<Double> values(String name, String label, String value) {
        return registry.find("stowage." + name).tag(label, value).gauges().stream()
                .map(Gauge::value)
                .toList();
    }
}
