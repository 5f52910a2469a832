package dev.stowage.e2e.bench;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.time.Duration;
import java.util.Arrays;
import org.junit.jupiter.api.Test;

class LoadTest {
    private static final int DRAWS = 40_000;

    @Test
    void eachLoadHasItsShape() {
        assertThat(shares(Load.UNIFORM, 0)).containsExactly(0.25, 0.25, 0.25, 0.25);
        assertThat(shares(Load.HOT_FILE, 0)).containsExactly(1, 0, 0, 0);
        assertThat(shares(Load.ZIPF, 0)).containsExactly(new double[] {0.48, 0.24, 0.16, 0.12}, within(0.01));
    }

    @Test
    void theHotSpotMoves() {
        assertThat(shares(Load.SHIFTING, 0)).containsExactly(new double[] {0.85, 0.05, 0.05, 0.05}, within(0.01));
        assertThat(shares(Load.SHIFTING, 7)).containsExactly(new double[] {0.05, 0.05, 0.85, 0.05}, within(0.01));
    }

    private static double[] shares(Load load, int atSecond) {
        double[] shares = new double[4];
        Load.Choices choices = load.choices(shares.length, 1);
        for (int draw = 0; draw < DRAWS; draw++) {
            shares[choices.next(Duration.ofSeconds(atSecond))]++;
        }
        Arrays.setAll(shares, file -> shares[file] / DRAWS);
        return shares;
    }
}
