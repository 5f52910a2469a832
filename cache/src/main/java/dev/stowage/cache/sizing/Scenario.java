package dev.stowage.cache.sizing;

import dev.stowage.cache.policy.Eviction;
import java.util.List;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;

/**
 * A workload and a cache for which the formulas are checked.
 *
 * @param varied the value that tells it from the others of its sweep
 * @param size of the one partition, or of each of the two, in items
 */
public record Scenario(Sweep sweep, double varied, Workload workload, int size) {
    private static final int L = 50;
    private static final int S = 200;

    /** The cases that Sithole et al. plot. They give no N for the mixes, so there is one on each side of L. */
    public enum Sweep {
        PRIVATE("private, L=50", "N"),
        SHARED("shared, S=200", "L/S"),
        SEPARATE_FEW("two partitions, N=25", "P1"),
        SEPARATE_MANY("two partitions, N=100", "P1"),
        TOGETHER_FEW("one partition, N=25", "P1"),
        TOGETHER_MANY("one partition, N=100", "P1");

        private final String label;
        private final String variable;

        Sweep(String label, String variable) {
            this.label = label;
            this.variable = variable;
        }

        public String label() {
            return label;
        }

        public String variable() {
            return variable;
        }

        public List<Scenario> scenarios() {
            return switch (this) {
                case PRIVATE ->
                    IntStream.of(10, 25, 50, 75, 100, 150, 200, 250)
                            .mapToObj(users -> new Scenario(this, users, new Workload(users, 0, 1), L))
                            .toList();
                case SHARED ->
                    DoubleStream.of(0.25, 0.5, 0.75)
                            .mapToObj(part -> new Scenario(this, part, new Workload(0, S, 0), (int) (part * S)))
                            .toList();
                case SEPARATE_FEW, TOGETHER_FEW -> mixes(L / 2);
                case SEPARATE_MANY, TOGETHER_MANY -> mixes(2 * L);
            };
        }

        private List<Scenario> mixes(int users) {
            return IntStream.rangeClosed(0, 10)
                    .mapToObj(tenths -> new Scenario(this, tenths / 10.0, new Workload(users, S, tenths / 10.0), L))
                    .toList();
        }
    }

    boolean partitioned() {
        return sweep == Sweep.SEPARATE_FEW || sweep == Sweep.SEPARATE_MANY;
    }

    public double published() {
        return partitioned() ? PublishedModel.separate(workload, size, size) : PublishedModel.together(workload, size);
    }

    /** What {@code stowage cache size} goes by. */
    public double predicted(Eviction eviction) {
        return partitioned() ? published() : HitRatioModel.hitRatio(workload, size, eviction);
    }
}
