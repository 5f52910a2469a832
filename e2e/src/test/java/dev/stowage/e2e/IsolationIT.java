package dev.stowage.e2e;

import static dev.stowage.e2e.Installation.CLAIM;
import static dev.stowage.e2e.Installation.KUBECTL;
import static dev.stowage.e2e.Installation.NYC_1;
import static dev.stowage.e2e.Installation.NYC_2;
import static dev.stowage.e2e.Installation.SANDBOX;
import static dev.stowage.e2e.Installation.SFO_1;
import static dev.stowage.e2e.Installation.SLA;
import static dev.stowage.e2e.Installation.eventually;
import static dev.stowage.e2e.Installation.modest;
import static dev.stowage.e2e.Installation.objects;
import static dev.stowage.e2e.Installation.sla;
import static dev.stowage.e2e.Installation.tenant;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.JsonNode;
import dev.stowage.crds.Names;
import dev.stowage.e2e.Installation.Stored;
import dev.stowage.e2e.sandbox.Release;
import dev.stowage.e2e.workload.Pod;
import dev.stowage.e2e.workload.Tenant;
import dev.stowage.localceph.Folders;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.Base64;
import java.util.List;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** One tenant cannot get at another's data. */
class IsolationIT {
    @AutoClose
    private static Tenant owner;

    @AutoClose
    private static Tenant stranger;

    @TempDir
    Path dir;

    @BeforeAll
    static void writeSomething() {
        owner = modest("owner", "");
        owner.claim(CLAIM, owner.storageClass(SLA), "ReadWriteMany");
        stranger = modest("stranger", "");
        owner.start("writer", NYC_1, CLAIM).writeRandom("private", 1 << 20);
    }

    @Test
    void aSecondTenantsKeyCannotReadTheFirstTenantsObjects() {
        String store = owner.status(SLA).storeId();
        List<Stored> objects = objects(store);
        assertThat(objects.stream().map(Stored::pool).distinct()).hasSizeGreaterThan(1);
        List<String> ownerKey = keyOf(owner);
        List<String> strangerKey = keyOf(stranger);

        for (Stored object : objects) {
            List<String> get =
                    List.of("--pool", object.pool(), "--namespace", store, "get", object.name(), dir + "/object");
            SANDBOX.rados().with(ownerKey).with(get).run();
            assertThatThrownBy(SANDBOX.rados().with(strangerKey).with(get)::run)
                    .hasMessageContaining("Operation not permitted");
        }
    }

    @Test
    void aClaimFromAnotherNamespaceIsRefused() {
        stranger.claim("trespass", owner.storageClass(SLA), "ReadWriteMany");

        eventually(() -> assertThat(stranger.warnings("trespass")).contains(stranger.namespace(), "allowedNamespaces"));
        assertThat(stranger.kubectl("get", "pvc", "trespass", "--output", "jsonpath={.status.phase}"))
                .isEqualTo("Pending");
    }

    @Test
    void aHandWrittenVolumeIsNotPublishedToAnotherNamespace() {
        Pod pod = mountByHand(stranger, "");
        try {
            eventually(() -> assertThat(stranger.warnings(pod.name())).contains("allowedNamespaces"));
            assertThat(stranger.kubectl("get", "pod", pod.name(), "--output", "jsonpath={.status.phase}"))
                    .isEqualTo("Pending");
        } finally {
            KUBECTL.run("delete", "pv", stranger.namespace(), "--wait=false");
        }
    }

    @Test
    void aHandWrittenVolumeServesItsOwnerWithItsMountOptions() {
        Pod pod = mountByHand(owner, "ro, noexec");
        try {
            assertThat(pod.awaitReady()
                            .run("stat --format %s private; findmnt --noheadings --output VFS-OPTIONS /data")
                            .split("[\\s,]+"))
                    .contains(Integer.toString(1 << 20), "ro", "noexec", "nosuid", "nodev");
        } finally {
            KUBECTL.run("delete", "pv", owner.namespace(), "--wait=false");
        }
    }

    /** Gives a tenant a static PersistentVolume, named after it, with the handle of the owner's volume. */
    private static Pod mountByHand(Tenant tenant, String options) {
        tenant.apply("""
                apiVersion: v1
                kind: PersistentVolume
                metadata: {name: %1$s}
                spec:
                  storageClassName: %1$s
                  accessModes: [ReadWriteMany]
                  capacity: {storage: 1Gi}
                  mountOptions: [%3$s]
                  csi: {driver: csi.stowage.dev, volumeHandle: %2$s}
                """.formatted(tenant.namespace(), owner.handleOf(CLAIM), options));
        tenant.claim("copy", tenant.namespace(), "ReadWriteMany");
        tenant.awaitBound("copy");
        return tenant.launch("peek", NYC_2, "copy");
    }

    @Test
    void aHandWrittenSnapshotIsNotRestoredInAnotherNamespace() {
        owner.snapshot("daily", CLAIM);
        String content = owner.kubectl(
                "get", "volumesnapshot", "daily", "--output", "jsonpath={.status.boundVolumeSnapshotContentName}");
        stranger.apply("""
                apiVersion: snapshot.storage.k8s.io/v1
                kind: VolumeSnapshotContent
                metadata: {name: %1$s}
                spec:
                  driver: csi.stowage.dev
                  deletionPolicy: Retain
                  source: {snapshotHandle: %2$s}
                  volumeSnapshotRef: {namespace: %1$s, name: stolen}
                ---
                apiVersion: snapshot.storage.k8s.io/v1
                kind: VolumeSnapshot
                metadata: {name: stolen}
                spec:
                  source: {volumeSnapshotContentName: %1$s}
                """.formatted(
                        stranger.namespace(),
                        KUBECTL.get("volumesnapshotcontent", content).at("/status/snapshotHandle")));
        try {
            stranger.await("volumesnapshot/stolen", "jsonpath={.status.readyToUse}=true");
            stranger.claim("ours", stranger.storageClass(SLA), "ReadWriteMany", "1Gi", Tenant.fromSnapshot("stolen"));
            stranger.claim("theirs", owner.storageClass(SLA), "ReadWriteMany", "1Gi", Tenant.fromSnapshot("stolen"));

            eventually(() -> assertThat(stranger.warnings("ours")).contains("another StorageSLA"));
            eventually(() -> assertThat(stranger.warnings("theirs")).contains("allowedNamespaces"));
        } finally {
            // After a restore that failed, the provisioner would take five minutes to let go of the snapshot.
            stranger.kubectl("delete", "pvc", "ours", "theirs", "--ignore-not-found");
            stranger.kubectl("delete", "volumesnapshot", "stolen", "--wait=false");
            KUBECTL.command("patch", "volumesnapshot", "stolen", "--namespace", stranger.namespace(), "--type=merge")
                    .with("--patch", "{\"metadata\": {\"finalizers\": null}}")
                    .attempt();
            KUBECTL.run("delete", "volumesnapshotcontent", stranger.namespace(), "--wait=false");
        }
    }

    @Test
    void aPodIsKeptToTheSitesOfItsSla() {
        stranger.apply(sla("16Mbps").replace("name: " + SLA, "name: east").replaceAll(".*sfo.*", ""));
        stranger.await("storagesla/east", "condition=Ready");
        stranger.claim("east", stranger.storageClass("east"), "ReadWriteMany");
        stranger.awaitBound("east");
        stranger.launch("west", SFO_1, "east");

        eventually(() ->
                assertThat(stranger.warnings("west")).containsPattern("(PersistentVolume's|volume) node affinity"));
    }

    /** The arguments that make rados act with a tenant's key. */
    private List<String> keyOf(Tenant tenant) {
        String name = Names.storeSecret(tenant.status(SLA).storeId());
        JsonNode secret = KUBECTL.get("secret", "--namespace", Release.NAMESPACE, name);
        Path key = Folders.write(dir.resolve(name), field(secret, Names.SECRET_USER_KEY));
        return List.of("--id", field(secret, Names.SECRET_USER_ID), "--keyfile", key.toString());
    }

    private static String field(JsonNode secret, String name) {
        return new String(
                Base64.getDecoder().decode(secret.path("data").path(name).asText()), StandardCharsets.UTF_8);
    }
}
