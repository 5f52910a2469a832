package dev.stowage.e2e.bench;

import static java.util.Objects.requireNonNull;

import dev.stowage.localceph.Command;
import dev.stowage.localceph.Folders;
import dev.stowage.localceph.Host;
import dev.stowage.localceph.LocalCeph;
import dev.stowage.localceph.StepFailedException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** One Ceph cluster for all contenders. Clients run beside it, but for the far node, which is 30 ms away. */
final class FsSite implements AutoCloseable {
    private static final Duration ROUND_TRIP = Duration.ofMillis(30);
    private static final int PLACEMENT_GROUPS = 16;

    private final Path folder;
    private final ShapedLink link;
    private final LocalCeph ceph;

    FsSite(Path folder) {
        this.folder = folder;
        link = new ShapedLink(log("link"));
        link.shape(new ShapedLink.Shape(0, false, ROUND_TRIP));
        List<Host> hosts = Stream.of("a", "b", "c", "d")
                .map(name ->
                        new Host(name, ShapedLink.STORE_ADDRESS, link.store().enter()))
                .toList();
        ceph = LocalCeph.start(folder("ceph"), hosts.getFirst(), 3300, hosts);
    }

    LocalCeph ceph() {
        return ceph;
    }

    /** With two replicas. */
    void createPool(String name) {
        ceph.ceph("osd", "pool", "create", name, Integer.toString(PLACEMENT_GROUPS));
        ceph.rados("--pool", name, "ls");
    }

    List<String> enter(FsContender.Node node) {
        return (node == FsContender.Node.FAR ? link.site() : link.store()).enter();
    }

    /** A command beside Ceph. */
    Command near(Object... words) {
        return link.store().command(words);
    }

    Path folder(String name) {
        return Folders.create(folder.resolve(name));
    }

    Path log(String name) {
        return folder("logs").resolve(name + ".log");
    }

    /** The MiB/s of RADOS itself, with objects of 4 MiB and 16 calls at a time. */
    FsReport.Limit limit(String pool) {
        double write = bandwidth(ceph.rados("--pool", pool, "bench", "3", "write", "--no-cleanup"));
        double read = bandwidth(ceph.rados("--pool", pool, "bench", "3", "seq"));
        ceph.rados("--pool", pool, "cleanup");
        return new FsReport.Limit(write, read);
    }

    private static double bandwidth(String report) {
        return Pattern.compile("Bandwidth \\(MB/sec\\): +([0-9.]+)")
                .matcher(report)
                .results()
                .mapToDouble(match -> Double.parseDouble(requireNonNull(match.group(1))))
                .findFirst()
                .orElseThrow(
                        () -> new StepFailedException("`rados bench` gave no bandwidth:\n" + Command.tail(report)));
    }

    @Override
    public void close() {
        ceph.close();
        link.close();
    }
}
