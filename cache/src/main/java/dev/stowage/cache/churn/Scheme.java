package dev.stowage.cache.churn;

/** How the managers of a {@link ChurnSimulation} choose what to copy. */
public enum Scheme {
    NONE("no replication"),
    /** Each manager copies all that its hosts hold. */
    FULL("full replication"),
    /** Every candidate, ranked by the queries of the manager's own hosts. */
    OWN_QUERIES("every candidate, own queries"),
    /** Every candidate, ranked by all the queries that the manager has seen. */
    ALL_QUERIES("every candidate, all queries"),
    /** The published scheme: the candidates of which no random walker finds enough copies. */
    RANDOM_WALKS("random walks"),
    /** The {@link Predictor} that agents run. */
    STOWAGE("Stowage");

    private final String label;

    Scheme(String label) {
        this.label = label;
    }

    public String label() {
        return label;
    }

    /** Whether {@link RepairSettings} apply. */
    public boolean hasCandidates() {
        return this != NONE && this != FULL;
    }
}
