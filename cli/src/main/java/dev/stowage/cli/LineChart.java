package dev.stowage.cli;

import dev.stowage.admission.MapLayout.Point;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.function.DoubleFunction;
import java.util.function.Function;
import java.util.stream.LongStream;

/** Panels of lines in a grid, under one legend. A series has the same colour and marker in every panel. */
final class LineChart {
    private static final List<String> COLOURS = List.of("#1f6fb5", "#e08a2e", "#2e9b62", "#b5478f", "#666");
    private static final String INK = "#222";
    private static final String GRID = "#e2e2e2";
    private static final double LEGEND = 40;
    private static final double LEFT = 60;
    private static final double TOP = 30;
    private static final double PLOT_WIDTH = 225;
    private static final double PLOT_HEIGHT = 170;
    private static final double WIDTH = LEFT + PLOT_WIDTH + 20;
    private static final double HEIGHT = TOP + PLOT_HEIGHT + 50;

    /** Ticks are values in rising order, of which the first and the last bound the axis. */
    record Axis(List<Double> ticks, DoubleFunction<String> label) {
        /** Ticks at the multiples of a step that take in the values. */
        static Axis around(DoubleSummaryStatistics values, double step, DoubleFunction<String> label) {
            long first = (long) Math.floor(values.getMin() / step);
            long last = Math.max(first + 1, (long) Math.ceil(values.getMax() / step));
            return new Axis(
                    LongStream.rangeClosed(first, last).mapToObj(i -> i * step).toList(), label);
        }

        private double part(double value) {
            return Math.clamp((value - ticks.getFirst()) / (ticks.getLast() - ticks.getFirst()), 0, 1);
        }
    }

    private final Svg svg = new Svg();
    private final List<String> series;
    private final int columns;
    private int panels;
    private double legendWidth = LEFT;

    LineChart(List<String> series, int columns) {
        this.series = series;
        this.columns = columns;
        for (String name : series) {
            marker(new Point(legendWidth + 5, 18), name, name);
            svg.text(legendWidth + 16, 22, "start", 13, INK, name);
            legendWidth += 44 + 7 * name.length();
        }
    }

    /** Adds the next panel. The title names what goes up, and the points of each series are in the axes' units. */
    void panel(String title, String across, Axis x, Axis y, Function<String, List<Point>> lines) {
        int row = panels / columns;
        double left = WIDTH * (panels++ % columns) + LEFT;
        double bottom = LEGEND + HEIGHT * row + TOP + PLOT_HEIGHT;
        svg.text(left + PLOT_WIDTH / 2, bottom - PLOT_HEIGHT - 14, "middle", 13, INK, title);
        svg.text(left + PLOT_WIDTH / 2, bottom + 34, "middle", 12, INK, across);
        for (double tick : y.ticks) {
            double at = bottom - PLOT_HEIGHT * y.part(tick);
            svg.line(new Point(left, at), new Point(left + PLOT_WIDTH, at), GRID, 1, y.label.apply(tick));
            svg.text(left - 7, at + 4, "end", 11, INK, y.label.apply(tick));
        }
        for (double tick : x.ticks) {
            double at = left + PLOT_WIDTH * x.part(tick);
            svg.line(new Point(at, bottom), new Point(at, bottom - PLOT_HEIGHT), GRID, 1, x.label.apply(tick));
            svg.text(at, bottom + 17, "middle", 11, INK, x.label.apply(tick));
        }
        for (String name : series.reversed()) {
            Point before = null;
            for (Point value : lines.apply(name)) {
                Point at = new Point(left + PLOT_WIDTH * x.part(value.x()), bottom - PLOT_HEIGHT * y.part(value.y()));
                if (before != null) {
                    svg.line(before, at, colour(name), 1.8, name);
                }
                marker(at, name, x.label.apply(value.x()) + ", " + y.label.apply(value.y()));
                before = at;
            }
        }
    }

    String document() {
        return svg.document(
                Math.max(legendWidth, WIDTH * Math.min(columns, panels)),
                LEGEND + HEIGHT * Math.ceilDiv(panels, columns));
    }

    private void marker(Point at, String name, String tooltip) {
        svg.marker(at, 8, series.indexOf(name) % 2 == 0 ? 4 : 0, colour(name), tooltip);
    }

    private String colour(String name) {
        return COLOURS.get(series.indexOf(name) % COLOURS.size());
    }
}
