package dev.stowage.admission;

import dev.stowage.crds.StorageNetworkSpec;
import dev.stowage.placement.Hop;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Deque;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Places locations so that distances on the page follow hop counts, by stress majorisation from a start that is spread
 * along two far-apart pairs. There is no randomness, so a network always looks the same.
 */
public final class MapLayout {
    /** A place on the page. */
    public record Point(double x, double y) {}

    private static final int ROUNDS = 300;
    private static final long MOST_WORK = 100_000_000;

    private MapLayout() {}

    /** Positions for {@code shown}, with one hop about one unit long, the longer extent across, and the least at zero. */
    public static Map<String, Point> of(List<StorageNetworkSpec.Link> links, List<String> shown) {
        int[][] hops = hops(links, shown);
        int count = shown.size();
        int west = farthest(hops[0]);
        int east = farthest(hops[west]);
        int north = farthest(IntStream.range(0, count)
                .map(i -> Math.min(hops[west][i], hops[east][i]))
                .toArray());
        double[] x = new double[count];
        double[] y = new double[count];
        Arrays.setAll(x, i -> (hops[west][i] - hops[east][i]) / 2.0 + 0.1 * Math.sin(i));
        Arrays.setAll(y, i -> hops[north][i] + 0.1 * Math.cos(i));
        for (int round = 0; count > 1 && round < ROUNDS && (long) round * count * count < MOST_WORK; round++) {
            for (int i = 0; i < count; i++) {
                settle(i, hops[i], x, y);
            }
        }
        return level(shown, x, y, Math.atan2(y[east] - y[west], x[east] - x[west]));
    }

    private static void settle(int moved, int[] hops, double[] x, double[] y) {
        double sumX = 0;
        double sumY = 0;
        double total = 0;
        for (int other = 0; other < x.length; other++) {
            if (other != moved) {
                double dx = x[moved] - x[other];
                double dy = y[moved] - y[other];
                double stretch = hops[other] / Math.sqrt(dx * dx + dy * dy + 1e-9);
                double weight = 1.0 / ((double) hops[other] * hops[other]);
                sumX += weight * (x[other] + dx * stretch);
                sumY += weight * (y[other] + dy * stretch);
                total += weight;
            }
        }
        x[moved] = sumX / total;
        y[moved] = sumY / total;
    }

    private static Map<String, Point> level(List<String> shown, double[] x, double[] y, double angle) {
        List<Point> turned = IntStream.range(0, x.length)
                .mapToObj(i -> new Point(
                        x[i] * Math.cos(angle) + y[i] * Math.sin(angle),
                        y[i] * Math.cos(angle) - x[i] * Math.sin(angle)))
                .toList();
        double left = turned.stream().mapToDouble(Point::x).min().orElse(0);
        double top = turned.stream().mapToDouble(Point::y).min().orElse(0);
        Map<String, Point> points = new LinkedHashMap<>();
        for (int i = 0; i < x.length; i++) {
            points.put(
                    shown.get(i),
                    new Point(turned.get(i).x() - left, turned.get(i).y() - top));
        }
        return points;
    }

    private static int farthest(int[] hops) {
        return IntStream.range(0, hops.length)
                .reduce((a, b) -> hops[b] > hops[a] ? b : a)
                .orElse(0);
    }

    /** What no path joins counts as three hops apart. */
    private static int[][] hops(List<StorageNetworkSpec.Link> links, List<String> shown) {
        Map<String, List<String>> neighbours = new HashMap<>();
        links.stream()
                .map(link -> new Hop(link.from(), link.to()))
                .flatMap(hop -> Stream.of(hop, hop.reversed()))
                .forEach(hop -> neighbours
                        .computeIfAbsent(hop.from(), _ -> new ArrayList<>())
                        .add(hop.to()));
        return shown.stream()
                .map(start -> {
                    Map<String, Integer> reached = new HashMap<>(Map.of(start, 0));
                    for (Deque<String> queue = new ArrayDeque<>(List.of(start)); !queue.isEmpty(); ) {
                        String at = queue.remove();
                        for (String next : neighbours.getOrDefault(at, List.of())) {
                            if (reached.putIfAbsent(next, reached.getOrDefault(at, 0) + 1) == null) {
                                queue.add(next);
                            }
                        }
                    }
                    return shown.stream()
                            .mapToInt(location -> reached.getOrDefault(location, 3))
                            .toArray();
                })
                .toArray(int[][]::new);
    }
}
