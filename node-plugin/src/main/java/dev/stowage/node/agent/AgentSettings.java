package dev.stowage.node.agent;

import dev.stowage.cache.CacheSettings;
import dev.stowage.cache.Placement;
import dev.stowage.cache.churn.RepairSettings;
import dev.stowage.cache.policy.Eviction;
import dev.stowage.volume.session.Tuning;
import io.fabric8.kubernetes.api.model.Quantity;
import java.io.IOException;
import java.math.RoundingMode;
import java.net.InetAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Map;
import java.util.function.Function;

/** What the agent takes from its environment. */
record AgentSettings(
        String namespace,
        String nodeName,
        InetAddress address,
        int httpPort,
        int peerPort,
        Path dataFolder,
        CacheSettings cache,
        Tuning tuning) {
    private static final String FLOOR = "STOWAGE_CACHE_FREE_SPACE_FLOOR";
    private static final String PAGE_SIZE = "STOWAGE_CACHE_PAGE_SIZE";
    private static final int SMALLEST_PAGE_BYTES = 64 << 10;

    static AgentSettings from(Map<String, String> environment) throws IOException {
        Path data = Path.of(environment.getOrDefault("STOWAGE_DATA_DIR", "/var/lib/stowage"));
        long memory = size(environment, "STOWAGE_CACHE_MEMORY_SIZE", "0");
        long heap = Runtime.getRuntime().maxMemory();
        if (memory > heap / 2) {
            throw new IllegalArgumentException(
                    "STOWAGE_CACHE_MEMORY_SIZE is %d bytes, over half of the heap's %d. Lower it, or raise the agent's memory limit."
                            .formatted(memory, heap));
        }
        long disk = size(environment, "STOWAGE_CACHE_DISK_SIZE", "10Gi");
        return new AgentSettings(
                required(environment, "STOWAGE_NAMESPACE"),
                required(environment, "STOWAGE_NODE_NAME"),
                InetAddress.ofLiteral(required(environment, "STOWAGE_POD_IP")),
                number(environment, "STOWAGE_HTTP_PORT", 8080),
                number(environment, "STOWAGE_PEER_PORT", 7470),
                data,
                new CacheSettings(
                        data.resolve("cache"),
                        memory,
                        disk,
                        floor(environment, data),
                        Duration.ofSeconds(number(environment, "STOWAGE_PEER_TIMEOUT_SECONDS", 3)),
                        percentOf(environment, "STOWAGE_CACHE_RESERVABLE_PERCENT", 50, disk),
                        parsed(environment, "STOWAGE_CACHE_EVICTION", Eviction.DEFAULT, Eviction::parse),
                        parsed(environment, "STOWAGE_CACHE_PLACEMENT", Placement.DEFAULT, Placement::parse),
                        repair(environment)),
                tuning(environment));
    }

    private static RepairSettings repair(Map<String, String> environment) {
        RepairSettings usual = RepairSettings.DEFAULT;
        return new RepairSettings(
                percentOf(environment, "STOWAGE_CACHE_CANDIDATE_PERCENT", Math.round(100 * usual.candidateShare()), 100)
                        / 100.0,
                number(environment, "STOWAGE_CACHE_COPY_THRESHOLD", usual.threshold()),
                parsed(
                        environment,
                        "STOWAGE_CACHE_REPAIR_RATIO",
                        usual.repairRatio(),
                        text -> new RepairSettings(0, 1, Double.parseDouble(text)).repairRatio()));
    }

    private static Tuning tuning(Map<String, String> environment) {
        Tuning usual = Tuning.DEFAULT;
        long page = size(environment, PAGE_SIZE, String.valueOf(usual.pageBytes()));
        if (Long.bitCount(page) != 1 || page < SMALLEST_PAGE_BYTES || page > usual.blockBytes()) {
            throw new IllegalArgumentException("%s must be a power of two from %d to %d bytes, not %d."
                    .formatted(PAGE_SIZE, SMALLEST_PAGE_BYTES, usual.blockBytes(), page));
        }
        return new Tuning(
                usual.lease(),
                usual.timeout(),
                usual.patience(),
                usual.commitDelay(),
                usual.idleAge(),
                (int) page,
                usual.blockBytes(),
                usual.segmentBytes(),
                usual.queueLength());
    }

    private static long percentOf(Map<String, String> environment, String name, long fallback, long whole) {
        String text = environment.getOrDefault(name, String.valueOf(fallback));
        if (!text.matches("100|[1-9]?[0-9]")) {
            throw new IllegalArgumentException(name + " must be a number from 0 to 100, not \"" + text + "\".");
        }
        int percent = Integer.parseInt(text);
        return whole / 100 * percent + whole % 100 * percent / 100;
    }

    private static <T> T parsed(Map<String, String> environment, String name, T fallback, Function<String, T> parser) {
        String text = environment.get(name);
        try {
            return text == null ? fallback : parser.apply(text);
        } catch (IllegalArgumentException e) {
            throw new IllegalArgumentException(name + ": " + e.getMessage(), e);
        }
    }

    private static long floor(Map<String, String> environment, Path data) throws IOException {
        String text = environment.getOrDefault(FLOOR, "10%");
        if (!text.matches("[0-9]{1,2}%")) {
            return size(environment, FLOOR, text);
        }
        Path cache = data.resolve("cache");
        long total = (Files.isDirectory(cache) ? cache : Files.createDirectories(data))
                .toFile()
                .getTotalSpace();
        return total / 100 * Integer.parseInt(text.replace("%", ""));
    }

    private static String required(Map<String, String> environment, String name) {
        String value = environment.getOrDefault(name, "");
        if (value.isEmpty()) {
            throw new IllegalArgumentException(name + " must be set.");
        }
        return value;
    }

    private static int number(Map<String, String> environment, String name, int fallback) {
        String text = environment.getOrDefault(name, String.valueOf(fallback));
        if (!text.matches("[1-9][0-9]{0,4}") || Integer.parseInt(text) > 65535) {
            throw new IllegalArgumentException(name + " must be a number from 1 to 65535, not \"" + text + "\".");
        }
        return Integer.parseInt(text);
    }

    private static long size(Map<String, String> environment, String name, String fallback) {
        String text = environment.getOrDefault(name, fallback);
        String complaint = name + " must be a size such as 10Gi, not \"" + text + "\".";
        if (!text.matches("[0-9]{1,15}(\\.[0-9]+)?([kMGT]|[KMGT]i)?")) {
            throw new IllegalArgumentException(complaint);
        }
        try {
            return Quantity.getAmountInBytes(new Quantity(text))
                    .setScale(0, RoundingMode.DOWN)
                    .longValueExact();
        } catch (ArithmeticException e) {
            throw new IllegalArgumentException(complaint, e);
        }
    }
}
