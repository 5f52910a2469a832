package dev.stowage.e2e.bench;

import dev.stowage.e2e.host.DebianPackages;
import dev.stowage.e2e.host.DebianPackages.Need;
import dev.stowage.e2e.host.Prerequisites;
import dev.stowage.e2e.host.Progress;
import dev.stowage.localceph.Command;
import dev.stowage.localceph.Folders;
import dev.stowage.volume.platform.LocalFiles;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;

/** Stowage, ceph-fuse and JuiceFS in turn, on one machine and one Ceph. */
public record FsBenchmark(Set<FsRow> rows, int runs) {
    private static final List<Need> PACKAGES = List.of(
            new Need("ceph-mon", "ceph-mon"),
            new Need("ceph-osd", "ceph-osd"),
            new Need("ceph-common", "rados"),
            new Need("ceph-mds", "ceph-mds"),
            new Need("ceph-fuse", "ceph-fuse"),
            new Need("fuse3", "fusermount3"),
            new Need("fio", "fio"),
            new Need("iproute2", "tc"),
            new Need("procps", "sysctl"),
            new Need("redis-server", "redis-server"),
            new Need("python3-pip", "pip3"));
    private static final String LIMIT_POOL = "limit";

    public FsReport run(Progress progress) {
        Prerequisites.root().require();
        DebianPackages.install(PACKAGES, progress);
        Path folder = LocalFiles.get(() -> Files.createTempDirectory("stowage-fs"));
        Runtime.getRuntime().addShutdownHook(new Thread(() -> remove(folder)));
        progress.say("Starting Ceph in " + folder);
        try (FsSite site = new FsSite(folder);
                FsContender stowage = new FsStowage(site);
                FsContender cephFuse = new FsCephFuse(site);
                FsContender juiceFs = new FsJuiceFs(site, progress)) {
            site.createPool(LIMIT_POOL);
            FsTrial own = new FsTrial(stowage, rows, progress);
            List<FsTrial> peers = List.of(
                    new FsTrial(cephFuse, rowsOf(FsRow.Peer.CEPH_FUSE), progress),
                    new FsTrial(juiceFs, rowsOf(FsRow.Peer.JUICEFS), progress));
            progress.say("Warming up");
            own.warmUp();
            List<FsReport.Limit> limits = new ArrayList<>();
            for (int run = 1; run <= runs; run++) {
                progress.say("Run %d of %d".formatted(run, runs));
                own.run(run);
                for (FsTrial peer : peers) {
                    peer.run(run);
                }
                limits.add(site.limit(LIMIT_POOL));
            }
            own.runOnKeptData(runs);
            peers.forEach(peer -> peer.runOnKeptData(runs));
            return FsReport.of(
                    own.results(), peers.stream().map(FsTrial::results).toList(), limits);
        }
    }

    private Set<FsRow> rowsOf(FsRow.Peer peer) {
        return rows.stream().filter(row -> row.peer == peer).collect(Collectors.toSet());
    }

    /** After a failure or a signal, clients may still run and be mounted. */
    private static void remove(Path folder) {
        ProcessHandle.current().descendants().forEach(ProcessHandle::destroyForcibly);
        Folders.list(folder.resolve("mounts"))
                .forEach(point -> Command.of("umount", "--lazy", point).attempt());
        Folders.delete(folder);
    }
}
