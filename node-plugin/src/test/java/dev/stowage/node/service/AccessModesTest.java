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
                        .hasMessageContaining("one");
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

    /** With {@code -Dstowage.files=100000} it gives the figure in docs/csi.md. */
    @Test
    void aMountGroupOpensEveryFileWithoutChangingOne() throws IOException {
        int count = Integer.getInteger("stowage.files", 10);
        try (TestPod plain =
                TestPod.of(node, volume, files(MULTI_NODE_MULTI_WRITER)).start()) {
            Command.of("sh", "-c", "umask 077; mkdir private; cd private; seq $0 | xargs touch; sync .", count)
                    .in(plain.path())
                    .timeout(Duration.ofMinutes(9))
                    .run();
            Path file = plain.path().resolve("private/" + count);
            Map<String, Object> before = Files.readAttributes(file, "unix:gid,mode,ctime");
            assertThat(appendAs(2000, file)).isFalse();

            long[] micros = new long[9];
            for (int round = 0; round < micros.length; round++) {
                int group = 2000 + round;
                TestPod pod = TestPod.of(node, volume, files(MULTI_NODE_MULTI_WRITER, Integer.toString(group)));
                long start = System.nanoTime();
                pod.publish();
                micros[round] = (System.nanoTime() - start) / 1000;
                assertThat(appendAs(group, pod.path().resolve("private/1"))).isTrue();
                if (round == 0) {
                    // The kernel keeps attributes for a second.
                    await().atMost(TestNode.PATIENCE)
                            .until(() -> Files.getAttribute(file, "unix:gid").equals(group));
                }
                pod.unpublish();
            }
            Arrays.sort(micros);
            System.out.printf("A publish with a new fsGroup on %d files took %d us (median)%n", count, micros[4]);

            plain.publish();
            await().atMost(TestNode.PATIENCE)
                    .untilAsserted(() -> assertThat(Files.readAttributes(file, "unix:gid,mode,ctime"))
                            .isEqualTo(before));
            assertThatThrownBy(TestPod.of(node, volume, files(MULTI_NODE_MULTI_WRITER, "staff"))::publish)
                    .hasMessageContaining("volume_mount_group");
        }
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
