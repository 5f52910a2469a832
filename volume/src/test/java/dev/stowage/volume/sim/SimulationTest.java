package dev.stowage.volume.sim;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stowage.ceph.ObjectStoreException;
import dev.stowage.volume.platform.LocalFiles;
import dev.stowage.volume.session.UnavailableException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.logging.Handler;
import java.util.logging.LogRecord;
import java.util.logging.Logger;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * The production code under seeded crashes, delays, lost messages and partitions. Every third seed also makes
 * snapshots and clones, and every fourth encrypts. {@code -Dstowage.seeds=N} runs more,
 * and {@code -Dstowage.firstSeed=S} starts elsewhere or replays a failure.
 */
class SimulationTest {
    private static final Logger LOG = Logger.getLogger("dev.stowage.volume");
    private static final Duration LENGTH = Duration.ofSeconds(60);

    private final List<Throwable> surprises = new CopyOnWriteArrayList<>();
    private final Handler handler = new Handler() {
        @Override
        public void publish(LogRecord record) {
            Throwable thrown = record.getThrown();
            if (thrown != null && !(thrown instanceof ObjectStoreException || thrown instanceof UnavailableException)) {
                surprises.add(thrown);
            }
        }

        @Override
        public void flush() {}

        @Override
        public void close() {}
    };

    @TempDir
    Path folder;

    @BeforeEach
    void watchTheLog() {
        LOG.setUseParentHandlers(false);
        LOG.addHandler(handler);
    }

    @AfterEach
    void restoreTheLog() {
        LOG.removeHandler(handler);
        LOG.setUseParentHandlers(true);
    }

    @Test
    void keepsItsPromisesUnderFaults() {
        long first = Long.getLong("stowage.firstSeed", 1);
        int seeds = Integer.getInteger("stowage.seeds", 200);
        Map<String, Integer> tally = new TreeMap<>();
        for (long seed = first; seed < first + seeds; seed++) {
            try {
                new Scenario(seed, folder.resolve("run"), true, seed % 4 == 0)
                        .withCopies(seed % 3 == 0)
                        .withRandomNodes()
                        .run(LENGTH)
                        .forEach((kind, times) -> tally.merge(kind, times, Integer::sum));
                assertThat(surprises).as("failures of background work").isEmpty();
            } catch (RuntimeException | AssertionError e) {
                surprises.forEach(e::addSuppressed);
                throw new AssertionError(
                        "Seed " + seed + " failed. Replay it with -Dstowage.firstSeed=" + seed + " -Dstowage.seeds=1",
                        e);
            }
            LocalFiles.deleteTree(folder.resolve("run"));
        }
        System.out.println(seeds + " seeds: " + tally);
        if (seeds >= 100) {
            assertThat(tally.get("other work")).isGreaterThan(30 * seeds);
            assertThat(tally.get("requests sent again")).isGreaterThan(seeds / 4);
            assertThat(tally.get("reports of lost changes")).isPositive();
            assertThat(tally.get("stray objects")).isPositive();
            assertThat(tally.get("snapshots")).isGreaterThan(seeds / 4);
            assertThat(tally.get("clones")).isGreaterThan(seeds / 4);
            assertThat(tally.get("controller calls repeated")).isGreaterThan(seeds / 4);
            assertThat(tally.get("pools given up")).isGreaterThan(seeds / 4);
        }
    }

    @Test
    void aSeedAlwaysTakesTheSameCourse() {
        List<String> courses = Stream.of(1, 2)
                .map(run -> {
                    Scenario scenario = new Scenario(5, folder.resolve("run" + run), true)
                            .withCopies(true)
                            .withNode(Duration.ofMillis(3))
                            .withNode(Duration.ofMillis(9));
                    return scenario.run(LENGTH) + scenario.fingerprint();
                })
                .toList();
        assertThat(courses.getLast()).isEqualTo(courses.getFirst());
    }

    @Test
    void noneOfEightWritersStarves() {
        Scenario scenario = new Scenario(1, folder, false);
        IntStream.of(1, 1, 1, 1, 1, 20, 40, 60).forEach(millis -> scenario.withNode(Duration.ofMillis(millis)));
        Map<String, Integer> tally = scenario.run(LENGTH);
        List<Integer> writes = IntStream.range(0, 8)
                .mapToObj(node -> tally.get("writes of n" + node))
                .toList();
        assertThat(surprises).isEmpty();
        assertThat(Collections.min(writes))
                .as("writes per node: %s", writes)
                .isGreaterThan(Collections.max(writes) / 4);
    }
}
