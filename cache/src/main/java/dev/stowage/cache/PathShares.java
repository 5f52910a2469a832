package dev.stowage.cache;

import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * Keeps each path within its share of what one node pays for. A page that is cut by the shares costs its bytes. So do
 * small blocks, which lie whole on one path, while they come in roughly those shares. Once a path is too far ahead, a
 * request there costs as much as would bring the other paths along. Every node does this, so it holds for the site.
 */
final class PathShares {
    /** How far a path may be ahead. Blocks drawn at random seldom get this far, and so lose next to nothing. */
    static final int SLACK_BYTES = 8 << 20;

    /** For each path that is ahead: its bytes over its share, less what has been paid. */
    private final Map<String, Double> ahead = new HashMap<>();

    /** Gives the bytes of the site's rate that a request uses up. */
    double cost(List<Pacer.Part> parts) {
        double bytes = 0;
        double due = 0;
        for (Pacer.Part part : parts) {
            double lead = ahead.getOrDefault(part.path(), 0.0) + part.bytes() / part.share();
            ahead.put(part.path(), lead);
            bytes += part.bytes();
            due = Math.max(due, lead - SLACK_BYTES / part.share());
        }
        double cost = Math.max(bytes, due);
        ahead.replaceAll((_, lead) -> lead - cost);
        ahead.values().removeIf(lead -> lead <= 0);
        return cost;
    }
}
