package dev.stowage.e2e.bench;

import static java.util.Objects.requireNonNull;

import dev.stowage.e2e.host.Project;
import dev.stowage.e2e.sandbox.Guests;
import dev.stowage.e2e.sandbox.Layout;
import dev.stowage.e2e.sandbox.Release;
import dev.stowage.e2e.sandbox.Sandbox;
import dev.stowage.e2e.workload.Pod;
import dev.stowage.e2e.workload.Tenant;
import dev.stowage.localceph.Folders;
import dev.stowage.localceph.StepFailedException;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/** A volume for each tenant, in a pod on every node. The readers reach the pods' mounts from outside. */
final class StowageVolumes implements Contender {
    private static final String CLAIM = "data";

    private final Sandbox sandbox;
    private final Map<Place, Path> mounts = new ConcurrentHashMap<>();
    private final Map<Layout.Node, String> agents = new ConcurrentHashMap<>();

    private record Place(String tenant, Layout.Node node) {}

    StowageVolumes(Sandbox sandbox) {
        this.sandbox = sandbox;
    }

    /** With nothing in memory or on disk, peers have nothing to share either. */
    void turnCachesOff(Project project) {
        sandbox.kubectl()
                .helm("upgrade", "stowage", project.file("charts/stowage"), "--namespace", Release.NAMESPACE)
                .with("--reuse-values", "--set-string", "cache.diskSize=0,cache.memorySize=0")
                .run();
        sandbox.release().restart("agent");
    }

    void mountEverywhere(Tenant tenant, String sla) {
        tenant.claim(CLAIM, tenant.storageClass(sla), "ReadWriteMany");
        tenant.awaitBound(CLAIM);
        List<Pod> pods = sandbox.layout().nodes().stream()
                .map(node -> tenant.launch(node.name(), node, CLAIM))
                .toList();
        for (Pod pod : pods) {
            String uid = tenant.kubectl("get", "pod", pod.awaitReady().name(), "--output=jsonpath={.metadata.uid}");
            Path volumes = sandbox.file(pod.node(), "/var/lib/kubelet/pods/" + uid + "/volumes/kubernetes.io~csi");
            mounts.put(
                    new Place(tenant.namespace(), pod.node()),
                    Folders.list(volumes).getFirst().resolve("mount"));
        }
    }

    @Override
    public String name() {
        return GuaranteeReport.STOWAGE;
    }

    @Override
    public Path mount(String tenant, Layout.Node node) {
        return requireNonNull(mounts.get(new Place(tenant, node)));
    }

    @Override
    public boolean paces() {
        return true;
    }

    @Override
    public Map<Grant, Count> fetched(List<Grant> grants) {
        Map<Grant, Count> counts = new HashMap<>();
        for (List<Layout.Node> site :
                grants.stream().map(Grant::nodes).distinct().toList()) {
            List<String> metrics =
                    site.stream().flatMap(node -> metrics(node).lines()).toList();
            long nanos = System.nanoTime();
            for (Grant grant : grants) {
                if (grant.nodes().equals(site)) {
                    if (bytesFrom("disk", grant, metrics) + bytesFrom("memory", grant, metrics) > 0) {
                        throw new StepFailedException(
                                "A cache in " + grant.site().name() + " is not off");
                    }
                    counts.put(grant, new Count(bytesFrom("ceph", grant, metrics), nanos));
                }
            }
        }
        return counts;
    }

    private static long bytesFrom(String tier, Grant grant, List<String> metrics) {
        String series = "stowage_cache_read_bytes_total{store=\"%s\",tier=\"%s\""
                .formatted(grant.plan().storeId(), tier);
        return metrics.stream()
                .filter(line -> line.startsWith(series))
                .mapToLong(line -> (long) Double.parseDouble(line.substring(line.lastIndexOf(' '))))
                .reduce(Long::sum)
                .orElseThrow(() -> new StepFailedException("No agent has the metric " + series + "}"));
    }

    /** Asks the agent directly: the way through the API server takes too long to time a counter by. */
    private String metrics(Layout.Node node) {
        return new Guests(sandbox)
                .besideMonitor()
                .with("socat", "-t", "20", "-", "TCP:" + agents.computeIfAbsent(node, this::agentAddress) + ":8080")
                .input("GET /q/metrics HTTP/1.0\r\n\r\n")
                .run();
    }

    private String agentAddress(Layout.Node node) {
        return sandbox.kubectl()
                .get("pod", "--namespace", Release.NAMESPACE, sandbox.release().pod("agent", node.name()))
                .requiredAt("/status/podIP")
                .asText();
    }
}
