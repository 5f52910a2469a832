package dev.stowage.cache.sizing;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import dev.stowage.cache.Tier;
import dev.stowage.cache.policy.Eviction;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.SplittableRandom;
import java.util.random.RandomGenerator;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class HitRatioModelTest {
    @Test
    void thePublishedFormulas() {
        assertThat(PublishedModel.together(new Workload(200, 0, 1), 50)).isEqualTo(0.25);
        assertThat(PublishedModel.together(new Workload(10, 0, 1), 50)).isEqualTo(1);
        assertThat(PublishedModel.together(new Workload(0, 200, 0), 150)).isEqualTo(0.75);
        assertThat(PublishedModel.separate(new Workload(100, 200, 0.5), 50, 50)).isEqualTo(0.375);
        assertThat(PublishedModel.together(new Workload(20, 200, 0.5), 50)).isCloseTo(0.6, within(1e-12));
        assertThat(PublishedModel.together(new Workload(100, 200, 0.5), 50)).isEqualTo(0.1875);
    }

    @ParameterizedTest
    @EnumSource
    void theRealCacheIsWithinFivePointsWhereThePublishedFormulaIsNot(Eviction eviction, @TempDir Path folder)
            throws IOException {
        Scenario mix = Scenario.Sweep.TOGETHER_FEW.scenarios().get(3);
        double measured = new ModelCheck(Tier.MEMORY, folder, 10_000).measure(mix, eviction, 1);
        assertThat(mix.predicted(eviction)).isCloseTo(measured, within(0.05));
        assertThat(mix.published()).isGreaterThan(measured + 0.05);
    }

    @ParameterizedTest
    @EnumSource
    void theDiskTierHitsExactlyAsTheMemoryTierDoes(Eviction eviction, @TempDir Path folder) throws IOException {
        ModelCheck disk = new ModelCheck(Tier.DISK, folder, 200);
        ModelCheck memory = new ModelCheck(Tier.MEMORY, folder, 200);
        for (Scenario.Sweep sweep : List.of(Scenario.Sweep.SEPARATE_FEW, Scenario.Sweep.TOGETHER_FEW)) {
            Scenario mix = sweep.scenarios().get(5);
            assertThat(disk.measure(mix, eviction, 1)).isEqualTo(memory.measure(mix, eviction, 1));
        }
    }

    @ParameterizedTest
    @EnumSource
    void theSizeForATargetIsTheLeastThatReachesIt(Eviction eviction) {
        RandomGenerator random = new SplittableRandom(1);
        for (int i = 0; i < 100; i++) {
            long most = i % 2 == 0 ? 100 : 1_000_000;
            Workload workload =
                    new Workload(1 + random.nextLong(most), 1 + random.nextLong(most), random.nextInt(5) / 4.0);
            double target = (1 + random.nextInt(20)) / 20.0;
            long size = HitRatioModel.sizeFor(workload, target, eviction);
            assertThat(HitRatioModel.hitRatio(workload, size, eviction)).isGreaterThan(target - 1e-9);
            assertThat(HitRatioModel.hitRatio(workload, size - 1, eviction)).isLessThan(target);
            HitRatioModel.Split split = HitRatioModel.splitFor(workload, target);
            assertThat(PublishedModel.separate(workload, split.privateSize(), split.sharedSize()))
                    .isGreaterThan(target - 1e-9);
            assertThat(split.privateSize() + split.sharedSize()).isLessThanOrEqualTo(workload.items());
        }
    }

    @Test
    void aWorkloadNeedsItemsForItsReads() {
        assertThatThrownBy(() -> new Workload(0, 5, 0.5)).hasMessageContaining("users");
        assertThatThrownBy(() -> new Workload(5, 0, 0.5)).hasMessageContaining("sharedItems");
        assertThatThrownBy(() -> new Workload(5, 5, Double.NaN)).hasMessageContaining("privateShare");
    }
}
