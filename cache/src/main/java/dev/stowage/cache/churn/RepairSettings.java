package dev.stowage.cache.churn;

/**
 * How much a {@link Predictor} copies.
 *
 * @param candidateShare the part of the pages, the least frequently queried, that may be copied
 * @param threshold a page with more copies than this is safe
 * @param repairRatio the most copies made for each copy lost; 0 makes none
 */
public record RepairSettings(double candidateShare, int threshold, double repairRatio) {
    public static final RepairSettings DEFAULT = new RepairSettings(0.3, 2, 1);

    public RepairSettings {
        if (!(candidateShare >= 0 && candidateShare <= 1)) {
            throw new IllegalArgumentException("candidateShare must be from 0 to 1, got " + candidateShare);
        }
        if (threshold < 1) {
            throw new IllegalArgumentException("threshold must be at least 1, got " + threshold);
        }
        if (!(repairRatio >= 0 && repairRatio <= 100)) {
            throw new IllegalArgumentException("repairRatio must be from 0 to 100, got " + repairRatio);
        }
    }

    int candidatesAmong(int pages) {
        return (int) Math.ceil(pages * candidateShare - 1e-9);
    }
}
