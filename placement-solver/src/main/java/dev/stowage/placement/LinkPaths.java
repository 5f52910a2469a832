package dev.stowage.placement;

import java.util.Collections;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** The links that traffic takes between locations, by the solver's own routing. For one thread at a time. */
public final class LinkPaths {
    private final List<Problem.Link> links;
    private final Routes routes;

    /** @param ends every location that will be asked about */
    public LinkPaths(List<Problem.Link> links, boolean evenSplit, List<String> ends) {
        this.links = List.copyOf(links);
        this.routes = new Routes(links, evenSplit, ends);
    }

    /** Each hop of a shortest path, the sender's first, with the part of the traffic that it may carry. Empty if there is no path. */
    public Map<Hop, Double> between(String from, String to) {
        Map<Hop, Double> path = new LinkedHashMap<>();
        if (routes.joins(from, to)) {
            routes.flow(from, to).entrySet().stream()
                    .map(arc -> Map.entry(hop(arc.getKey()), arc.getValue()))
                    .sorted(Comparator.comparingLong(
                            hop -> -routes.distance(hop.getKey().from(), to)))
                    .forEach(hop -> path.put(hop.getKey(), hop.getValue()));
        }
        return Collections.unmodifiableMap(path);
    }

    private Hop hop(int arc) {
        Problem.Link link = links.get(arc / 2);
        Hop forwards = new Hop(link.from(), link.to());
        return arc % 2 == 0 ? forwards : forwards.reversed();
    }
}
