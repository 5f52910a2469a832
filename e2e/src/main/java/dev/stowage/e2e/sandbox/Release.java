package dev.stowage.e2e.sandbox;

import com.fasterxml.jackson.databind.JsonNode;
import dev.stowage.crds.Names;
import dev.stowage.e2e.host.Image;
import dev.stowage.e2e.host.Project;
import dev.stowage.localceph.Command;
import dev.stowage.localceph.Folders;
import dev.stowage.localceph.StepFailedException;
import dev.stowage.localceph.Wait;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** The chart as it is installed in a sandbox, and its pods. */
public final class Release {
    public static final String NAMESPACE = "stowage";

    /** Holds a copy of the Secret for Ceph, where the examples look for it. */
    static final String ADMIN_NAMESPACE = "stowage-admin";

    static final String CEPH_SECRET = "ceph";

    private static final String COMPONENT_LABEL = "app.kubernetes.io/component";

    private final Sandbox sandbox;
    private final Kubectl kubectl;
    private final int nodeCount;

    Release(Sandbox sandbox) {
        this.sandbox = sandbox;
        this.kubectl = sandbox.kubectl();
        this.nodeCount = sandbox.layout().nodes().size();
    }

    /** The name of a component's pod on a node. */
    public String pod(String component, String node) {
        return podOn(component, node)
                .orElseThrow(() -> new StepFailedException("No " + component + " pod runs on " + node));
    }

    public List<JsonNode> pods(String component) {
        return kubectl.list("pods", "--namespace", NAMESPACE, "--selector", COMPONENT_LABEL + "=" + component);
    }

    /** Deletes the pods of the components, all at once, and waits for their successors. */
    public void restart(String... components) {
        kubectl.run("delete", "pods", "--namespace", NAMESPACE, "--selector", selector(components));
        awaitReady();
    }

    /** Deletes a component's pod on a node. */
    public void delete(String component, String node) {
        kubectl.run("delete", "pod", "--namespace", NAMESPACE, pod(component, node));
    }

    /** Once no volume is mounted, replaces every pod, and leaves the agents nothing on their disks. */
    public void restartWithEmptyDisks() {
        restartAgentsWithEmptyDisks();
        restart("operator", "controller", "node");
    }

    /** The same for the agents alone, which are all that holds the data of files. It does not wait for the new ones. */
    public void restartAgentsWithEmptyDisks() {
        List<Layout.Node> nodes = sandbox.layout().nodes();
        Wait.until(
                "every volume to be unstaged",
                Kubectl.PATIENCE,
                () -> nodes.stream()
                        .map(node -> Folders.read(sandbox.file(node, "/proc/1/mountinfo")))
                        .noneMatch(mounts -> mounts.contains("kubernetes.io/csi/" + Names.CSI_DRIVER)));
        selectAgentNodes("\"nowhere\"");
        try {
            Wait.until(
                    "the agents to stop", Kubectl.PATIENCE, () -> pods("agent").isEmpty());
            nodes.forEach(sandbox.machines()::wipe);
        } finally {
            selectAgentNodes("null");
        }
    }

    /** Upgrades the chart with a harmless change to every pod, and leaves it to the operator to replace a node's two. */
    public void upgradeInPlace() {
        String policy = pullPolicy(pods("agent").getFirst()).equals("Never") ? "IfNotPresent" : "Never";
        kubectl.helm("upgrade", "stowage", Project.current().file("charts/stowage"), "--namespace", NAMESPACE)
                .with("--reuse-values", "--set-string", "image.pullPolicy=" + policy)
                .run();
        Wait.until(
                "the operator to replace every pod",
                Kubectl.PATIENCE,
                () -> allPods().stream().allMatch(pod -> pullPolicy(pod).equals(policy)));
        awaitReady();
    }

    /** Waits until a node's two processes themselves say that they are ready. A pod's status lags behind a kill. */
    public void awaitServing(String node) {
        for (String component : List.of("node", "agent")) {
            Wait.until(
                    "the " + component + " pod on " + node + " to serve",
                    Kubectl.PATIENCE,
                    () -> podOn(component, node)
                            .map(pod -> http(pod, "/q/health/ready").attempt().succeeded())
                            .orElse(false));
        }
    }

    /** Fetches a path from port 8080 of one of the pods. */
    public Command http(String pod, String path) {
        return kubectl.command("get", "--request-timeout=20s", "--raw")
                .with("/api/v1/namespaces/%s/pods/%s:8080/proxy%s".formatted(NAMESPACE, pod, path));
    }

    /** Waits until every component has all its pods, and they are ready. */
    public void awaitReady() {
        try {
            Wait.until("Stowage's pods to be ready", Kubectl.PATIENCE, () -> {
                List<JsonNode> pods = allPods();
                return pods.stream().allMatch(Kubectl::isReady)
                        && count(pods, "operator") > 0
                        && count(pods, "controller") > 0
                        && count(pods, "node") == nodeCount
                        && count(pods, "agent") == nodeCount;
            });
        } catch (StepFailedException e) {
            throw new StepFailedException(
                    e.getMessage() + ":\n"
                            + kubectl.command("get", "pods", "--namespace", NAMESPACE)
                                    .attempt()
                                    .output(),
                    e);
        }
    }

    /** Installs or upgrades the chart. {@code sidecars} has the images by their names in the chart's values. */
    void install(Project project, Image product, Map<String, Image> sidecars) {
        // Helm installs CRDs but never upgrades them.
        kubectl.run("apply", "--server-side", "--force-conflicts", "--filename", project.file("charts/stowage/crds"));
        Command helm = kubectl.helm("upgrade", "--install", "stowage", project.file("charts/stowage"))
                .with("--namespace", NAMESPACE, "--skip-crds", "--reset-then-reuse-values")
                .with("--set-string", "image.repository=" + product.repository())
                .with("--set-string", "image.tag=" + product.tag(), "--set-string", "image.pullPolicy=Never");
        // The default, a tenth of the disk, would turn the cache off on a well-filled machine.
        helm.with("--set-string", "cache.freeSpaceFloor=256Mi");
        helm.with("--set", "cephSecrets[0].namespace=" + ADMIN_NAMESPACE + ",cephSecrets[0].name=" + CEPH_SECRET);
        sidecars.forEach((name, image) -> helm.with("--set-string", "sidecars." + name + ".image=" + image.name()));
        helm.run();
    }

    /**
     * Waits for an upgrade to reach every pod. A node's two pods hold its mounts for each other, so they are replaced
     * in turn.
     */
    void awaitUpdated() {
        for (String component : List.of("node", "agent")) {
            Wait.until("the " + component + " pods to be replaced", Kubectl.PATIENCE, () -> replaceStale(component));
        }
        awaitReady();
    }

    /** Deletes the pods of an older template, and tells whether all are new and ready. */
    private boolean replaceStale(String component) {
        JsonNode set = kubectl.list("daemonsets", "--namespace", NAMESPACE, "--selector", selector(component))
                .getFirst();
        String generation = set.at("/metadata/annotations/deprecated.daemonset.template.generation")
                .asText();
        kubectl.run(
                "delete",
                "pods",
                "--namespace",
                NAMESPACE,
                "--selector",
                selector(component) + ",pod-template-generation!=" + generation);
        List<JsonNode> pods = pods(component);
        return pods.size() == nodeCount && pods.stream().allMatch(Kubectl::isReady);
    }

    private List<JsonNode> allPods() {
        return kubectl.list("pods", "--namespace", NAMESPACE, "--selector", COMPONENT_LABEL);
    }

    private Optional<String> podOn(String component, String node) {
        return pods(component).stream()
                .filter(pod -> pod.at("/spec/nodeName").asText().equals(node))
                .map(pod -> pod.at("/metadata/name").asText())
                .findFirst();
    }

    private void selectAgentNodes(String label) {
        kubectl.command("patch", "daemonset", "stowage-agent", "--namespace", NAMESPACE, "--patch")
                .with("{\"spec\": {\"template\": {\"spec\": {\"nodeSelector\": {\"sandbox\": %s}}}}}".formatted(label))
                .run();
    }

    private static String pullPolicy(JsonNode pod) {
        return pod.at("/spec/containers/0/imagePullPolicy").asText();
    }

    private static String selector(String... components) {
        return COMPONENT_LABEL + " in (" + String.join(",", components) + ")";
    }

    private static long count(List<JsonNode> pods, String component) {
        return pods.stream()
                .filter(pod -> pod.at("/metadata/labels")
                        .path(COMPONENT_LABEL)
                        .asText()
                        .equals(component))
                .count();
    }
}
