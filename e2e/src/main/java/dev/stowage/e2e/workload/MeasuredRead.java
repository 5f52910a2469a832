package dev.stowage.e2e.workload;

import static java.util.Objects.requireNonNull;

import dev.stowage.e2e.sandbox.Layout;
import dev.stowage.e2e.sandbox.Sandbox;
import dev.stowage.e2e.sandbox.Traffic;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * A pod's read of a file, and what it cost.
 *
 * @param tiers the bytes that the node's agent took from {@code memory}, {@code disk}, {@code peer} and {@code ceph}
 * @param traffic the bytes that the interfaces sent meanwhile
 */
public record MeasuredRead(String sha256, Duration duration, Map<String, Long> tiers, Traffic traffic) {
    private static final Pattern COUNTER =
            Pattern.compile("^stowage_cache_read_bytes_total\\{.*\\btier=\"(\\w+)\".*} (\\S+)$", Pattern.MULTILINE);

    public static MeasuredRead of(Sandbox sandbox, Pod pod, String file) {
        String agent = sandbox.release().pod("agent", pod.node().name());
        Map<String, Long> tiersBefore = counters(sandbox, agent);
        Traffic before = sandbox.traffic();
        long start = System.nanoTime();
        String sha256 = pod.read(file);
        Duration duration = Duration.ofNanos(System.nanoTime() - start);
        Traffic traffic = sandbox.traffic().since(before);
        Map<String, Long> tiers = counters(sandbox, agent);
        tiers.replaceAll((tier, bytes) -> bytes - tiersBefore.getOrDefault(tier, 0L));
        return new MeasuredRead(sha256, duration, tiers, traffic);
    }

    public long from(String tier) {
        return tiers.getOrDefault(tier, 0L);
    }

    /** All that a node's agent has taken from its tiers since it started. */
    public static long bytesRead(Sandbox sandbox, Layout.Node node) {
        return counters(sandbox, sandbox.release().pod("agent", node.name())).values().stream()
                .mapToLong(Long::longValue)
                .sum();
    }

    private static Map<String, Long> counters(Sandbox sandbox, String agent) {
        Map<String, Long> bytes = new HashMap<>();
        for (Matcher line = COUNTER.matcher(
                        sandbox.release().http(agent, "/q/metrics").run());
                line.find(); ) {
            bytes.merge(
                    requireNonNull(line.group(1)), (long) Double.parseDouble(requireNonNull(line.group(2))), Long::sum);
        }
        return bytes;
    }
}
