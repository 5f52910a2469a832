package dev.stowage.e2e.bench;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.ToDoubleFunction;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The medians of the file system benchmark.
 *
 * @param peakMemoryMib by contender, the most that one client held
 */
public record FsReport(List<Row> rows, Limit radosBench, Map<String, Long> peakMemoryMib) {
    /**
     * One comparison.
     *
     * @param ratio higher is better
     * @param tier the tier that served Stowage the most bytes, or none
     * @param cpuSecondsPerGib of the client alone, for rows that move a large file
     * @param cpuMillis of the whole machine for each MiB or file, for rows that move a large file or create small ones
     */
    public record Row(
            String id,
            String unit,
            double stowage,
            String peer,
            double peerValue,
            double ratio,
            double target,
            @Nullable String tier,
            @Nullable Double cpuSecondsPerGib,
            @Nullable Double peerCpuSecondsPerGib,
            @Nullable ProcessorTime cpuMillis,
            @Nullable ProcessorTime peerCpuMillis) {}

    /** What RADOS itself does, in MiB/s. */
    public record Limit(double write, double read) {}

    record Sample(double value, ProcessorTime cpuSeconds, Map<String, Long> bytesByTier) {}

    record Results(String contender, Map<FsRow, List<Sample>> samples, long peakBytes) {}

    static FsReport of(Results stowage, List<Results> peers, List<Limit> limits) {
        List<Row> rows = new ArrayList<>();
        stowage.samples()
                .forEach((row, own) -> peers.stream()
                        .filter(peer -> peer.samples().containsKey(row))
                        .forEach(peer -> rows.add(
                                compare(row, own, requireNonNull(peer.samples().get(row))))));
        Map<String, Long> memory = new LinkedHashMap<>();
        Stream.concat(Stream.of(stowage), peers.stream())
                .forEach(results -> memory.put(results.contender(), results.peakBytes() >> 20));
        return new FsReport(rows, new Limit(median(limits, Limit::write), median(limits, Limit::read)), memory);
    }

    private static Row compare(FsRow row, List<Sample> own, List<Sample> others) {
        double value = median(own, Sample::value);
        double peerValue = median(others, Sample::value);
        String tier = own.getLast().bytesByTier().entrySet().stream()
                .filter(served -> served.getValue() > 0)
                .max(Map.Entry.comparingByValue())
                .map(Map.Entry::getKey)
                .orElse(null);
        return new Row(
                row.id(),
                row.unit,
                value,
                row.peer.label,
                peerValue,
                value / peerValue,
                row.target,
                tier,
                cpuPerGib(row, own),
                cpuPerGib(row, others),
                cpuMillis(row, own),
                cpuMillis(row, others));
    }

    private static @Nullable Double cpuPerGib(FsRow row, List<Sample> samples) {
        return row.unit.equals(FsRow.WRITE.unit)
                ? median(samples, sample -> sample.cpuSeconds().client()) * 1024 / FsLoads.LARGE_MIB
                : null;
    }

    private static @Nullable ProcessorTime cpuMillis(FsRow row, List<Sample> samples) {
        int amount = switch (row) {
            case READ_COLD, WRITE, READ_DISK, READ_PEER -> FsLoads.LARGE_MIB;
            case CREATE, CREATE_SHARED -> FsTrial.SMALL_FILES;
            default -> 0;
        };
        List<ProcessorTime> times = samples.stream().map(Sample::cpuSeconds).toList();
        return amount == 0
                ? null
                : new ProcessorTime(
                        median(times, ProcessorTime::client) * 1e3 / amount,
                        median(times, ProcessorTime::ceph) * 1e3 / amount,
                        median(times, ProcessorTime::rest) * 1e3 / amount);
    }

    private static <T> double median(List<T> items, ToDoubleFunction<T> value) {
        double[] sorted = items.stream().mapToDouble(value).sorted().toArray();
        return (sorted[sorted.length / 2] + sorted[(sorted.length - 1) / 2]) / 2;
    }
}
