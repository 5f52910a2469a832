package dev.stowage.node.service;

import static dev.stowage.csi.v1.VolumeCapability.AccessMode.Mode.MULTI_NODE_MULTI_WRITER;
import static dev.stowage.csi.v1.VolumeCapability.AccessMode.Mode.SINGLE_NODE_MULTI_WRITER;
import static dev.stowage.csi.v1.VolumeCapability.AccessMode.Mode.SINGLE_NODE_SINGLE_WRITER;
import static dev.stowage.node.service.Rig.cluster;
import static dev.stowage.node.service.Rig.controller;
import static dev.stowage.node.service.Rig.node;
import static dev.stowage.node.service.Rig.second;
import static dev.stowage.node.service.TestPod.files;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.stowage.csi.v1.CreateVolumeRequest;
import dev.stowage.localceph.Command;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.ExtendWith;

/** Who may have a volume at the same time, and with which group. */
@ExtendWith(Rig.class)
@Timeout(value = 10, unit = TimeUnit.MINUTES, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class AccessModesTest {
    private final String volume = cluster.createVolume();

    @Test
    void aSingleNodeVolumeIsRefusedOnASecondNodeUntilTheFirstLetsGo() throws IOException {
        try (TestPod late = TestPod.of(second, volume, files(SINGLE_NODE_MULTI_WRITER))) {
            try (TestPod first = TestPod.of(node, volume, late.capability()).start()) {
                TestPod neighbour = TestPod.of(node, volume, late.capability()).start();
                assertThatThrownBy(late::stage)
                        .hasMessageStartingWith("FAILED_PRECONDITION")
                        .hasMessageContaining("and one has it");
                assertThatThrownBy(late::publish).hasMessageStartingWith("FAILED_PRECONDITION");
                assertThat(second.mountsOf(volume)).isEmpty();
                Files.writeString(first.path().resolve("note"), "first");
                neighbour.unpublish();
            }
            assertThat(late.start().path().resolve("note")).hasContent("first");
        }
    }

    @Test
    void aVolumeThatListsReadWriteManySecondIsNotKeptToOneNode() throws IOException {
        CreateVolumeRequest.Builder claim = controller.claim("acme", "both", files(SINGLE_NODE_MULTI_WRITER), 1 << 20);
        String both = controller.create(claim).getVolumeId();
        cluster.bind("acme", "both", claim.getName(), both, "ReadWriteOnce", "ReadWriteMany");
        try (TestPod first =
                        TestPod.of(node, both, files(SINGLE_NODE_MULTI_WRITER)).start();
                TestPod other = TestPod.of(second, both, first.capability()).start()) {
            Files.writeString(first.path().resolve("note"), "first");
            assertThat(other.path().resolve("note")).hasContent("first");
        }
    }

    @Test
    void aVolumeThatListsReadOnlyManySecondHasManyReadersButOneWriter() {
        CreateVolumeRequest.Builder claim = controller.claim("acme", "read", files(SINGLE_NODE_MULTI_WRITER), 1 << 20);
        String read = controller.create(claim).getVolumeId();
        cluster.bind("acme", "read", claim.getName(), read, "ReadWriteOnce", "ReadOnlyMany");
        try (TestPod first =
                        TestPod.of(node, read, files(SINGLE_NODE_MULTI_WRITER)).start();
                TestPod other = TestPod.of(second, read, first.capability())) {
            assertThatThrownBy(other::start).hasMessageContaining("and one has it");
            var _ = second.csi()
                    .nodePublishVolume(
                            other.publication().toBuilder().setReadonly(true).build());
            assertThat(other.path()).isEmptyDirectory();
        }
    }

    @Test
    void aSinglePodVolumeIsRefusedToASecondPod() {
        try (TestPod late = TestPod.of(node, volume, files(SINGLE_NODE_SINGLE_WRITER))) {
            TestPod first = TestPod.of(node, volume, late.capability()).start().publish();
            assertThatThrownBy(late::start)
                    .hasMessageStartingWith("FAILED_PRECONDITION")
                    .hasMessageContaining(first.name());
            first.unpublish();
            assertThat(late.start().path()).isEmptyDirectory();
        }
    }

    @Test
    void aMountGroupOpensEveryFileWithoutChangingOne() throws IOException {
        try (TestPod plain = withPrivateFiles(volume, 10)) {
            Path file = plain.path().resolve("private/1");
            Map<String, Object> before = Files.readAttributes(file, "unix:gid,mode,ctime");
            assertThat(appendAs(2000, file)).isFalse();

            TestPod pod = withGroup(volume, "2000").publish();
            assertThat(appendAs(2000, pod.path().resolve("private/2"))).isTrue();
            assertThat(appendAs(2001, pod.path().resolve("private/2"))).isFalse();
            // The kernel keeps attributes for a second.
            await().atMost(TestNode.PATIENCE)
                    .until(() -> Files.getAttribute(file, "unix:gid").equals(2000));

            pod.unpublish();
            plain.publish();
            await().atMost(TestNode.PATIENCE)
                    .untilAsserted(() -> assertThat(Files.readAttributes(file, "unix:gid,mode,ctime"))
                            .isEqualTo(before));
            assertThatThrownBy(withGroup(volume, "staff")::publish).hasMessageContaining("volume_mount_group");
        }
    }

    /** With {@code -Dstowage.files=100000} it prints the figure in docs/csi.md. */
    @Test
    void eachNewGroupReachesTheLastOfManyFiles() {
        int count = Integer.getInteger("stowage.files", 100);
        try (TestPod _ = withPrivateFiles(volume, 10);
                TestPod large = withPrivateFiles(cluster.createVolume(), count)) {
            int rounds = count > 100 ? 31 : 3;
            long[][] micros = new long[2][rounds];
            for (int round = 0; round < rounds; round++) {
                micros[0][round] = microsToGrant(volume, 2000 + round, 10);
                micros[1][round] = microsToGrant(large.volume(), 2000 + round, count);
            }
            Arrays.stream(micros).forEach(Arrays::sort);
            System.out.printf(
                    "Median publish with a new fsGroup: %d us on 10 files, %d us on %d%n",
                    micros[0][rounds / 2], micros[1][rounds / 2], count);
        }
    }

    private static long microsToGrant(String volume, int group, int lastFile) {
        TestPod pod = withGroup(volume, Integer.toString(group));
        long start = System.nanoTime();
        pod.publish();
        long nanos = System.nanoTime() - start;
        assertThat(appendAs(group, pod.path().resolve("private/" + lastFile))).isTrue();
        pod.unpublish();
        return nanos / 1000;
    }

    private static TestPod withGroup(String volume, String group) {
        return TestPod.of(node, volume, files(MULTI_NODE_MULTI_WRITER, group));
    }

    private static TestPod withPrivateFiles(String volume, int count) {
        TestPod pod = withGroup(volume, "").start();
        Command.of("sh", "-c", "umask 077; mkdir private; cd private; seq $0 | xargs touch; sync .", count)
                .in(pod.path())
                .timeout(Duration.ofMinutes(9))
                .run();
        return pod;
    }

    /** Enters the volume as root, since the folders above it are private. */
    private static boolean appendAs(int group, Path file) {
        return Command.of("setpriv", "--reuid=1000", "--regid=1000", "--groups=" + group)
                .with("sh", "-c", ": >>private/$0", file.getFileName())
                .in(file.resolve("../..").normalize())
                .attempt()
                .succeeded();
    }
}
