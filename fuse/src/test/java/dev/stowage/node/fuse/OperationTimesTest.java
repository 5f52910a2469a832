package dev.stowage.node.fuse;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stowage.node.fuse.OperationTimes.Kind;
import org.junit.jupiter.api.Test;

class OperationTimesTest {
    @Test
    void countsEachRequestUnderItsKindAndEveryBoundAboveIt() {
        OperationTimes times = OperationTimes.of("timed");
        times.record(Opcode.READ, 25_000, false);
        times.record(Opcode.READ, 25_001, false);
        times.record(Opcode.READ, 60_000_000_000L, true);
        times.record(Opcode.SETLKW, 60_000_000_000L, false);

        assertThat(times.cumulativeCounts(Kind.READ)).startsWith(1, 2, 2).endsWith(2, 3);
        assertThat(times.totalNanos(Kind.READ)).isEqualTo(60_000_050_001L);
        assertThat(times.failures()).isOne();
        assertThat(Kind.values()).filteredOn(kind -> times.totalNanos(kind) > 0).containsExactly(Kind.READ);
        assertThat(OperationTimes.of("another").cumulativeCounts(Kind.READ)).containsOnly(0);
    }
}
