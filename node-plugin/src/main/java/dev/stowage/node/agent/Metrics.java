package dev.stowage.node.agent;

import dev.stowage.cache.TieredCache;
import dev.stowage.node.handover.Ticket;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/** The agent's metrics. The registry is made by the first scrape, so that it does not slow the start. */
final class Metrics {
    private final TieredCache cache;
    private final Set<String> stores = ConcurrentHashMap.newKeySet();
    private final Map<String, String> sites = new ConcurrentHashMap<>();
    private @Nullable AgentMeters meters;

    Metrics(TieredCache cache) {
        this.cache = cache;
    }

    void track(String store) {
        stores.add(store);
    }

    void track(Ticket ticket) {
        String store = ticket.handle().store();
        track(store);
        if (ticket.site() != null) {
            sites.put(store, ticket.site());
        }
    }

    synchronized String scrape() {
        if (meters == null) {
            meters = new AgentMeters(cache, stores);
        }
        return meters.scrape(sites);
    }
}
