package dev.stowage.cache.churn;

/** What the simulation's managers do under one {@link Scheme}. By default, nothing. */
interface Managers {
    /** One of a manager's hosts asked for an item. */
    default void queried(int manager, int item) {}

    /** One of a manager's hosts got a copy. */
    default void acquired(int manager, int item) {}

    /** One of a manager's hosts left. */
    default void lost(int manager, int copies) {}

    /** A manager's turn to copy. */
    default void round(int manager) {}

    /** What the next host to leave is taken to hold: its share of the manager's queue. */
    static int atStake(int[] queue) {
        return Math.ceilDiv(queue.length, ChurnSetup.HOSTS_PER_MANAGER);
    }
}
