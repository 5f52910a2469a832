package dev.stowage.e2e.bench;

import dev.stowage.e2e.host.DebianPackages;
import dev.stowage.e2e.host.Prerequisites;
import dev.stowage.e2e.host.Progress;
import dev.stowage.localceph.Folders;
import dev.stowage.volume.platform.LocalFiles;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Set;

/**
 * Compares no cache, a local one and the cooperative one on eight agents, which are plain processes with the volume and
 * the cache of a real agent. It calls the file system as the FUSE server does, so the kernel's page cache has no part.
 */
public final class CacheBenchmark {
    private static final Set<String> PACKAGES = Set.of("ceph-mon", "ceph-osd", "ceph-common", "iproute2", "procps");

    public enum Part {
        WAN,
        LAN,
        KILLS
    }

    /**
     * What to run.
     *
     * @param operations in each run behind the WAN; the data and the runs on the LAN grow in proportion
     * @param fullDuplex whether each direction of the WAN has the rate to itself
     * @param lanMegabits the rates of the store's link at which the LAN is measured
     * @param loadThreads the outside readers that load the store on the LAN
     */
    public record Options(
            Set<Part> parts,
            int operations,
            long wanBitsPerSecond,
            boolean fullDuplex,
            Duration roundTrip,
            List<Integer> lanMegabits,
            int loadThreads,
            int kills,
            Duration killEvery) {}

    private CacheBenchmark() {}

    public static CacheReport run(Options options, Progress progress) {
        Prerequisites.root().require();
        DebianPackages.install(
                DebianPackages.SANDBOX.stream()
                        .filter(need -> PACKAGES.contains(need.name()))
                        .toList(),
                progress);
        Path folder = LocalFiles.get(() -> Files.createTempDirectory("stowage-cache"));
        progress.say("Starting Ceph and the agents");
        try (var link = new ShapedLink(folder.resolve("link.log"));
                var store = new RemoteStore(folder.resolve("ceph"), link);
                var fleet = new Fleet(folder, link, store)) {
            List<CacheReport.Run> wan =
                    options.parts.contains(Part.WAN) ? new WanTrial(fleet, options, progress).run() : List.of();
            if (options.parts.equals(Set.of(Part.WAN))) {
                return new CacheReport(wan, List.of(), List.of());
            }
            SmallReads data = SmallReads.write(fleet, options.operations);
            return new CacheReport(
                    wan,
                    options.parts.contains(Part.LAN) ? new LanTrial(fleet, data, options, progress).run() : List.of(),
                    options.parts.contains(Part.KILLS)
                            ? new KillTrial(fleet, data, options, progress).run()
                            : List.of());
        } finally {
            Folders.delete(folder);
        }
    }
}
