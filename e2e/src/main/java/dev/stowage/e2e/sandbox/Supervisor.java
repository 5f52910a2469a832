package dev.stowage.e2e.sandbox;

import static dev.stowage.e2e.sandbox.Folder.INSIDE;

import dev.stowage.localceph.Command;
import dev.stowage.localceph.Folders;
import dev.stowage.localceph.Host;
import dev.stowage.localceph.LocalCeph;
import java.nio.file.Path;

/** Runs inside a sandbox's namespaces: builds the network, and starts the control plane, the nodes and Ceph. */
final class Supervisor {
    static final int MONITOR_PORT = 3300;

    private Supervisor() {}

    /** The arguments are the sandbox's id, the loopback port for the API server, and the pause image. */
    static void main(String[] arguments) throws InterruptedException {
        Layout layout = Json.read(Folders.read(INSIDE.layout()), Layout.class);
        Command.of("mount", "-t", "tmpfs", "tmpfs", "/run").run();
        Wiring.build(layout);
        ControlPlane.start(Integer.parseInt(arguments[1]));
        layout.nodes().forEach(node -> startNode(node, arguments[0], arguments[2]));
        LocalCeph ceph = startCeph(layout);
        Request.serve(request -> {
            switch (request.action()) {
                case START_NODE -> startNode(layout.nodes().get(request.number()), arguments[0], arguments[2]);
                case STOP_OSD -> ceph.stopOsd(ceph.hosts().get(request.number()));
                case START_OSD -> ceph.startOsd(ceph.hosts().get(request.number()));
            }
        });
    }

    private static void startNode(Layout.Node node, String sandboxId, String pauseImage) {
        String cgroup = sandboxId + "-" + node.namespace();
        Cgroups.remove(cgroup);
        Daemons.start("node-" + node.name(), Processes.node(node, Cgroups.create(cgroup), pauseImage));
    }

    private static LocalCeph startCeph(Layout layout) {
        Path dir = INSIDE.state("ceph");
        Command.of("mount", "--mkdir", "--bind", Folders.create(INSIDE.logs().resolve("ceph")), dir.resolve("log"))
                .run();
        LocalCeph ceph = LocalCeph.start(
                dir,
                new Host("monitor", Layout.CONTROL_ADDRESS, Wiring.enter(Layout.CONTROL_NAMESPACE)),
                MONITOR_PORT,
                layout.storage().stream()
                        .map(node -> new Host(node.crushBucket(), node.address(), Wiring.enter(node.namespace())))
                        .toList());
        ceph.ceph("config", "set", "mon", "mon_allow_pool_delete", "true");
        ceph.ceph("config", "set", "mon", "mon_allow_pool_size_one", "true");
        // The recovery of an OSD shows only in its next report.
        ceph.ceph("config", "set", "mgr", "mgr_stats_period", "2");
        ceph.startManager();
        Folders.move(Folders.write(dir.resolve("key"), ceph.adminKey()), INSIDE.cephKey());
        return ceph;
    }
}
