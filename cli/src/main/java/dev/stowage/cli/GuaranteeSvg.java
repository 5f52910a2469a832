package dev.stowage.cli;

import static dev.stowage.e2e.bench.GuaranteeReport.CEPHFS;
import static dev.stowage.e2e.bench.GuaranteeReport.STOWAGE;

import dev.stowage.admission.MapLayout.Point;
import dev.stowage.e2e.bench.GuaranteeReport;
import dev.stowage.e2e.bench.GuaranteeReport.Run;
import java.util.List;
import java.util.function.ToDoubleFunction;

/** Two bar charts side by side, with a row for each load: the worst site, and the worst link. */
final class GuaranteeSvg {
    private static final List<String> SYSTEMS = List.of(STOWAGE, CEPHFS);
    private static final List<String> COLOURS = List.of("#1f6fb5", "#e08a2e");
    private static final String INK = "#222";
    private static final double LEFT = 116;
    private static final double TOP = 66;
    private static final double PANEL = 380;
    private static final double FULL_BAR = 250;
    private static final double ROW = 44;
    private static final double BAR = 15;

    private final Svg svg = new Svg();
    private final GuaranteeReport report;
    private final List<String> loads;

    private GuaranteeSvg(GuaranteeReport report) {
        this.report = report;
        this.loads = report.runs().stream().map(Run::load).distinct().toList();
    }

    static String draw(GuaranteeReport report) {
        return new GuaranteeSvg(report).draw();
    }

    private String draw() {
        for (int system = 0; system < SYSTEMS.size(); system++) {
            double x = LEFT + 100 * system;
            svg.marker(new Point(x + 6, 18), 12, 0, COLOURS.get(system), SYSTEMS.get(system));
            svg.text(x + 18, 23, "start", 13, INK, SYSTEMS.get(system));
        }
        for (int row = 0; row < loads.size(); row++) {
            svg.text(LEFT - 10, TOP + ROW * (row + 0.5) + 4, "end", 13, INK, loads.get(row));
        }
        panel(
                LEFT,
                "Worst site: delivered, of its rate",
                GuaranteeReport.LEAST_DELIVERED,
                "at least",
                run -> run.worstSite().ofGrant());
        panel(
                LEFT + PANEL,
                "Worst link: carried, of Stowage's plan",
                GuaranteeReport.MOST_OF_PLAN,
                "at most",
                run -> run.worstLink().ofPlan());
        return svg.document(LEFT + 2 * PANEL, TOP + ROW * loads.size() + 30);
    }

    private void panel(double left, String title, double target, String bound, ToDoubleFunction<Run> figure) {
        double bottom = TOP + ROW * loads.size();
        double targetX = left + FULL_BAR * target;
        String aim = "target: %s %d%%".formatted(bound, Math.round(100 * target));
        svg.text(left, TOP - 12, "start", 14, INK, title);
        for (Run run : report.runs()) {
            svg.line(new Point(left, middle(run)), end(left, run, figure), colour(run), BAR, run.system());
        }
        svg.line(new Point(left, TOP), new Point(left, bottom), INK, 1, "0%");
        svg.line(new Point(targetX, TOP), new Point(targetX, bottom + 4), INK, 1, aim);
        svg.text(targetX, bottom + 18, "middle", 12, INK, aim);
        for (Run run : report.runs()) {
            Point end = end(left, run, figure);
            svg.text(end.x() + 5, end.y() + 4, "start", 11, INK, GuaranteeReport.percent(figure.applyAsDouble(run)));
        }
    }

    private Point end(double left, Run run, ToDoubleFunction<Run> figure) {
        return new Point(left + FULL_BAR * figure.applyAsDouble(run), middle(run));
    }

    private double middle(Run run) {
        return TOP + ROW * (loads.indexOf(run.load()) + 0.5) + (BAR + 1) * (SYSTEMS.indexOf(run.system()) - 0.5);
    }

    private static String colour(Run run) {
        return COLOURS.get(SYSTEMS.indexOf(run.system()));
    }
}
