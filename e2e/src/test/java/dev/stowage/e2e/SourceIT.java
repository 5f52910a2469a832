package dev.stowage.e2e;

import static dev.stowage.e2e.Installation.CLAIM;
import static dev.stowage.e2e.Installation.KUBECTL;
import static dev.stowage.e2e.Installation.NYC_1;
import static dev.stowage.e2e.Installation.NYC_2;
import static dev.stowage.e2e.Installation.SANDBOX;
import static dev.stowage.e2e.Installation.SLA;
import static dev.stowage.e2e.Installation.eventually;
import static dev.stowage.e2e.Installation.modest;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stowage.crds.VolumeSource;
import dev.stowage.crds.VolumeSourceStatus;
import dev.stowage.e2e.sandbox.Kubectl;
import dev.stowage.e2e.sandbox.SandboxBucket;
import dev.stowage.e2e.workload.Pod;
import dev.stowage.e2e.workload.Tenant;
import dev.stowage.localceph.Command;
import dev.stowage.localceph.Folders;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class SourceIT {
    /** More than one fetch holds, and no part of it like another. */
    private static final String LARGE =
            IntStream.range(0, 700_000).mapToObj(Integer::toString).collect(Collectors.joining(" "));

    @TempDir
    Path device;

    @Test
    void aBucketAndADeviceShareOneTreeWithPods() {
        var starting = CompletableFuture.supplyAsync(() -> new SandboxBucket(SANDBOX));
        try (Tenant tenant = modest("sources", "")) {
            tenant.claim(CLAIM, tenant.storageClass(SLA), "ReadWriteMany");
            List<Pod> pods = List.of(tenant.launch("one", NYC_1, CLAIM), tenant.launch("two", NYC_2, CLAIM));
            try {
                bindDevices(tenant);
                var syncing = CompletableFuture.runAsync(() -> syncDevice(tenant, pods.getFirst()));
                SandboxBucket bucket = starting.join();
                bindBucket(tenant, bucket);
                String node = tenant.kubectl(
                        "get",
                        "pods",
                        "--selector=stowage.dev/owner-uid="
                                + source(tenant, "bucket").getMetadata().getUid(),
                        "--output=jsonpath={.items[0].spec.nodeName}");
                Pod pod = (node.equals(NYC_1.name()) ? pods.getLast() : pods.getFirst()).awaitReady();

                readLazily(bucket, pod);
                pushAndPull(tenant, bucket, pod);
                settleAConflict(tenant, bucket, pod);
                syncing.join();

                tenant.kubectl("delete", "volumesources", "--all");
                assertThat(pod.read("bucket/deep/large.txt")).isEqualTo(SandboxBucket.sha256(LARGE));
                assertThat(pod.run("cat desk/sketch.txt")).isEqualTo("sketch");
                assertThat(bucket.get("in/made/report.txt")).isEqualTo("report");
                assertThat(tenant.warnings("bucket")).contains("never read");
            } finally {
                tenant.kubectl("delete", "volumesources", "--all");
            }
        } finally {
            starting.join().close();
        }
    }

    private static void bindDevices(Tenant tenant) {
        tenant.apply("""
                apiVersion: stowage.dev/v1alpha1
                kind: VolumeSource
                metadata: {name: desk}
                spec: {claimName: %s, folder: /desk, devices: {}}
                """.formatted(CLAIM));
    }

    private void syncDevice(Tenant tenant, Pod pod) {
        tenant.await("volumesource/desk", "condition=Ready");
        pod.awaitReady().run("seq 300000 >desk/numbers.txt");
        Folders.write(device.resolve("sketch.txt"), "sketch");
        Folders.write(device.resolve("large.txt"), LARGE.substring(0, 1 << 20));

        String output = Command.of("bash", "-ec", "source \"$0\"; stowage sync \"$@\"", SANDBOX.env())
                .with(device, "--source", "desk", "--namespace", tenant.namespace())
                .timeout(Kubectl.PATIENCE)
                .run();

        assertThat(output).contains("Pulled 1, pushed 2");
        assertThat(pod.read("desk/large.txt")).isEqualTo(SandboxBucket.sha256(LARGE.substring(0, 1 << 20)));
        assertThat(SandboxBucket.sha256(Folders.read(device.resolve("numbers.txt"))))
                .isEqualTo(pod.read("desk/numbers.txt"));
        tenant.await("volumesource/desk", "jsonpath={.status.lastRun.pulled}=2");
    }

    private static void bindBucket(Tenant tenant, SandboxBucket bucket) {
        bucket.put("in/deep/large.txt", LARGE);
        List.of("in/plan.txt", "in/gone.txt", "in/id.key", "out.txt").forEach(key -> bucket.put(key, key));
        tenant.apply("""
                apiVersion: v1
                kind: Secret
                metadata: {name: keys}
                stringData: {AWS_ACCESS_KEY_ID: "%s", AWS_SECRET_ACCESS_KEY: "%s\\n"}
                ---
                apiVersion: stowage.dev/v1alpha1
                kind: VolumeSource
                metadata: {name: bucket}
                spec:
                  claimName: %s
                  folder: /bucket
                  s3: {endpoint: "%s", bucket: %s, prefix: in, secretName: keys}
                  direction: Both
                  interval: Never
                  lazy: true
                  exclude: ["*.key"]
                """.formatted(
                        bucket.gateway().accessKey(),
                        bucket.gateway().secretKey(),
                        CLAIM,
                        bucket.gateway().endpoint(),
                        bucket.name()));
        tenant.await("volumesource/bucket", "condition=Synced");
    }

    private static void readLazily(SandboxBucket bucket, Pod pod) {
        assertThat(pod.run("cd bucket; find * -type f -printf '%p %s\\n' | sort")
                        .lines())
                .containsExactly("deep/large.txt " + LARGE.length(), "gone.txt 11", "plan.txt 11");
        assertThat(pod.read("bucket/deep/large.txt")).isEqualTo(SandboxBucket.sha256(LARGE));

        bucket.put("in/gone.txt", "other bytes");
        assertThatThrownBy(() -> pod.run("cat bucket/gone.txt")).hasMessageContaining("Input/output error");
    }

    private static void pushAndPull(Tenant tenant, SandboxBucket bucket, Pod pod) {
        pod.run("cd bucket; echo private >my.key; mkdir made; printf report >made/report.txt");
        eventually(() -> assertThatCode(() -> bucket.get("in/made/report.txt")).doesNotThrowAnyException());
        assertThatThrownBy(() -> bucket.get("in/my.key")).hasMessageContaining("404");

        bucket.put("in/new.txt", "new");
        bucket.delete("in/deep/large.txt");
        tenant.kubectl("patch", "volumesource/bucket", "--type=merge", "--patch", "{\"spec\":{\"request\":\"now\"}}");
        tenant.await("volumesource/bucket", "jsonpath={.status.lastRun.request}=now");
        assertThat(pod.run("cat bucket/new.txt bucket/gone.txt")).isEqualTo("newother bytes");
    }

    private static void settleAConflict(Tenant tenant, SandboxBucket bucket, Pod pod) {
        bucket.put("in/plan.txt", "theirs");
        pod.run("printf ours >bucket/plan.txt");

        tenant.await("volumesource/bucket", "jsonpath={.status.conflicts[0].path}=plan.txt");
        VolumeSourceStatus status = source(tenant, "bucket").getStatus();
        String copy =
                "bucket/" + Objects.requireNonNull(status.conflicts().getFirst().copy());
        assertThat(pod.run("cat bucket/plan.txt " + copy)).isEqualTo("ourstheirs");
        assertThat(bucket.get("in/plan.txt")).isEqualTo("theirs");

        pod.run("rm " + copy);
        tenant.await("volumesource/bucket", "condition=Synced");
        assertThat(bucket.get("in/plan.txt")).isEqualTo("ours");
    }

    private static VolumeSource source(Tenant tenant, String name) {
        return KUBECTL.get(VolumeSource.class, tenant.namespace(), "volumesource/" + name);
    }
}
