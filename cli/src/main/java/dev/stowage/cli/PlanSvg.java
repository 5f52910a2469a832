package dev.stowage.cli;

import dev.stowage.admission.Assessment;
import dev.stowage.admission.Explanation;
import dev.stowage.admission.MapLayout;
import dev.stowage.admission.MapLayout.Point;
import dev.stowage.admission.Resource;
import dev.stowage.admission.ResourceLoad;
import dev.stowage.crds.Rate;
import dev.stowage.crds.StorageNetworkSpec;
import dev.stowage.placement.Chunk;
import dev.stowage.placement.Hop;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** Draws each SLA's plan on its network, one below the other. */
final class PlanSvg {
    private static final String INK = "#1f2933";
    private static final String MUTED = "#6b7785";
    private static final String IDLE = "#d3d8de";
    private static final String LOADED = "#3b82c4";
    private static final String TIGHTEST = "#d97706";
    private static final String OVERLOADED = "#c81e1e";
    private static final String SITE = "#0f766e";
    private static final String STORAGE = "#5b3fa8";

    /** A larger network is cut down to the locations that the plan touches. */
    private static final int MOST_LOCATIONS = 60;

    /** With more loaded links than this, only bottlenecks get a label. */
    private static final int MOST_LABELS = 24;

    private static final double MARGIN = 24;
    private static final double MAP_MARGIN = 120;
    private static final double LEAST_WIDTH = 860;

    private final Svg svg = new Svg();
    private double width = LEAST_WIDTH;
    private double top = MARGIN;

    private PlanSvg() {}

    static String render(List<Outcome> outcomes) {
        PlanSvg drawing = new PlanSvg();
        drawing.legend();
        for (Outcome outcome : outcomes) {
            drawing.caption(outcome);
            drawing.map(outcome);
        }
        return drawing.svg.document(drawing.width, drawing.top);
    }

    private void legend() {
        svg.marker(new Point(MARGIN + 7, top), 14, 7, SITE, "");
        svg.text(MARGIN + 20, top + 4, "start", 12, MUTED, "site");
        svg.marker(new Point(MARGIN + 77, top), 14, 2, STORAGE, "");
        svg.text(MARGIN + 90, top + 4, "start", 12, MUTED, "storage in the plan");
        double x = MARGIN + 240;
        for (Map.Entry<String, String> kind : List.of(
                Map.entry(IDLE, "unused link"),
                Map.entry(LOADED, "loaded"),
                Map.entry(TIGHTEST, "bottleneck"),
                Map.entry(OVERLOADED, "overloaded"))) {
            svg.line(new Point(x, top), new Point(x + 24, top), kind.getKey(), 3, "");
            svg.text(x + 30, top + 4, "start", 12, MUTED, kind.getValue());
            x += 125;
        }
        top += 16;
    }

    private void caption(Outcome outcome) {
        top += 30;
        svg.text(
                MARGIN,
                top,
                "start",
                18,
                INK,
                outcome.title() + ": " + outcome.decision().label()
                        + outcome.assessment()
                                .map(plan -> ", utilization " + PlanTable.utilization(plan.utilization()))
                                .orElse(""));
        List<String> lines = new ArrayList<>(Explanation.sentences(outcome.decision()));
        outcome.change().ifPresent(change -> lines.add(change.sentence));
        List<Chunk> chunks = outcome.assessment().map(Assessment::chunks).orElse(List.of());
        for (int i = 0; i < chunks.size(); i++) {
            lines.add("Chunk " + (i + 1) + ": "
                    + Explanation.percent(chunks.get(i).share()) + " on "
                    + String.join(", ", chunks.get(i).nodes()));
        }
        top += 6;
        for (String line :
                lines.stream().map(PlanTable::wrap).flatMap(String::lines).toList()) {
            top += 17;
            svg.text(MARGIN, top, "start", 13, INK, line);
        }
    }

    private void map(Outcome outcome) {
        Map<Hop, ResourceLoad> loads = new TreeMap<>();
        for (ResourceLoad load : outcome.assessment().map(Assessment::loads).orElse(List.of())) {
            if (load.resource() instanceof Resource.Link link) {
                loads.put(link.hop(), load);
            }
        }
        Map<String, List<Label>> labels = labels(outcome);
        Map<String, Point> points = place(outcome.network(), labels.keySet(), loads.keySet());
        for (StorageNetworkSpec.Link link : outcome.network().links()) {
            Point from = points.get(link.from());
            Point to = points.get(link.to());
            if (from != null && to != null) {
                svg.line(from, to, IDLE, 1, link.from() + " - " + link.to() + ": " + link.capacity());
            }
        }
        List<ResourceLoad> bottlenecks =
                outcome.assessment().map(Assessment::bottlenecks).orElse(List.of());
        loads.forEach((hop, load) -> arrow(
                Objects.requireNonNull(points.get(hop.from())),
                Objects.requireNonNull(points.get(hop.to())),
                load,
                bottlenecks.contains(load),
                loads.size() <= MOST_LABELS));
        points.forEach((location, point) ->
                location(location, point, labels.getOrDefault(location, List.of()), points.size() <= MOST_LOCATIONS));
        top = points.values().stream().mapToDouble(Point::y).max().orElse(top)
                + 40
                + 14 * labels.values().stream().mapToInt(List::size).max().orElse(0);
    }

    private Map<String, Point> place(StorageNetworkSpec network, Set<String> labelled, Set<Hop> loaded) {
        Set<String> shown = new TreeSet<>(labelled);
        network.links().forEach(link -> shown.addAll(List.of(link.from(), link.to())));
        if (shown.size() > MOST_LOCATIONS) {
            shown.retainAll(labelled);
            loaded.forEach(hop -> shown.addAll(List.of(hop.from(), hop.to())));
        }
        Map<String, Point> points = MapLayout.of(network.links(), List.copyOf(shown));
        double across =
                Math.max(1, points.values().stream().mapToDouble(Point::x).max().orElse(0));
        double scale = Math.min(220, Math.max(LEAST_WIDTH - 2 * MAP_MARGIN, 160 * Math.sqrt(shown.size())) / across);
        width = Math.max(width, across * scale + 2 * MAP_MARGIN);
        points.replaceAll((_, point) -> new Point(MAP_MARGIN + point.x() * scale, top + 50 + point.y() * scale));
        return points;
    }

    private record Label(String text, String colour) {}

    /** By location: the SLA's sites, then the storage nodes. */
    private static Map<String, List<Label>> labels(Outcome outcome) {
        Map<String, List<Label>> labels = new HashMap<>();
        for (StorageNetworkSpec.EdgeSite site : outcome.network().edgeSites()) {
            outcome.sla().spec().sites().stream()
                    .filter(asked -> asked.name().equals(site.name()))
                    .forEach(asked -> labels.computeIfAbsent(site.location(), _ -> new ArrayList<>())
                            .add(new Label(site.name() + ": " + asked.downloadRate(), SITE)));
        }
        List<Chunk> chunks = outcome.assessment().map(Assessment::chunks).orElse(List.of());
        for (StorageNetworkSpec.StorageNode node : outcome.network().storageNodes()) {
            String held = IntStream.range(0, chunks.size())
                    .filter(i -> chunks.get(i).nodes().contains(node.name()))
                    .mapToObj(i -> Integer.toString(i + 1))
                    .collect(Collectors.joining(", "));
            if (!held.isEmpty() || outcome.network().storageNodes().size() <= MOST_LABELS / 2) {
                labels.computeIfAbsent(node.location(), _ -> new ArrayList<>())
                        .add(
                                held.isEmpty()
                                        ? new Label(node.name() + ": unused", MUTED)
                                        : new Label(node.name() + ": chunk " + held, STORAGE));
            }
        }
        return labels;
    }

    /** Each direction keeps to its own right, so that both can be seen. */
    private void arrow(Point from, Point to, ResourceLoad load, boolean bottleneck, boolean labelAll) {
        String colour =
                load.neededBitsPerSecond() > load.freeBitsPerSecond() ? OVERLOADED : bottleneck ? TIGHTEST : LOADED;
        double angle = Math.atan2(to.y() - from.y(), to.x() - from.x());
        double length = Math.hypot(to.x() - from.x(), to.y() - from.y());
        double thickness = 1 + 2.5 * Math.min(1, load.utilization());
        double head = 5 + 2 * thickness;
        String text = Rate.brief(load.neededBitsPerSecond()) + ", " + PlanTable.utilization(load.utilization());
        svg.line(
                along(from, angle, 0, 3),
                along(from, angle, length, 3),
                colour,
                thickness,
                load.resource() + ": " + text);
        // Nearer the end, the labels of the location would hide the head.
        svg.arrowHead(along(from, angle, length * 0.7, 3), Math.toDegrees(angle), head, colour);
        if (labelAll || bottleneck) {
            Point at = along(from, angle, length / 2, 15);
            double side = -Math.sin(angle);
            svg.text(at.x(), at.y() + 4, side > 0.3 ? "start" : side < -0.3 ? "end" : "middle", 11, colour, text);
        }
    }

    private static Point along(Point start, double angle, double ahead, double right) {
        return new Point(
                start.x() + ahead * Math.cos(angle) - right * Math.sin(angle),
                start.y() + ahead * Math.sin(angle) + right * Math.cos(angle));
    }

    private void location(String name, Point point, List<Label> labels, boolean nameRouters) {
        boolean site = labels.stream().anyMatch(label -> label.colour().equals(SITE));
        boolean storage = labels.stream().anyMatch(label -> label.colour().equals(STORAGE));
        svg.marker(point, storage ? 18 : 8, storage || !labels.isEmpty() ? 2 : 4, storage ? STORAGE : MUTED, name);
        if (site) {
            svg.marker(point, storage ? 12 : 18, 9, SITE, name);
        }
        if (nameRouters) {
            svg.text(point.x(), point.y() - 14, "middle", 11, MUTED, name);
        }
        for (int i = 0; i < labels.size(); i++) {
            svg.text(
                    point.x(),
                    point.y() + 24 + 14 * i,
                    "middle",
                    12,
                    labels.get(i).colour(),
                    labels.get(i).text());
        }
    }
}
