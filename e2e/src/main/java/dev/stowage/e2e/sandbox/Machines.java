package dev.stowage.e2e.sandbox;

import com.fasterxml.jackson.databind.JsonNode;
import dev.stowage.e2e.sandbox.Layout.Node;
import dev.stowage.e2e.sandbox.Layout.Storage;
import dev.stowage.e2e.sandbox.Request.Action;
import dev.stowage.localceph.Command;
import dev.stowage.localceph.Folders;
import dev.stowage.localceph.Wait;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.List;

/** The power switches, cables and disks of a sandbox's machines. */
public final class Machines {
    private final Sandbox sandbox;
    private final Folder folder;

    Machines(Sandbox sandbox, Folder folder) {
        this.sandbox = sandbox;
        this.folder = folder;
    }

    /** The JVMs that play a role of the image on a node. */
    public List<ProcessHandle> jvms(Node node, String role) {
        return sandbox.processes(node).stream()
                .filter(process -> process.info().command().orElse("").endsWith("/java"))
                .filter(process -> environment(process).contains("STOWAGE_ROLE=" + role))
                .toList();
    }

    /** Kills all of a node's processes at once. */
    public void stop(Node node) {
        new Processes(folder).nodeInit(node).ifPresent(Processes::kill);
        LoopDevices.detach(folder, node.name());
    }

    /** Boots a stopped node, and returns before its pods run. */
    public void start(Node node) {
        new Request(Action.START_NODE, node.number()).submit(folder);
        Wait.until(
                node.name() + " to boot",
                Kubectl.PATIENCE,
                () -> new Processes(folder).nodeInit(node).isPresent());
    }

    /** Deletes the cache, the journals and the metadata replicas of a node on which no agent runs. */
    public void wipe(Node node) {
        Folders.delete(folder.varLib(node.name()).resolve("stowage/cache"));
        Folders.delete(folder.varLib(node.name()).resolve("stowage/volumes"));
    }

    /** Plugs or unplugs a node from its site, and so from the OSDs and its peers. The control network stays. */
    public void connect(Node node, boolean connected) {
        Path router =
                sandbox.networkNamespace(sandbox.layout().router(node.site().location()));
        Command.of("nsenter", "--net=" + router, "ip", "link", "set", node.namespace(), connected ? "up" : "down")
                .run();
    }

    /** Kills a storage node's OSD. */
    public void stop(Storage storage) {
        new Request(Action.STOP_OSD, storage.number()).submit(folder);
    }

    /** Starts a stopped OSD, and waits until it has caught up: before that, to stop another is a second failure. */
    public void start(Storage storage) {
        new Request(Action.START_OSD, storage.number()).submit(folder);
        long upFrom = ceph("osd", "info", "osd." + storage.number())
                .required("up_from")
                .asLong();
        Wait.until(
                "Ceph to recover",
                Kubectl.PATIENCE,
                () -> ceph("pg", "ls")
                        .required("pg_stats")
                        .valueStream()
                        .allMatch(group -> isClean(group, storage.number(), upFrom)));
    }

    /** The statistics of an OSD's placement groups count only if they are newer than its start. */
    private static boolean isClean(JsonNode group, int osd, long upFrom) {
        boolean onOsd = group.required("up").valueStream().anyMatch(member -> member.asInt() == osd);
        return group.required("state").asText().startsWith("active+clean")
                && (!onOsd || group.required("reported_epoch").asLong() >= upFrom);
    }

    private JsonNode ceph(Object... arguments) {
        return Json.read(sandbox.ceph(arguments).with("--format", "json").run(), JsonNode.class);
    }

    private static List<String> environment(ProcessHandle process) {
        try {
            return List.of(
                    Folders.read(Path.of("/proc/" + process.pid() + "/environ")).split("\0"));
        } catch (UncheckedIOException _) {
            return List.of();
        }
    }
}
