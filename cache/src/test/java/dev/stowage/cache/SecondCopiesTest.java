package dev.stowage.cache;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class SecondCopiesTest {
    private static final int MIB = 1 << 20;

    private final SecondCopies copies = new SecondCopies(0);

    private long admitted(int first, int pages, Duration gap) {
        return IntStream.range(first, first + pages)
                .filter(i -> copies.admit(new TestPage(i, 0).key, MIB, true, i * gap.toNanos()))
                .count();
    }

    @Test
    void aSlowStreamIsCopiedWhole() {
        assertThat(admitted(0, 1000, Duration.ofMillis(20))).isEqualTo(1000);
    }

    @Test
    void aFastStreamIsCopiedAtTheRateButAPageThatComesAgainAlways() {
        assertThat(admitted(0, 1000, Duration.ofMillis(1)))
                .as("the burst and one second")
                .isEqualTo(128);
        assertThat(admitted(999, 1, Duration.ofMillis(1))).isOne();
    }
}
