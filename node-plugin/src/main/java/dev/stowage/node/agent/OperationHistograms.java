package dev.stowage.node.agent;

import dev.stowage.node.fuse.OperationTimes;
import io.prometheus.client.Collector;
import io.prometheus.client.Collector.MetricFamilySamples.Sample;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Set;

/** Exports {@link OperationTimes}. Micrometer cannot export a histogram that is counted elsewhere. */
final class OperationHistograms extends Collector {
    private static final String NAME = "stowage_operation_seconds";
    private static final List<String> LABELS = List.of("store", "operation");
    private static final List<String> BUCKET_LABELS = List.of("store", "operation", "le");

    private final Set<String> stores;

    /** @param stores read anew at each scrape */
    OperationHistograms(Set<String> stores) {
        this.stores = stores;
    }

    @Override
    public List<MetricFamilySamples> collect() {
        List<Sample> samples = new ArrayList<>();
        for (String store : stores) {
            OperationTimes times = OperationTimes.of(store);
            for (OperationTimes.Kind kind : OperationTimes.Kind.values()) {
                String operation = kind.name().toLowerCase(Locale.ROOT);
                long[] counts = times.cumulativeCounts(kind);
                int last = counts.length - 1;
                for (int i = 0; i <= last; i++) {
                    String bound = i == last
                            ? "+Inf"
                            : doubleToGoString(OperationTimes.BOUNDS_NANOS.get(i) / NANOSECONDS_PER_SECOND);
                    samples.add(new Sample(
                            NAME + "_bucket", BUCKET_LABELS, List.of(store, operation, bound), (double) counts[i]));
                }
                List<String> values = List.of(store, operation);
                samples.add(new Sample(NAME + "_count", LABELS, values, (double) counts[last]));
                samples.add(new Sample(NAME + "_sum", LABELS, values, times.totalNanos(kind) / NANOSECONDS_PER_SECOND));
            }
        }
        return List.of(new MetricFamilySamples(
                NAME, Type.HISTOGRAM, "The time that the agent took over the kernel's requests.", samples));
    }
}
