package dev.stowage.placement;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.PriorityQueue;
import java.util.TreeMap;
import java.util.stream.Stream;

/** Shortest paths. Link i of the problem is arc 2i forwards and arc 2i + 1 backwards. */
final class Routes {
    private static final long UNREACHABLE = Long.MAX_VALUE;

    private record Arc(int index, int head, long cost) {}

    private record Visit(int location, long distance) {}

    private final boolean evenSplit;
    private final Map<String, Integer> locations = new HashMap<>();
    private final List<List<Arc>> arcs = new ArrayList<>();
    private final Map<String, long[]> distances = new HashMap<>();

    Routes(Problem problem) {
        this(
                problem.links(),
                problem.evenSplit(),
                Stream.concat(
                                problem.nodes().stream().map(Problem.Node::location),
                                problem.sites().stream().map(Problem.Site::location))
                        .toList());
    }

    /** @param ends every location that will be asked about */
    Routes(List<Problem.Link> links, boolean evenSplit, List<String> ends) {
        this.evenSplit = evenSplit;
        ends.forEach(this::index);
        int arc = 0;
        for (Problem.Link link : links) {
            int from = index(link.from());
            int to = index(link.to());
            arcs.get(from).add(new Arc(arc++, to, link.cost()));
            arcs.get(to).add(new Arc(arc++, from, link.cost()));
        }
    }

    boolean joins(String from, String to) {
        return distancesTo(to)[index(from)] != UNREACHABLE;
    }

    long distance(String from, String to) {
        long distance = distancesTo(to)[index(from)];
        if (distance == UNREACHABLE) {
            throw new IllegalArgumentException("No path joins " + from + " and " + to);
        }
        return distance;
    }

    /** For each arc on a shortest path, the part of the traffic that it may have to carry. */
    Map<Integer, Double> flow(String from, String to) {
        long[] distance = distancesTo(to);
        Map<Integer, Double> flow = new TreeMap<>();
        TreeMap<Visit, Double> arriving =
                new TreeMap<>(Comparator.comparingLong(Visit::distance).thenComparingInt(Visit::location));
        arriving.put(new Visit(index(from), distance(from, to)), 1.0);
        while (!arriving.isEmpty()) {
            Map.Entry<Visit, Double> farthest = arriving.lastEntry();
            Visit at = Objects.requireNonNull(farthest).getKey();
            arriving.remove(at);
            List<Arc> nextHops = new ArrayList<>(2);
            for (Arc arc : arcs.get(at.location())) {
                if (distance[arc.head()] + arc.cost() == at.distance()) {
                    nextHops.add(arc);
                }
            }
            for (Arc arc : nextHops) {
                double part = evenSplit ? farthest.getValue() / nextHops.size() : 1;
                flow.put(arc.index(), part);
                arriving.merge(new Visit(arc.head(), distance[arc.head()]), part, Double::sum);
            }
        }
        return flow;
    }

    private int index(String location) {
        return locations.computeIfAbsent(location, _ -> {
            arcs.add(new ArrayList<>());
            return arcs.size() - 1;
        });
    }

    private long[] distancesTo(String target) {
        return distances.computeIfAbsent(target, _ -> dijkstra(index(target)));
    }

    private long[] dijkstra(int start) {
        long[] distance = new long[arcs.size()];
        Arrays.fill(distance, UNREACHABLE);
        distance[start] = 0;
        PriorityQueue<Visit> queue = new PriorityQueue<>(Comparator.comparingLong(Visit::distance));
        queue.add(new Visit(start, 0));
        while (!queue.isEmpty()) {
            Visit at = queue.remove();
            if (at.distance() > distance[at.location()]) {
                continue;
            }
            for (Arc arc : arcs.get(at.location())) {
                long through = Math.addExact(at.distance(), arc.cost());
                if (through < distance[arc.head()]) {
                    distance[arc.head()] = through;
                    queue.add(new Visit(arc.head(), through));
                }
            }
        }
        return distance;
    }
}
