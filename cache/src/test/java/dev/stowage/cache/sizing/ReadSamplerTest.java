package dev.stowage.cache.sizing;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.stowage.cache.PageKey;
import dev.stowage.cache.policy.Eviction;
import dev.stowage.cache.policy.Replay;
import dev.stowage.cache.policy.Trace;
import java.time.Duration;
import java.time.Instant;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.random.RandomGenerator;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class ReadSamplerTest {
    private static final int PAGE = 1 << 20;

    private long millis = 1;

    private ReadSampler sampler() {
        return new ReadSampler(() -> Instant.ofEpochMilli(millis));
    }

    private void read(ReadSampler sampler, int page) {
        millis++;
        sampler.record(new PageKey("0a", "0b", page / 4, page % 4), PAGE, PAGE);
    }

    @ParameterizedTest
    @EnumSource(names = {"ZIPF", "SCANS", "LOOP", "RECENT"})
    void samplesOfThreeAgentsGiveTheCurveOfTheirPool(Trace trace) {
        int pages = 4000;
        int[] reads = trace.generate(pages, 1);
        List<ReadSampler> agents = List.of(sampler(), sampler(), sampler());
        RandomGenerator random = new SplittableRandom(1);
        IntStream.of(reads).forEach(page -> read(agents.get(random.nextInt(agents.size())), page));

        ReadSample merged = ReadSample.merge(agents.stream()
                .map(agent -> ReadSample.fromBytes(agent.snapshot().toBytes()))
                .toList());

        assertThat(merged.toBytes().length).isLessThanOrEqualTo(ReadSample.MOST_BYTES);
        MissRatioCurve curve = merged.curve(Eviction.DEFAULT).orElseThrow();
        assertThat(curve.hitRatio((long) pages * PAGE))
                .isCloseTo(Replay.hitRatio(reads, pages, Eviction.DEFAULT.create()), within(0.04));
    }

    @Test
    void adviceReachesTheTargetOrSaysThatNothingDoes() {
        ReadSampler sampler = sampler();
        RandomGenerator random = new SplittableRandom(1);
        // A fifth of the reads are of pages that are never read again.
        IntStream.range(0, 10_000).forEach(i -> read(sampler, i % 5 == 0 ? 1000 + i : random.nextInt(100)));
        MissRatioCurve curve = sampler.snapshot().curve(Eviction.DEFAULT).orElseThrow();
        assertThat(curve.bestHitRatio()).isCloseTo(0.8, within(0.01));
        assertThat(curve.sizeFor(0.4).orElseThrow() / PAGE).isBetween(45L, 60L);
        assertThat(curve.hitRatio(curve.sizeFor(0.7).orElseThrow())).isCloseTo(0.7, within(1e-6));
        assertThat(curve.sizeFor(0.9)).isEmpty();
    }

    @Test
    void aDayAfterAHugeScanSmallWorkIsSampledAgain() {
        ReadSampler sampler = sampler();
        IntStream.range(0, 500_000).forEach(page -> read(sampler, page));
        assertThat(sampler.snapshot().toBytes().length).isLessThanOrEqualTo(ReadSample.MOST_BYTES);
        millis += Duration.ofHours(25).toMillis();
        assertThat(sampler.snapshot().curve(Eviction.LRU)).isEmpty();
        IntStream.range(0, 300).forEach(i -> read(sampler, i % 10));
        assertThat(sampler.snapshot().curve(Eviction.LRU).orElseThrow().hitRatio(10L * PAGE))
                .isEqualTo(1);
    }

    @Test
    void damagedBytesAreRefusedOrGiveACurve() {
        ReadSampler sampler = sampler();
        IntStream.range(0, 200).forEach(i -> read(sampler, i % 20));
        byte[] sound = sampler.snapshot().toBytes();
        RandomGenerator random = new SplittableRandom(1);
        int refused = 0;
        for (int i = 0; i < 300; i++) {
            byte[] bytes = Arrays.copyOf(sound, i % 10 == 0 ? random.nextInt(sound.length) : sound.length);
            random.ints(4, 0, bytes.length).forEach(at -> bytes[at] = (byte) random.nextInt());
            ReadSample sample;
            try {
                sample = ReadSample.fromBytes(bytes);
            } catch (IllegalArgumentException e) {
                assertThat(e).hasMessageStartingWith("A sample of reads");
                refused++;
                continue;
            }
            ReadSample.merge(List.of(sample, sampler.snapshot()))
                    .curve(Eviction.DEFAULT)
                    .ifPresent(curve -> assertThat(curve.bestHitRatio()).isBetween(0.0, 1.0));
        }
        assertThat(refused).isBetween(30, 270);
    }
}
