package dev.stowage.cache.policy;

import java.util.Arrays;
import java.util.random.RandomGenerator;

/** Draws ranks from 0, where rank r has a chance in proportion to 1 / (r + 1) to the power of an exponent. */
public final class Zipf {
    private final double[] cumulative;

    public Zipf(int ranks, double exponent) {
        cumulative = new double[ranks];
        double sum = 0;
        for (int rank = 0; rank < ranks; rank++) {
            sum += StrictMath.pow(rank + 1, -exponent);
            cumulative[rank] = sum;
        }
    }

    public int next(RandomGenerator random) {
        int found = Arrays.binarySearch(cumulative, random.nextDouble(cumulative[cumulative.length - 1]));
        return found >= 0 ? found : -found - 1;
    }
}
