package dev.stowage.cache.churn;

/**
 * The set-up of Du, Gu and Reeves (2010). The constants but {@link #FIRST_ITEMS_PER_HOST} and {@link #QUERY_HOPS} are
 * theirs, and so is the range of the churn. The paper leaves the rest open.
 *
 * @param churn the chance that a host goes offline after a successful query
 * @param rejoin the chance that an offline host comes back, empty, in its turn; a host that is online takes two turns
 *     for a query
 * @param hopLimit the most managers that a random walker visits
 * @param roundQueries how many queries are made, by all hosts, between two rounds of one manager
 */
public record ChurnSetup(double churn, double rejoin, int hopLimit, int roundQueries, long seed) {
    public static final int MANAGERS = 250;
    public static final int HOSTS_PER_MANAGER = 10;
    public static final int HOSTS = MANAGERS * HOSTS_PER_MANAGER;
    public static final int NEIGHBOURS = 10;
    public static final int ITEMS = 5000;
    public static final double SPREAD_ZIPF = 0.7;
    public static final double QUERY_ZIPF = 1.0;

    /** A run ends when queries have made more copies than this. */
    public static final int COPIES = 100_000;

    /** About what a host holds in the long run at a churn of 0.1. */
    public static final int FIRST_ITEMS_PER_HOST = 10;

    /** A query is seen by the managers within this many hops of its host's manager. */
    public static final int QUERY_HOPS = 2;

    public ChurnSetup {
        if (!(churn > 0 && churn <= 1 && rejoin > 0 && rejoin <= 1) || hopLimit < 1 || roundQueries < 1) {
            throw new IllegalArgumentException(
                    "churn and rejoin must be above 0 and at most 1, and hopLimit and roundQueries positive, got %s, %s, %d and %d"
                            .formatted(churn, rejoin, hopLimit, roundQueries));
        }
    }
}
