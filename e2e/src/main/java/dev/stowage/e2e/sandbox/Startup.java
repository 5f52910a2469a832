package dev.stowage.e2e.sandbox;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.stowage.admission.InputException;
import dev.stowage.crds.Names;
import dev.stowage.e2e.host.BuildCache;
import dev.stowage.e2e.host.Progress;
import dev.stowage.e2e.host.Project;
import dev.stowage.localceph.Command;
import dev.stowage.localceph.Folders;
import dev.stowage.localceph.LocalCeph;
import dev.stowage.localceph.StepFailedException;
import dev.stowage.localceph.Wait;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.function.BooleanSupplier;

/** The steps from an empty folder to a ready installation, as seen from outside the sandbox. */
final class Startup {
    private final Sandbox sandbox;
    private final Folder folder;
    private final Project project;
    private final Progress progress;
    private final Processes processes;
    private final Kubectl kubectl;

    Startup(Sandbox sandbox, Folder folder, Project project, Progress progress) {
        this.sandbox = sandbox;
        this.folder = folder;
        this.project = project;
        this.progress = progress;
        this.processes = new Processes(folder);
        this.kubectl = sandbox.kubectl();
    }

    void run(NetworkFile network, Layout layout) {
        BuildCache.locked(folder.id(), () -> {
            if (sandbox.isRunning()) {
                throw new InputException("--dir: a sandbox already runs in " + folder.root()
                        + ". Use `stowage sandbox reload` or `stowage sandbox down` on it, or name another folder.");
            }
            LoopDevices.detachAll(folder);
            Cgroups.remove(folder.id());
            folder.claim();
            try (var guard = new Teardown(sandbox)) {
                start(network, layout, Artifacts.build(project, progress));
                guard.cancel();
            }
            return sandbox;
        });
    }

    void reload() {
        Artifacts artifacts = Artifacts.build(project, progress);
        progress.say("Importing images");
        Wait.forEach(sandbox.layout().nodes(), node -> importImages(node, artifacts));
        progress.say("Upgrading the chart");
        Release release = sandbox.release();
        release.install(project, artifacts.product(), artifacts.sidecars());
        release.awaitUpdated();
        progress.say("The sandbox runs " + artifacts.product().name());
    }

    private void start(NetworkFile network, Layout layout, Artifacts artifacts) {
        progress.say("Starting %d links, Ceph on %d storage nodes and Kubernetes on %d nodes"
                .formatted(
                        layout.links().size(),
                        layout.storage().size(),
                        layout.nodes().size()));
        launch(layout, artifacts);
        ImageSeed.plant(folder, layout.nodes(), artifacts.images());
        awaitKubernetes(layout, artifacts);
        await("Ceph", () -> Files.exists(folder.cephKey()));
        progress.say("Installing the chart");
        createCephSecret(Release.NAMESPACE);
        createCephSecret(Release.ADMIN_NAMESPACE);
        sandbox.release().install(project, artifacts.product(), artifacts.sidecars());
        applyNetwork(network);
        sandbox.release().awaitReady();
        kubectl.await(Release.NAMESPACE, "storagenetwork/" + network.name(), "condition=Ready");
        await(
                "the CSI driver to register",
                () -> kubectl.list("csinodes").stream()
                        .allMatch(node -> node.at("/spec/drivers")
                                .findValuesAsText("name")
                                .contains(Names.CSI_DRIVER)));
        progress.say("The sandbox is ready");
    }

    private void launch(Layout layout, Artifacts artifacts) {
        int port = LocalCeph.freePort();
        Folders.write(folder.layout(), Json.write(layout));
        new Credentials(folder).create(port);
        processes.start(
                artifacts.programs(),
                folder.id(),
                Integer.toString(port),
                artifacts.pause().name());
        Wait.until(
                "the sandbox's first process",
                Kubectl.PATIENCE,
                () -> sandbox.isRunning() || folder.log("sandbox").toFile().length() > 0);
        await("the network", () -> Files.exists(folder.log("etcd")));
        Environment.write(
                project,
                folder,
                artifacts.programs(),
                sandbox.networkNamespace(Layout.CONTROL_NAMESPACE),
                artifacts.tools().name());
    }

    private void awaitKubernetes(Layout layout, Artifacts artifacts) {
        await("the API server", () -> succeeds("get", "--raw", "/readyz"));
        Folders.write(folder.apiReady(), "");
        kubectl.run("create", "--filename", artifacts.snapshotCrds());
        for (Layout.Node node : layout.nodes()) {
            await("the node " + node.name(), () -> succeeds("get", "node", node.name()));
            // A site that is cut off from storage is no place for the operator.
            Map<String, Object> patch = Map.of(
                    "metadata", Map.of("labels", node.site().labels()),
                    "spec",
                            Map.of(
                                    "unschedulable",
                                    !layout.reachesStorage(node.site().location())));
            kubectl.run("patch", "node", node.name(), "--type", "merge", "--patch", Json.write(patch));
        }
        await("the nodes to be ready", () -> kubectl.list("nodes").stream().allMatch(Kubectl::isReady));
        progress.say("Kubernetes is ready");
    }

    private boolean succeeds(Object... arguments) {
        return kubectl.command(arguments).attempt().succeeded();
    }

    private void importImages(Layout.Node node, Artifacts artifacts) {
        var containerd = new Containerd(sandbox.file(node, NodeInit.CONTAINERD_SOCKET));
        artifacts.images().forEach(containerd::load);
    }

    private void createCephSecret(String namespace) {
        kubectl.run("create", "namespace", namespace);
        Map<String, Object> secret = Map.of(
                "apiVersion",
                "v1",
                "kind",
                "Secret",
                "metadata",
                Map.of("namespace", namespace, "name", Release.CEPH_SECRET),
                "stringData",
                Map.of(
                        Names.SECRET_MONITORS,
                        Environment.MONITORS,
                        Names.SECRET_USER_ID,
                        "admin",
                        Names.SECRET_USER_KEY,
                        Folders.read(folder.cephKey())));
        kubectl.command("create", "--filename", "-").input(Json.write(secret)).run();
    }

    private void applyNetwork(NetworkFile network) {
        ObjectNode spec = Json.read(Json.write(network.spec()), ObjectNode.class);
        spec.putObject("ceph")
                .putObject("secretRef")
                .put("namespace", Release.NAMESPACE)
                .put("name", Release.CEPH_SECRET);
        kubectl.await(Release.NAMESPACE, "crd/storagenetworks." + Names.GROUP, "condition=Established");
        kubectl.apply(Json.write(Map.of(
                "apiVersion",
                Names.API_VERSION,
                "kind",
                "StorageNetwork",
                "metadata",
                Map.of("name", network.name()),
                "spec",
                spec)));
    }

    /** Waits, but not for a sandbox in which something has died. */
    private void await(String what, BooleanSupplier condition) {
        Wait.until(what + " (logs in " + folder.logs() + ")", Kubectl.PATIENCE, () -> {
            String casualty = Files.exists(folder.casualty()) ? Folders.read(folder.casualty()) : "";
            if (!sandbox.isRunning() || !casualty.isEmpty()) {
                Path log = folder.log(casualty.isEmpty() ? "sandbox" : casualty);
                throw new StepFailedException("A part of the sandbox exited while it started. %s ends with:%n%s"
                        .formatted(log, Command.tail(Folders.read(log))));
            }
            return condition.getAsBoolean();
        });
    }
}
