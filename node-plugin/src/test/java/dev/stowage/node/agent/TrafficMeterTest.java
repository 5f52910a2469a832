package dev.stowage.node.agent;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stowage.crds.CacheReport.Traffic;
import java.time.Duration;
import java.time.Instant;
import org.junit.jupiter.api.Test;

class TrafficMeterTest {
    private final TrafficMeter meter = new TrafficMeter(Duration.ofSeconds(10));

    @Test
    void givesTheLastWholeWindowAndThenFallsToZero() {
        assertThat(at(100, 7000, 0)).isEqualTo(Traffic.NONE);
        assertThat(at(105, 8000, 0)).isEqualTo(Traffic.NONE);
        assertThat(at(110, 9000, 500)).isEqualTo(new Traffic(1600, 400));
        assertThat(at(119, 9000, 500)).isEqualTo(new Traffic(1600, 400));
        assertThat(at(120, 9000, 500)).isEqualTo(Traffic.NONE);
    }

    @Test
    void startsANewWindowWhenTheClockIsSetBack() {
        assertThat(at(100, 0, 0)).isEqualTo(Traffic.NONE);
        assertThat(at(50, 1000, 0)).isEqualTo(Traffic.NONE);
        assertThat(at(60, 2000, 0)).isEqualTo(new Traffic(800, 0));
    }

    private Traffic at(long second, long downloaded, long uploaded) {
        meter.observe(downloaded, uploaded, Instant.ofEpochSecond(second));
        return meter.traffic();
    }
}
