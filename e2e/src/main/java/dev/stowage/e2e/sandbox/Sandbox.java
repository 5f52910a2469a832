package dev.stowage.e2e.sandbox;

import com.fasterxml.jackson.databind.JsonNode;
import dev.stowage.admission.InputException;
import dev.stowage.e2e.host.Prerequisites;
import dev.stowage.e2e.host.Progress;
import dev.stowage.e2e.host.Project;
import dev.stowage.localceph.Command;
import dev.stowage.localceph.Folders;
import dev.stowage.localceph.StepFailedException;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** The sandbox in one folder, running or not. Bad input throws {@link InputException}. */
public final class Sandbox {
    private final Folder folder;
    private final Processes processes;

    private Sandbox(Folder folder) {
        this.folder = folder;
        this.processes = new Processes(folder);
    }

    public static Sandbox in(Path dir) {
        Path root = resolveLinks(dir.toAbsolutePath().normalize());
        if (root.toString().matches("(?s).*[:$\"\\\\\\p{Cntrl}].*")) {
            throw new InputException(
                    "--dir: the PATH and ceph.conf cannot name a folder whose path has : $ \" \\ or a control character."
                            + " Choose another.");
        }
        return new Sandbox(new Folder(root));
    }

    /** A sandbox in a new folder. It needs gigabytes, so it avoids /tmp, which is often in memory. */
    public static Sandbox temporary() {
        try {
            Path parent = Path.of(System.getenv().getOrDefault("TMPDIR", "/var/tmp"));
            return in(Files.createTempDirectory(parent, "stowage-"));
        } catch (IOException e) {
            throw new UncheckedIOException("Cannot make a temporary folder", e);
        }
    }

    /** Builds what is missing, starts everything and returns when it is ready. A failure leaves only logs. */
    public void up(Project project, NetworkFile network, Progress progress) {
        Layout layout = Layouts.of(network.spec());
        Prerequisites.forSandbox(project).require();
        new Startup(this, folder, project, progress).run(network, layout);
    }

    /** Brings the checkout's code and chart into the running sandbox. Volumes stay mounted. */
    public void reload(Project project, Progress progress) {
        init();
        Prerequisites.forSandbox(project).require();
        new Startup(this, folder, project, progress).reload();
    }

    /** Removes the sandbox, or what a crash left of it, but for its logs. */
    public void down() {
        Prerequisites.root().require();
        processes.kill();
        LoopDevices.detachAll(folder);
        Cgroups.remove(folder.id());
        folder.clear();
    }

    public boolean isRunning() {
        return processes.init().isPresent();
    }

    public Path dir() {
        return folder.root();
    }

    /** The file that bash sources to reach the sandbox. */
    public Path env() {
        return folder.env();
    }

    /** Tells a person how to use the sandbox and how to be rid of it. */
    public String instructions() {
        return """
                To reach the sandbox with kubectl, helm, ceph and rados:
                  source %s
                To remove it:
                  ./stowage sandbox down --dir %s
                """.formatted(Environment.quote(env()), Environment.quote(dir()));
    }

    /** A file among the logs. */
    public Path log(String name) {
        return folder.log(name);
    }

    public Layout layout() {
        return Json.read(Folders.read(folder.layout()), Layout.class);
    }

    public String toolsImage() {
        return Folders.read(Environment.toolsImage(folder));
    }

    public Kubectl kubectl() {
        return new Kubectl(folder);
    }

    public Release release() {
        return new Release(this);
    }

    public Machines machines() {
        return new Machines(this, folder);
    }

    /** {@code stowage volume}, on the sandbox's Ceph. */
    public Command volume(Object... arguments) {
        return Command.of(Environment.command(folder, "stowage"), "volume")
                .with(arguments)
                .timeout(Kubectl.PATIENCE);
    }

    public Command ceph(Object... arguments) {
        return Command.of(Environment.command(folder, "ceph")).with(arguments);
    }

    public Command rados(Object... arguments) {
        return Command.of(Environment.command(folder, "rados")).with(arguments);
    }

    /** Every process of the sandbox. */
    public List<ProcessHandle> processes() {
        return init().descendants().toList();
    }

    /** Every process of a node, those of its pods included. */
    public List<ProcessHandle> processes(Layout.Node node) {
        return nodeInit(node).descendants().toList();
    }

    /** Where a path of a node can be reached from the machine. */
    public Path file(Layout.Node node, String path) {
        return Processes.seenBy(nodeInit(node), path);
    }

    /** Reads the interface counters. */
    public Traffic traffic() {
        ProcessHandle init = init();
        Layout layout = layout();
        Map<Traffic.Direction, Long> links = new LinkedHashMap<>();
        for (Layout.Link link : layout.links()) {
            JsonNode counters = counters(init, layout.router(link.from()), link.device());
            links.put(
                    new Traffic.Direction(link.from(), link.to()),
                    counters.at("/tx/bytes").asLong());
            links.put(
                    new Traffic.Direction(link.to(), link.from()),
                    counters.at("/rx/bytes").asLong());
        }
        Map<String, Long> storage = new LinkedHashMap<>();
        for (Layout.Storage node : layout.storage()) {
            JsonNode counters = counters(init, node.namespace(), Layout.Storage.DEVICE);
            storage.put(node.name(), counters.at("/tx/bytes").asLong());
        }
        return new Traffic(links, storage);
    }

    Path networkNamespace(String name) {
        return networkNamespace(init(), name);
    }

    private static Path networkNamespace(ProcessHandle init, String name) {
        return Processes.seenBy(init, "/run/netns/" + name);
    }

    private static JsonNode counters(ProcessHandle init, String namespace, String device) {
        String json = Command.of("nsenter", "--net=" + networkNamespace(init, namespace))
                .with("ip", "-json", "-statistics", "link", "show", "dev", device)
                .run();
        return Json.read(json, JsonNode.class).requiredAt("/0/stats64");
    }

    private ProcessHandle init() {
        return processes
                .init()
                .orElseThrow(() -> new StepFailedException(
                        "No sandbox runs in " + dir() + ". Start one with `stowage sandbox up`."));
    }

    private ProcessHandle nodeInit(Layout.Node node) {
        return processes
                .nodeInit(node)
                .orElseThrow(() -> new StepFailedException("The node " + node.name() + " does not run"));
    }

    /** A folder has one name however it was reached, before it is made and after it is deleted. */
    private static Path resolveLinks(Path path) {
        Path parent = path.getParent();
        try {
            return parent == null || Files.exists(path)
                    ? path.toRealPath()
                    : resolveLinks(parent).resolve(Folders.name(path));
        } catch (IOException e) {
            throw new UncheckedIOException("Cannot reach " + path, e);
        }
    }
}
