package dev.stowage.cache.churn;

/**
 * Holds the copies made to the repair ratio. A copy is of use only before a loss, so the budget is one loss ahead: it
 * counts the copies that the next node to leave would take with it, beside those that have been lost.
 */
final class RepairBudget {
    private final double ratio;

    /** Below zero while copies are made ahead of losses. */
    private double balance;

    RepairBudget(double ratio) {
        this.ratio = ratio;
    }

    synchronized void lost(long copies) {
        balance += ratio * copies;
    }

    synchronized void made(long copies) {
        balance -= copies;
    }

    /** Only copies that still protect a page count as made in advance, so an evicted page makes way for another. */
    synchronized void stillInUse(long copies) {
        balance = Math.max(balance, (double) -copies);
    }

    synchronized int available(long copiesAtStake) {
        return (int) Math.max(0, balance + ratio * copiesAtStake);
    }
}
