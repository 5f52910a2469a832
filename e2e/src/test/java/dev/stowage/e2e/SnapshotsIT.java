package dev.stowage.e2e;

import static dev.stowage.e2e.Installation.NYC_1;
import static dev.stowage.e2e.Installation.NYC_2;
import static dev.stowage.e2e.Installation.SFO_1;
import static dev.stowage.e2e.Installation.SLA;
import static dev.stowage.e2e.Installation.eventually;
import static dev.stowage.e2e.Installation.modest;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stowage.e2e.workload.Pod;
import dev.stowage.e2e.workload.Tenant;
import java.util.List;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

/** What needs the snapshotter and the resizer. */
class SnapshotsIT {
    @AutoClose
    private static final Tenant TENANT = modest("copies", "");

    private static final String CLASS = TENANT.storageClass(SLA);

    @Test
    void aVolumeInUseIsSnapshottedClonedAndExpanded() {
        TENANT.claim("files", CLASS, "ReadWriteMany", "16Mi");
        Pod writer = TENANT.start("writer", NYC_1, "files");
        String sha256 = writer.writeRandom("file", 2 << 20);
        writer.run("echo before >note; sync note");
        TENANT.snapshot("daily", "files");
        writer.run("echo after >note; sync note");

        TENANT.claim("restored", CLASS, "ReadWriteMany", "16Mi", Tenant.fromSnapshot("daily"));
        TENANT.claim("clone", CLASS, "ReadWriteOnce", "32Mi", "dataSource: {kind: PersistentVolumeClaim, name: files}");
        Pod restored = TENANT.launch("restored", SFO_1, "restored");
        Pod clone = TENANT.launch("clone", NYC_2, "clone");
        TENANT.expand("files", "64Mi");
        eventually(() -> assertThat(writer.run("df --block-size=1M --output=size . | tail -1"))
                .isEqualTo("64"));

        assertThat(clone.awaitReady().run("cat note; echo clone >note")).isEqualTo("after");
        assertThat(writer.run("cat note")).isEqualTo("after");
        restored.awaitReady();
        TENANT.kubectl("delete", "pod/writer", "pvc/files", "volumesnapshot/daily");
        assertThat(restored.run("cat note")).isEqualTo("before");
        assertThat(restored.read("file")).isEqualTo(clone.read("file")).isEqualTo(sha256);
    }

    @Test
    void aBlockVolumeGrowsOnlineAndItsSnapshotIsReadInTwoSites() {
        TENANT.claim("disk", CLASS, "ReadWriteOnce", "8Mi", "volumeMode: Block");
        Pod writer = TENANT.launchWithDevice("disk-writer", NYC_1, "disk").awaitReady();
        writer.run("printf first | dd of=/dev/data conv=fsync status=none");
        TENANT.snapshot("image", "disk");
        TENANT.claim("golden", CLASS, "ReadOnlyMany", "8Mi", "volumeMode: Block", Tenant.fromSnapshot("image"));
        List<Pod> readers = List.of(
                TENANT.launchWithDevice("reader-1", NYC_2, "golden"),
                TENANT.launchWithDevice("reader-2", SFO_1, "golden"));

        TENANT.expand("disk", "16Mi");
        eventually(() -> {
            // A change to the pod has the kubelet look at its volumes before its minute is over.
            TENANT.kubectl("annotate", "pod", writer.name(), "--overwrite", "nudge=" + System.nanoTime());
            assertThat(writer.run("blockdev --getsize64 /dev/data")).isEqualTo(Integer.toString(16 << 20));
        });
        writer.run("printf later | dd of=/dev/data conv=fsync status=none");

        for (Pod reader : readers) {
            assertThat(reader.awaitReady().run("head -c 5 /dev/data")).isEqualTo("first");
            assertThatThrownBy(() -> reader.run("echo no >/dev/data"))
                    .hasMessageMatching("(?s).*(not permitted|Read-only).*");
        }
    }
}
