package dev.stowage.e2e.workload;

import static java.util.stream.Collectors.joining;

import dev.stowage.crds.Names;
import dev.stowage.crds.StorageSLA;
import dev.stowage.crds.StorageSLAStatus;
import dev.stowage.e2e.sandbox.Kubectl;
import dev.stowage.e2e.sandbox.Layout;
import dev.stowage.e2e.sandbox.Sandbox;
import java.util.List;

/** A namespace of a sandbox, and what its owner does there. Closing it deletes the namespace with all it holds. */
public final class Tenant implements AutoCloseable {
    private final Sandbox sandbox;
    private final Kubectl kubectl;
    private final String namespace;

    private Tenant(Sandbox sandbox, String namespace) {
        this.sandbox = sandbox;
        this.kubectl = sandbox.kubectl();
        this.namespace = namespace;
    }

    /** Takes the namespace, which is made if it is new. */
    public static Tenant in(Sandbox sandbox, String namespace) {
        var tenant = new Tenant(sandbox, namespace);
        tenant.create("apiVersion: v1\nkind: Namespace\nmetadata: {name: %s}".formatted(namespace));
        tenant.await("serviceaccount/default", "create");
        return tenant;
    }

    /** Takes a new namespace, whose name begins with the one given. */
    public static Tenant fresh(Sandbox sandbox, String name) {
        return in(sandbox, name + "-" + Long.toString(System.currentTimeMillis() % 1_000_000, 36));
    }

    public String namespace() {
        return namespace;
    }

    /** Runs kubectl in the namespace. */
    public String kubectl(Object... arguments) {
        return kubectl.command("--namespace", namespace).with(arguments).run();
    }

    public void apply(String manifest) {
        kubectl.command("apply", "--namespace", namespace, "--filename", "-")
                .input(manifest)
                .run();
    }

    /** For objects that are not edited this way. It takes less than half of the processor time that {@link #apply} does. */
    private void create(String manifest) {
        kubectl.command("apply", "--server-side", "--namespace", namespace, "--filename", "-")
                .input(manifest)
                .run();
    }

    /** Waits for a condition in the form of {@code kubectl wait --for}. */
    public void await(String object, String condition) {
        kubectl.await(namespace, object, condition);
    }

    /** The status of an SLA, which is empty until the operator has seen it. */
    public StorageSLAStatus status(String sla) {
        StorageSLAStatus status =
                kubectl.get(StorageSLA.class, namespace, "storagesla/" + sla).getStatus();
        return status == null ? StorageSLAStatus.empty() : status;
    }

    public String storageClass(String sla) {
        return Names.storageClass(namespace, sla);
    }

    /** Makes a claim, and does not wait for it. */
    public void claim(String name, String storageClass, String accessMode) {
        claim(name, storageClass, accessMode, "1Gi");
    }

    public void claim(String name, String storageClass, String accessMode, String size) {
        claim(name, storageClass, accessMode, size, new String[0]);
    }

    /** The same, with more lines of the claim's spec. */
    public void claim(String name, String storageClass, String accessMode, String size, String... spec) {
        create("""
                apiVersion: v1
                kind: PersistentVolumeClaim
                metadata: {name: %s}
                spec:
                  storageClassName: %s
                  accessModes: [%s]
                  resources: {requests: {storage: %s}}
                  %s
                """.formatted(name, storageClass, accessMode, size, String.join("\n  ", spec)));
    }

    /** The line of a claim's spec that restores a snapshot. */
    public static String fromSnapshot(String snapshot) {
        return "dataSource: {apiGroup: snapshot.storage.k8s.io, kind: VolumeSnapshot, name: %s}".formatted(snapshot);
    }

    /** The line of a claim's spec that clones another claim. */
    public static String fromClaim(String claim) {
        return "dataSource: {kind: PersistentVolumeClaim, name: %s}".formatted(claim);
    }

    /** Takes a snapshot, and waits until it can be restored. */
    public void snapshot(String name, String claim) {
        create("""
                apiVersion: snapshot.storage.k8s.io/v1
                kind: VolumeSnapshot
                metadata: {name: %s}
                spec:
                  source: {persistentVolumeClaimName: %s}
                """.formatted(name, claim));
        await("volumesnapshot/" + name, "jsonpath={.status.readyToUse}=true");
    }

    /** Asks for a larger size, and does not wait for it. */
    public void expand(String claim, String size) {
        kubectl(
                "patch",
                "pvc",
                claim,
                "--patch",
                "{\"spec\": {\"resources\": {\"requests\": {\"storage\": \"%s\"}}}}".formatted(size));
    }

    /** The volume handle of a claim that is bound. */
    public String handleOf(String claim) {
        String volume = kubectl("get", "pvc", claim, "--output", "jsonpath={.spec.volumeName}");
        return kubectl("get", "pv", volume, "--output", "jsonpath={.spec.csi.volumeHandle}");
    }

    /** The messages of the warnings about an object. */
    public String warnings(String object) {
        return kubectl(
                "get",
                "events",
                "--field-selector=type=Warning,involvedObject.name=" + object,
                "--output=jsonpath={.items[*].message}");
    }

    public void awaitBound(String claim) {
        await("pvc/" + claim, "jsonpath={.status.phase}=Bound");
    }

    /** Starts an idle pod of the tools image on a node, with a claim mounted at /data, and does not wait for it. */
    public Pod launch(String name, Layout.Node node, String claim) {
        return launch(name, node, claim, "{}");
    }

    /** The same, with a security context in YAML's flow style. */
    public Pod launch(String name, Layout.Node node, String claim, String securityContext) {
        return launch(
                name,
                node,
                claim,
                securityContext,
                "workingDir: /data, volumeMounts: [{name: data, mountPath: /data}]");
    }

    /** Starts an idle pod with a block volume at /dev/data, and does not wait for it. */
    public Pod launchWithDevice(String name, Layout.Node node, String claim) {
        return launch(name, node, claim, "{}", "volumeDevices: [{name: data, devicePath: /dev/data}]");
    }

    /** Starts an idle pod with each claim mounted at /data/CLAIM, and does not wait for it. */
    public Pod launchWithAll(String name, Layout.Node node, List<String> claims) {
        String mounts = claims.stream()
                .map("{name: %1$s, mountPath: /data/%1$s}"::formatted)
                .collect(joining(", "));
        String volumes = claims.stream().map(claim -> volume(claim, claim)).collect(joining(", "));
        return pod(name, node, "{}", "workingDir: /data, volumeMounts: [" + mounts + "]", volumes);
    }

    private Pod launch(String name, Layout.Node node, String claim, String securityContext, String use) {
        return pod(name, node, securityContext, use, volume("data", claim));
    }

    private static String volume(String name, String claim) {
        return "{name: %s, persistentVolumeClaim: {claimName: %s}}".formatted(name, claim);
    }

    /** A first process ignores SIGTERM unless it has a handler, and each deletion would wait for the kill. */
    private Pod pod(String name, Layout.Node node, String securityContext, String use, String volumes) {
        create("""
                apiVersion: v1
                kind: Pod
                metadata: {name: %s}
                spec:
                  nodeSelector: {kubernetes.io/hostname: %s}
                  securityContext: %s
                  terminationGracePeriodSeconds: 1
                  containers:
                  - {name: shell, image: "%s", command: [bash, -c, "trap exit TERM; sleep infinity & wait"], %s}
                  volumes: [%s]
                """.formatted(name, node.name(), securityContext, sandbox.toolsImage(), use, volumes));
        return new Pod(this, name, node);
    }

    /** Starts an idle pod with a claim mounted at /data, and waits until it runs. */
    public Pod start(String name, Layout.Node node, String claim) {
        return launch(name, node, claim).awaitReady();
    }

    @Override
    public void close() {
        kubectl("delete", "pods,volumesnapshots,pvc,storagesla", "--all");
        kubectl.run("delete", "namespace", namespace, "--wait=false");
    }
}
