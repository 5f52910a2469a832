package dev.stowage.cache;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@Timeout(60)
class PacingTest {
    /** 1,000 bytes in each slot. */
    private static final long RATE = 400_000;

    private static final int BLOCK = 64 << 10;

    private final BlockingQueue<CompletableFuture<Long>> bookings = new LinkedBlockingQueue<>();
    private final Lane lane = new Lane(new Lane.Keeper() {
        @Override
        public CompletableFuture<Long> book() {
            CompletableFuture<Long> booking = new CompletableFuture<>();
            bookings.add(booking);
            return booking;
        }

        @Override
        public int nodes() {
            return 2;
        }
    });

    @ParameterizedTest
    @ValueSource(ints = {1, 2, 7})
    void busyNodesThatWakeLateShareAllTheSlotsEqually(int nodes) {
        long lateness = 15_000_000;
        long idle = 60_000_000_000L;
        long end = idle + 1000 * Timetable.SLOT.toNanos();
        Timetable timetable = new Timetable(0);
        long[] asksAt = new long[nodes];
        int[] slots = new int[nodes];
        Arrays.fill(asksAt, idle);
        while (true) {
            int next = IntStream.range(0, nodes)
                    .reduce((a, b) -> asksAt[b] < asksAt[a] ? b : a)
                    .orElseThrow();
            long slotEnd = asksAt[next] + timetable.book(asksAt[next]);
            if (slotEnd > end) {
                break;
            }
            slots[next]++;
            asksAt[next] = slotEnd + lateness;
        }
        assertThat(Arrays.stream(slots).sum()).isEqualTo(1000 + Timetable.BURST.dividedBy(Timetable.SLOT));
        assertThat(Arrays.stream(slots).max().orElseThrow()
                        - Arrays.stream(slots).min().orElseThrow())
                .isLessThanOrEqualTo(1);
    }

    @Test
    void aSilentKeeperIsAskedOnceAndRequestsStillPassInOrder() {
        assertThat(lane.acquire(RATE, whole(3000))).isCompleted();
        List<Integer> order = new ArrayList<>();
        List<CompletableFuture<Boolean>> requests;
        synchronized (lane) { // Nothing passes before every callback is in place.
            requests = IntStream.range(0, 20)
                    .mapToObj(i -> lane.acquire(RATE, whole(200)).thenApply(_ -> order.add(i)))
                    .toList();
            lane.acquire(RATE, whole(1_000_000)).cancel(false);
        }
        requests.forEach(CompletableFuture::join);
        assertThat(lane.acquire(RATE, whole(1)).join()).isTrue();
        assertThat(order).hasSize(20).isSorted();
        assertThat(bookings).hasSize(1);
        assertThat(lane.deliveredBytes()).isEqualTo(3000 + 20 * 200 + 1);
    }

    @Test
    void aPathThatIsReadAloneGetsOnlyItsShare() {
        PathShares paths = new PathShares();
        double paid = 0;
        for (long bytes = BLOCK; bytes <= 1 << 30; bytes += BLOCK) {
            paid += paths.cost(List.of(new Pacer.Part("narrow", 0.25, BLOCK)));
            assertThat(bytes - 0.25 * paid).isLessThanOrEqualTo(PathShares.SLACK_BYTES);
        }
        assertThat(paid).isLessThanOrEqualTo(4.0 * (1 << 30));
    }

    @Test
    void aCutPageCostsItsBytesEvenAfterOnePathWasAhead() {
        PathShares paths = new PathShares();
        IntStream.range(0, 1000).forEach(_ -> paths.cost(List.of(new Pacer.Part("narrow", 0.25, BLOCK))));
        for (int page = 0; page < 1000; page++) {
            assertThat(paths.cost(
                            List.of(new Pacer.Part("narrow", 0.25, 1 << 18), new Pacer.Part("wide", 0.75, 3 << 18))))
                    .isEqualTo(1 << 20);
        }
    }

    @ParameterizedTest
    @ValueSource(ints = {2, 4, 8})
    void smallBlocksDrawnByShareCostLittleMoreThanTheirBytes(int groups) {
        PathShares paths = new PathShares();
        int blocks = 100_000;
        double paid = new Random(1)
                .ints(blocks, 0, groups)
                .mapToDouble(group -> paths.cost(List.of(new Pacer.Part("path" + group, 1.0 / groups, BLOCK))))
                .sum();
        assertThat(paid / blocks / BLOCK).isBetween(1.0, 1.02);
    }

    private static List<Pacer.Part> whole(int bytes) {
        return List.of(new Pacer.Part("", 1, bytes));
    }
}
