package dev.stowage.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stowage.e2e.Turns.Ticket;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class TurnsTest {
    private final Turns turns = new Turns();

    @Test
    void classesRunInOrderAndTogetherOnlyIfTheyShareATurn() {
        Ticket ordinary = arrive("ordinary", 0, 0);
        Ticket first = arrive("first", 1, 1);
        Ticket second = arrive("second", 2, 2);
        Ticket both = arrive("both", 1, 2);

        assertThat(start(second, both, first, ordinary)).containsExactly(ordinary);
        turns.leave(ordinary);
        assertThat(start(second, both, first)).containsExactly(both, first);
        turns.leave(first);
        assertThat(start(second)).containsExactly(second);
    }

    @Test
    void aLateClassWaitsForALaterTurnThatHasBegun() {
        Ticket disturbing = arrive("disturbing", 1, 1);
        assertThat(turns.tryStart(disturbing)).isTrue();

        Ticket late = arrive("late", 0, 0);
        assertThat(turns.tryStart(late)).isFalse();
        turns.leave(disturbing);
        assertThat(turns.tryStart(late)).isTrue();
    }

    @Test
    void onlyAFewRunAtOnce() {
        assertThat(start(IntStream.range(0, 10)
                        .mapToObj(i -> arrive("class" + i, 0, 0))
                        .toArray(Ticket[]::new)))
                .hasSize(Turns.MOST_AT_ONCE);
    }

    private Ticket arrive(String name, int first, int last) {
        var ticket = new Ticket(name, first, last);
        turns.arrive(ticket);
        return ticket;
    }

    private List<Ticket> start(Ticket... tickets) {
        return Stream.of(tickets).filter(turns::tryStart).toList();
    }
}
