package dev.stowage.e2e.bench;

import java.util.Collections;
import java.util.List;
import java.util.stream.Gatherers;

/**
 * What an agent costs its node.
 *
 * @param readMibPerSecond what the readers took from the agent while its memory was measured
 * @param memoryMibByMinute the most that was resident in each minute
 */
public record FootprintReport(List<Row> rows, double readMibPerSecond, List<Long> memoryMibByMinute) {
    /** One figure, which should stay under its limit. */
    public record Row(String id, String unit, double value, double limit) {
        public boolean met() {
            return value < limit;
        }
    }

    /**
     * The agent under load.
     *
     * @param residentMib one sample a second
     */
    record Loaded(List<Double> residentMib, double readMibPerSecond) {}

    static FootprintReport of(Loaded loaded, double idlePercent, double mountedIdlePercent, List<Double> startSeconds) {
        List<Double> memory = loaded.residentMib();
        int quarter = memory.size() / 4;
        // The first quarter is left to the compiler and the buffers, which fill once.
        double growth =
                median(memory.subList(3 * quarter, memory.size())) - median(memory.subList(quarter, 2 * quarter));
        return new FootprintReport(
                List.of(
                        new Row("memory", "MiB", Collections.max(memory), 768),
                        new Row("memory-growth", "MiB", growth, 32),
                        new Row("idle-cpu", "% of a core", idlePercent, 1),
                        new Row("idle-cpu-mounted", "% of a core", mountedIdlePercent, 1),
                        new Row("claim-to-pod", "s", median(startSeconds), 5)),
                loaded.readMibPerSecond(),
                memory.stream()
                        .gather(Gatherers.windowFixed(60))
                        .map(minute -> Math.round(Collections.max(minute)))
                        .toList());
    }

    private static double median(List<Double> values) {
        List<Double> sorted = values.stream().sorted().toList();
        return sorted.get(sorted.size() / 2);
    }
}
