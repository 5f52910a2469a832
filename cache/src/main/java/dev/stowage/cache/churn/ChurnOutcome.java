package dev.stowage.cache.churn;

import static dev.stowage.cache.churn.ChurnSetup.ITEMS;

/**
 * The counts of one run.
 *
 * @param itemsLost the items that reached zero copies
 * @param itemsEndangered the items that were at some time on no host, and so were lost unless a manager had them
 * @param itemsCopiedNeedlessly the items that were copied and never endangered
 * @param copiesMade by managers
 * @param copiesLost with hosts
 */
public record ChurnOutcome(
        int itemsLost, int itemsEndangered, int itemsCopiedNeedlessly, int copiesMade, int copiesLost) {
    public double availability() {
        return 1 - (double) itemsLost / ITEMS;
    }

    /** The part of the endangered items that was copied in time. */
    public double truePositiveRate() {
        return itemsEndangered == 0 ? 1 : 1 - (double) itemsLost / itemsEndangered;
    }

    /** The part of the other items that was copied too. */
    public double falsePositiveRate() {
        return itemsEndangered == ITEMS ? 0 : (double) itemsCopiedNeedlessly / (ITEMS - itemsEndangered);
    }
}
