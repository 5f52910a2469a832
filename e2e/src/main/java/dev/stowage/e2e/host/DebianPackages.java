package dev.stowage.e2e.host;

import dev.stowage.localceph.Command;
import dev.stowage.localceph.Folders;
import dev.stowage.localceph.StepFailedException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;

/** Installs the Debian packages that are missing, and starts none of their services. */
public final class DebianPackages {
    /** A package, and the program or absolute path that shows it to be there, whoever installed it. */
    public record Need(String name, String sign) {
        boolean isMet() {
            return sign.startsWith("/")
                    ? Files.exists(Path.of(sign))
                    : Command.find(sign).isPresent();
        }
    }

    public static final List<Need> SANDBOX = List.of(
            new Need("ceph-mon", "ceph-mon"),
            new Need("ceph-osd", "ceph-osd"),
            new Need("ceph-mgr", "ceph-mgr"),
            new Need("ceph-base", "crushtool"),
            new Need("ceph-common", "rados"),
            new Need("containerd", "containerd"),
            new Need("runc", "runc"),
            new Need("containernetworking-plugins", "/usr/lib/cni/bridge"),
            new Need("buildah", "buildah"),
            new Need("mmdebstrap", "mmdebstrap"),
            new Need("busybox-static", "/usr/share/doc/busybox-static"),
            new Need("iproute2", "tc"),
            new Need("nftables", "nft"),
            new Need("iptables", "iptables"),
            new Need("procps", "sysctl"),
            new Need("openssl", "openssl"),
            new Need("socat", "socat"));

    public static final List<Need> TESTS = Stream.concat(
                    SANDBOX.stream(),
                    Stream.of(
                            new Need("shellcheck", "shellcheck"),
                            new Need("prometheus", "promtool"),
                            new Need("fuse3", "fusermount3"),
                            new Need("fio", "fio"),
                            new Need("git", "git"),
                            new Need("curl", "curl"),
                            new Need("rsync", "rsync"),
                            new Need("sqlite3", "sqlite3"),
                            new Need("postgresql", "pg_ctlcluster"),
                            new Need("chromium", "chromium"),
                            new Need("chromium-driver", "chromedriver"),
                            new Need("fonts-dejavu-core", "/usr/share/doc/fonts-dejavu-core"),
                            new Need("radosgw", "radosgw"),
                            new Need("nfs-ganesha", "ganesha.nfsd"),
                            new Need("nfs-ganesha-vfs", "/usr/share/doc/nfs-ganesha-vfs"),
                            new Need("rpcbind", "rpcbind"),
                            new Need("netbase", "/etc/services"),
                            new Need("libnfs-utils", "nfs-cp"),
                            new Need("gcc", "cc"),
                            new Need("libc6-dev", "/usr/include/stdio.h"),
                            new Need("libacl1-dev", "/usr/include/sys/acl.h")))
            .toList();

    private static final Path SERVICE_POLICY = Path.of("/usr/sbin/policy-rc.d");

    private DebianPackages() {}

    public static void install(List<Need> needs, Progress progress) {
        List<String> missing =
                needs.stream().filter(need -> !need.isMet()).map(Need::name).toList();
        if (missing.isEmpty()) {
            return;
        }
        String names = String.join(" ", missing);
        if (Command.find("apt-get").isEmpty()) {
            throw new StepFailedException(
                    "This machine has no apt-get. Install its equivalents of these Debian 12 packages: " + names);
        }
        progress.say("These Debian packages are missing and will be installed, with no service started: " + names);
        if (!Command.of("apt-get", "update").attempt().succeeded()) {
            progress.say("`apt-get update` could not read every source; going on with those that it could");
        }
        installWithoutServices(missing, progress);
    }

    /**
     * Packages ask policy-rc.d before they start a service. Ours refuses, and is mounted where apt alone sees it. The
     * placeholder under it allows everything, as no policy does, so it does no harm if a crash leaves it.
     */
    private static void installWithoutServices(List<String> packages, Progress progress) {
        Path refusal = Folders.write(BuildCache.folder().resolve("policy-rc.d"), "#!/bin/sh\nexit 101\n", "rwxr-xr-x");
        boolean placeholder = !Files.exists(SERVICE_POLICY);
        if (placeholder) {
            Folders.write(SERVICE_POLICY, "#!/bin/sh\nexit 0\n", "rwxr-xr-x");
        }
        try {
            progress.run(
                    "Installing packages",
                    Command.of("unshare", "--mount", "sh", "-c", "mount --bind \"$1\" \"$2\" && shift 2 && exec \"$@\"")
                            .with("sh", refusal, SERVICE_POLICY)
                            .with("apt-get", "install", "--yes", "--no-install-recommends", "--no-remove")
                            .with("-o", "DPkg::Lock::Timeout=300")
                            .with(packages)
                            .env("DEBIAN_FRONTEND", "noninteractive"));
        } finally {
            if (placeholder) {
                Folders.delete(SERVICE_POLICY);
            }
        }
    }
}
