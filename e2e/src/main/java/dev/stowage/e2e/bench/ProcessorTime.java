package dev.stowage.e2e.bench;

import dev.stowage.localceph.Folders;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Where the whole machine's processor time went.
 *
 * @param client the processes that serve the mount in use
 * @param ceph its daemons
 * @param rest the load itself, other nodes' clients, and the kernel's own threads
 */
public record ProcessorTime(double client, double ceph, double rest) {
    private static final Set<String> CEPH_DAEMONS = Set.of("ceph-mon", "ceph-osd", "ceph-mds");
    private static final double TICKS_PER_SECOND = 100;

    /** The columns user, nice, system, irq and softirq of {@code /proc/stat}. */
    private static final int[] BUSY_COLUMNS = {1, 2, 3, 6, 7};

    /** In seconds. Only the difference between two of these means anything. */
    static ProcessorTime soFar(List<ProcessHandle> clientProcesses) {
        double client = seconds(clientProcesses.stream());
        double ceph = seconds(ProcessHandle.current().descendants().filter(ProcessorTime::isCeph));
        String[] ticks = Folders.read(Path.of("/proc/stat")).split("\\s+", -1);
        double busy = IntStream.of(BUSY_COLUMNS)
                        .mapToLong(column -> Long.parseLong(ticks[column]))
                        .sum()
                / TICKS_PER_SECOND;
        return new ProcessorTime(client, ceph, busy - client - ceph);
    }

    ProcessorTime since(ProcessorTime earlier) {
        return new ProcessorTime(client - earlier.client, ceph - earlier.ceph, rest - earlier.rest);
    }

    private static boolean isCeph(ProcessHandle process) {
        return process.info()
                .command()
                .filter(program -> CEPH_DAEMONS.contains(Folders.name(Path.of(program))))
                .isPresent();
    }

    private static double seconds(Stream<ProcessHandle> processes) {
        return processes
                        .mapToLong(process -> process.info()
                                .totalCpuDuration()
                                .orElse(Duration.ZERO)
                                .toMillis())
                        .sum()
                / 1e3;
    }
}
