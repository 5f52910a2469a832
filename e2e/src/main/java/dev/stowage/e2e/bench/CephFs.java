package dev.stowage.e2e.bench;

import static java.util.Objects.requireNonNull;

import dev.stowage.e2e.host.DebianPackages.Need;
import dev.stowage.e2e.sandbox.Guests;
import dev.stowage.e2e.sandbox.Kubectl;
import dev.stowage.e2e.sandbox.Layout;
import dev.stowage.e2e.sandbox.Sandbox;
import dev.stowage.localceph.Command;
import dev.stowage.localceph.Folders;
import dev.stowage.localceph.StepFailedException;
import dev.stowage.localceph.Wait;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedDeque;

/**
 * CephFS on the sandbox's OSDs, under the default CRUSH rule, with a client for each tenant on every node. Its
 * metadata server lies on the unshaped network.
 */
final class CephFs implements Contender, AutoCloseable {
    static final List<Need> PACKAGES = List.of(new Need("ceph-mds", "ceph-mds"), new Need("ceph-fuse", "ceph-fuse"));

    /** Four times Ceph's default, so that chance favours no OSD by much. */
    private static final int DATA_PLACEMENT_GROUPS = 128;

    private final Sandbox sandbox;
    private final Guests guests;
    private final Path folder;
    private final Map<String, Path> mounts = new ConcurrentHashMap<>();
    private final ConcurrentLinkedDeque<Process> daemons = new ConcurrentLinkedDeque<>();

    CephFs(Sandbox sandbox) {
        this.sandbox = sandbox;
        this.guests = new Guests(sandbox);
        this.folder = guests.folder("cephfs");
    }

    void start() {
        sandbox.ceph("osd", "pool", "create", "cephfs-metadata", 8).run();
        sandbox.ceph("osd", "pool", "create", "cephfs-data", DATA_PLACEMENT_GROUPS)
                .run();
        sandbox.ceph("fs", "new", "cephfs", "cephfs-metadata", "cephfs-data").run();
        Path keyring = folder.resolve("keyring");
        sandbox.ceph("auth", "get-or-create", "mds.a", "mon", "allow profile mds", "mgr", "allow profile mds")
                .with("osd", "allow *", "mds", "allow", "--out-file", keyring)
                .run();
        daemons.push(Guests.start(
                guests.besideMonitor()
                        .with(
                                "ceph-mds",
                                "-d",
                                "-i",
                                "a",
                                "--keyring",
                                keyring,
                                "--public-addr",
                                guests.controlAddress()),
                sandbox.log("ceph-mds")));
        Wait.until(
                "the metadata server (log in " + sandbox.log("ceph-mds") + ")",
                Kubectl.PATIENCE,
                () -> sandbox.ceph("mds", "stat").run().contains("up:active"));
    }

    /** Each client has a mount namespace of its own, so its mount goes when it does. */
    void mountEverywhere(String tenant) {
        for (Layout.Node node : sandbox.layout().nodes()) {
            Path point = Folders.create(folder.resolve("mount"));
            Path log = sandbox.log("ceph-fuse-" + key(tenant, node));
            Process client = Guests.start(
                    guests.on(node).with("unshare", "--mount", "ceph-fuse", "-f", point, "--client_oc=false"), log);
            daemons.push(client);
            Path process = Path.of("/proc/" + client.pid());
            Wait.until("CephFS to be mounted (log in " + log + ")", Kubectl.PATIENCE, () -> {
                if (!client.isAlive()) {
                    throw new StepFailedException("ceph-fuse exited:\n" + Command.tail(Folders.read(log)));
                }
                return Folders.read(process.resolve("mounts"))
                        .lines()
                        .anyMatch(mount -> mount.startsWith("ceph-fuse ") && mount.contains("/cephfs/mount "));
            });
            mounts.put(key(tenant, node), Folders.create(Path.of(process + "/root" + point, tenant)));
        }
    }

    @Override
    public String name() {
        return GuaranteeReport.CEPHFS;
    }

    @Override
    public Path mount(String tenant, Layout.Node node) {
        return requireNonNull(mounts.get(key(tenant, node)));
    }

    @Override
    public boolean paces() {
        return false;
    }

    @Override
    public Map<Grant, Count> fetched(List<Grant> grants) {
        return Map.of();
    }

    @Override
    public void close() {
        daemons.forEach(daemon -> daemon.destroyForcibly().onExit().join());
    }

    private static String key(String tenant, Layout.Node node) {
        return tenant + "-" + node.name();
    }
}
