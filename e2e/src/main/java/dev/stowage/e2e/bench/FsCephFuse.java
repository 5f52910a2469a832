package dev.stowage.e2e.bench;

import dev.stowage.localceph.Command;
import dev.stowage.localceph.Wait;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;

/** CephFS with one metadata server, and ceph-fuse with its default settings. */
final class FsCephFuse implements FsContender {
    private final FsSite site;
    private final Process server;

    FsCephFuse(FsSite site) {
        this.site = site;
        List.of("cephfs-metadata", "cephfs-data").forEach(site::createPool);
        site.ceph().ceph("fs", "new", "cephfs", "cephfs-metadata", "cephfs-data");
        Path keyring = site.folder("mds").resolve("keyring");
        site.ceph()
                .ceph(
                        "auth",
                        "get-or-create",
                        "mds.a",
                        "mon",
                        "allow *",
                        "osd",
                        "allow *",
                        "mds",
                        "allow",
                        "-o",
                        keyring.toString());
        server = site.near("ceph-mds", "--conf", site.ceph().configFile(), "-f", "-i", "a", "--keyring", keyring)
                .with("--public-addr", ShapedLink.STORE_ADDRESS)
                // It makes its admin socket in its working folder.
                .in(site.folder("mds"))
                .start(site.log("mds"));
        Wait.until(
                "the metadata server",
                Duration.ofMinutes(2),
                () -> site.ceph().ceph("mds", "stat").contains("up:active"));
    }

    @Override
    public String name() {
        return FsRow.Peer.CEPH_FUSE.label;
    }

    @Override
    public Client mount(String volume, Node node) {
        Path point = site.folder("mounts/ceph-fuse-" + node);
        return FsDaemonClient.start(
                Command.of(site.enter(node))
                        .with("ceph-fuse", "--conf", site.ceph().configFile(), "-f", point),
                point,
                volume,
                site.log("ceph-fuse"));
    }

    @Override
    public void close() {
        server.destroyForcibly().onExit().join();
    }
}
