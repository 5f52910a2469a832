package dev.stowage.cache.policy;

/** Spreads numbers that differ little over all 64 bits. The same on every machine, so agents can compare results. */
public final class Hashes {
    private Hashes() {}

    /** The output function of SplitMix64. */
    public static long mix(long value) {
        long mixed = value + 0x9E3779B97F4A7C15L;
        mixed = (mixed ^ (mixed >>> 30)) * 0xBF58476D1CE4E5B9L;
        mixed = (mixed ^ (mixed >>> 27)) * 0x94D049BB133111EBL;
        return mixed ^ (mixed >>> 31);
    }
}
