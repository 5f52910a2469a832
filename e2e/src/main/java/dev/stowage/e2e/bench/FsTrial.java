package dev.stowage.e2e.bench;

import static dev.stowage.e2e.bench.FsRow.CREATE;
import static dev.stowage.e2e.bench.FsRow.CREATE_SHARED;
import static dev.stowage.e2e.bench.FsRow.EPOCH;
import static dev.stowage.e2e.bench.FsRow.LIST;
import static dev.stowage.e2e.bench.FsRow.RANDOM_FSYNC;
import static dev.stowage.e2e.bench.FsRow.RANDOM_READ;
import static dev.stowage.e2e.bench.FsRow.RANDOM_READ_4;
import static dev.stowage.e2e.bench.FsRow.READ_COLD;
import static dev.stowage.e2e.bench.FsRow.READ_DISK;
import static dev.stowage.e2e.bench.FsRow.READ_PEER;
import static dev.stowage.e2e.bench.FsRow.READ_SMALL;
import static dev.stowage.e2e.bench.FsRow.WRITE;
import static java.util.Objects.requireNonNull;

import dev.stowage.e2e.bench.FsContender.Client;
import dev.stowage.e2e.bench.FsContender.Node;
import dev.stowage.e2e.host.Progress;
import dev.stowage.localceph.Command;
import dev.stowage.localceph.Folders;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.DoubleSupplier;
import java.util.stream.Stream;

/** One contender's runs. Each is on a new volume, so nothing of it is in any cache. */
final class FsTrial {
    static final int SMALL_FILES = 5000;

    private static final int WARM_UP_RUNS = 2;
    private static final int SMALL_BYTES = 4 << 10;
    private static final int LISTED_FILES = 100_000;
    private static final int EPOCH_BYTES = 100 << 10;
    private static final Duration LONGEST_PASS = Duration.ofSeconds(5);

    private final FsContender contender;
    private final Set<FsRow> rows;
    private final Progress progress;
    private final Map<FsRow, List<FsReport.Sample>> samples = new EnumMap<>(FsRow.class);
    private long peakBytes;

    FsTrial(FsContender contender, Set<FsRow> rows, Progress progress) {
        this.contender = contender;
        this.rows = rows;
        this.progress = progress;
    }

    FsReport.Results results() {
        return new FsReport.Results(contender.name(), samples, peakBytes);
    }

    /** Runs that are not counted, in which a JVM compiles its code. */
    void warmUp() {
        for (int run = 1; run <= WARM_UP_RUNS; run++) {
            run(-run);
        }
        samples.clear();
    }

    void run(int number) {
        if (wants(WRITE, READ_COLD, READ_DISK, READ_PEER, RANDOM_READ, RANDOM_READ_4, RANDOM_FSYNC)) {
            largeFile("large-" + number);
        }
        if (wants(CREATE, CREATE_SHARED, READ_SMALL)) {
            smallFiles("small-" + number);
        }
    }

    /** The rows whose data takes long to make, and serves every run. The first run of each is not counted. */
    void runOnKeptData(int runs) {
        if (wants(LIST)) {
            FsLoads.Files files = fill("list", LISTED_FILES, 0);
            for (int run = 0; run <= runs; run++) {
                try (Client reader = contender.mount("list", Node.READER)) {
                    measure(LIST, reader, files.under(reader.path())::list);
                }
            }
            requireNonNull(samples.get(LIST)).removeFirst();
        }
        if (wants(EPOCH)) {
            FsLoads.Files written = fill("epoch", SMALL_FILES, EPOCH_BYTES);
            try (Client far = contender.mount("epoch", Node.FAR)) {
                FsLoads.Files files = written.under(far.path());
                var _ = files.read(0, 32, Duration.ofHours(1));
                for (int run = 0; run <= runs; run++) {
                    // A pass that is cut short must not read again what the last one read, which is a third pass.
                    int first = run * SMALL_FILES / 2 / (runs + 1);
                    measure(EPOCH, far, () -> files.read(first, 1, LONGEST_PASS));
                }
            }
            requireNonNull(samples.get(EPOCH)).removeFirst();
        }
    }

    private FsLoads.Files fill(String volume, int count, int bytes) {
        progress.say("%s: making %d files".formatted(contender.name(), count));
        try (Client writer = contender.mount(volume, Node.WRITER)) {
            var files = new FsLoads.Files(writer.path().resolve("files"), count, bytes);
            contender.whileFilling(() -> files.create(4));
            return files;
        }
    }

    private void largeFile(String volume) {
        try (Client writer = contender.mount(volume, Node.WRITER)) {
            prepare(WRITE, writer, () -> FsLoads.write(large(writer)));
        }
        if (wants(READ_COLD, READ_DISK, READ_PEER, RANDOM_READ, RANDOM_READ_4)) {
            try (Client reader = contender.mount(volume, Node.READER)) {
                prepare(READ_COLD, reader, () -> FsLoads.read(large(reader)));
                measure(READ_DISK, reader, () -> FsLoads.read(large(reader)));
                measure(RANDOM_READ, reader, () -> FsLoads.readAtRandom(large(reader), 1));
                measure(RANDOM_READ_4, reader, () -> FsLoads.readAtRandom(large(reader), 4));
                if (wants(READ_PEER)) {
                    try (Client neighbour = contender.mount(volume, Node.NEIGHBOUR)) {
                        measure(READ_PEER, neighbour, () -> FsLoads.read(large(neighbour)));
                    }
                }
            }
        }
        if (wants(RANDOM_FSYNC)) {
            try (Client writer = contender.mount(volume, Node.WRITER)) {
                measure(RANDOM_FSYNC, writer, () -> FsLoads.writeAtRandom(large(writer)));
            }
        }
    }

    private void smallFiles(String volume) {
        FsLoads.Files files;
        try (Client writer = contender.mount(volume, Node.WRITER)) {
            files = new FsLoads.Files(writer.path().resolve("alone"), SMALL_FILES, SMALL_BYTES);
            prepare(CREATE, writer, () -> files.create(1));
            if (wants(CREATE_SHARED)) {
                try (Client _ = contender.mount(volume, Node.NEIGHBOUR)) {
                    var shared = new FsLoads.Files(writer.path().resolve("shared"), SMALL_FILES, SMALL_BYTES);
                    measure(CREATE_SHARED, writer, () -> shared.create(8));
                }
            }
        }
        try (Client reader = contender.mount(volume, Node.READER)) {
            measure(READ_SMALL, reader, () -> files.under(reader.path()).read(0, 1, LONGEST_PASS));
        }
    }

    private static Path large(Client client) {
        return client.path().resolve("large");
    }

    private boolean wants(FsRow... any) {
        return Stream.of(any).anyMatch(rows::contains);
    }

    /** Work that later rows depend on, and so is done even if its own row is not wanted. */
    private void prepare(FsRow row, Client client, DoubleSupplier work) {
        if (wants(row)) {
            measure(row, client, work);
        } else {
            var _ = work.getAsDouble();
        }
    }

    private void measure(FsRow row, Client client, DoubleSupplier work) {
        if (!wants(row)) {
            return;
        }
        Command.of("sync").run();
        Folders.write(Path.of("/proc/sys/vm/drop_caches"), "3");
        Map<String, Long> before = client.tiers();
        ProcessorTime cpuBefore = ProcessorTime.soFar(client.processes());
        double value = work.getAsDouble();
        ProcessorTime cpu = ProcessorTime.soFar(client.processes()).since(cpuBefore);
        Map<String, Long> served = new TreeMap<>(client.tiers());
        served.replaceAll((tier, bytes) -> bytes - before.getOrDefault(tier, 0L));
        peakBytes = Math.max(
                peakBytes,
                client.processes().stream().mapToLong(FsTrial::peakBytes).sum());
        samples.computeIfAbsent(row, _ -> new ArrayList<>()).add(new FsReport.Sample(value, cpu, served));
        progress.say(String.format(
                Locale.ROOT,
                "%s: %s %.0f %s, %.2f s of CPU",
                contender.name(),
                row.id(),
                value,
                row.unit,
                cpu.client()));
    }

    private static long peakBytes(ProcessHandle process) {
        return Folders.read(Path.of("/proc/" + process.pid(), "status"))
                .lines()
                .filter(line -> line.startsWith("VmHWM:"))
                .mapToLong(line -> 1024 * Long.parseLong(line.replaceAll("\\D", "")))
                .sum();
    }
}
