package dev.stowage.node.service;

import static dev.stowage.csi.v1.VolumeCapability.AccessMode.Mode.MULTI_NODE_READER_ONLY;
import static dev.stowage.csi.v1.VolumeCapability.AccessMode.Mode.SINGLE_NODE_MULTI_WRITER;
import static dev.stowage.node.service.Rig.cluster;
import static dev.stowage.node.service.Rig.controller;
import static dev.stowage.node.service.Rig.node;
import static dev.stowage.node.service.Rig.second;
import static dev.stowage.node.service.TestPod.block;
import static dev.stowage.node.service.TestPod.files;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.stowage.csi.v1.CapacityRange;
import dev.stowage.csi.v1.NodeExpandVolumeRequest;
import dev.stowage.csi.v1.VolumeCapability;
import dev.stowage.localceph.Command;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.List;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.ExtendWith;

@ExtendWith(Rig.class)
@Timeout(value = 3, unit = TimeUnit.MINUTES, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class BlockVolumeTest {
    private static final long MIB = 1 << 20;
    private static final VolumeCapability WRITER = block(SINGLE_NODE_MULTI_WRITER);

    private static String create(long bytes) {
        return controller
                .create(controller.claim("acme", "disk", WRITER, bytes))
                .getVolumeId();
    }

    private static long sizeOf(TestPod pod) {
        return Long.parseLong(
                Command.of("blockdev", "--getsize64", pod.path()).run().strip());
    }

    /** Without a flush. */
    private static void write(TestPod pod, long offset, String text) {
        Command.of("dd", "of=" + pod.path(), "oflag=seek_bytes", "seek=" + offset, "conv=notrunc")
                .input(text)
                .run();
    }

    private static String read(TestPod pod, long offset, int length) {
        return Command.of("dd", "if=" + pod.path(), "iflag=skip_bytes,count_bytes", "skip=" + offset, "count=" + length)
                .run();
    }

    @Test
    void aDeviceGrowsOnlineAndItsSnapshotIsReadFromTwoNodes() throws IOException {
        String volume = create(8 * MIB);
        String snapshot;
        try (TestPod pod = TestPod.of(node, volume, WRITER).start().publish()) {
            assertThat(node.devices()).hasSize(1);
            assertThat(sizeOf(pod))
                    .isEqualTo(8 * MIB)
                    .isEqualTo(pod.statistics().getUsage(0).getTotal());
            // Every byte of the claim can be written, twice.
            for (int pass = 0; pass < 2; pass++) {
                Command.of("dd", "if=/dev/urandom", "of=" + pod.path(), "bs=1M", "count=8", "conv=fsync")
                        .run();
            }
            write(pod, 0, "before");

            assertThat(controller.expand(volume, WRITER, 16 * MIB).getNodeExpansionRequired())
                    .isTrue();
            var _ = node.csi()
                    .nodeExpandVolume(NodeExpandVolumeRequest.newBuilder()
                            .setVolumeId(volume)
                            .setVolumePath(pod.path().toString())
                            .setCapacityRange(CapacityRange.newBuilder().setRequiredBytes(16 * MIB))
                            .build());
            assertThat(sizeOf(pod)).isEqualTo(16 * MIB);
            write(pod, 16 * MIB - 3, "end");
            Command.of("sync", pod.path()).run();
            snapshot = controller.snapshot("acme", volume);
            write(pod, 0, "after!");
            assertThatThrownBy(TestPod.of(second, volume, WRITER)::stage).hasMessageStartingWith("FAILED_PRECONDITION");
        }
        assertThat(node.devices()).isEmpty();

        VolumeCapability reader = block(MULTI_NODE_READER_ONLY);
        String restored = controller.restore(snapshot, reader);
        try (TestPod moved = TestPod.of(second, volume, WRITER).start();
                TestPod here = TestPod.of(node, restored, reader).start();
                TestPod there = TestPod.of(second, restored, reader).start()) {
            assertThat(read(moved, 0, 6)).isEqualTo("after!");
            for (TestPod pod : List.of(here, there)) {
                assertThat(read(pod, 0, 6) + read(pod, 16 * MIB - 3, 3)).isEqualTo("beforeend");
                assertThatThrownBy(() -> write(pod, 0, "no")).hasMessageMatching("(?s).*(not permitted|Read-only).*");
            }
        }
    }

    @Test
    void anOpenDeviceOutlivesBothProcessesInTurnAndBlocksTheUnstage() throws IOException {
        TestPod pod = TestPod.of(node, create(1), WRITER).start();
        assertThat(sizeOf(pod)).isEqualTo(512);
        try (FileChannel open = FileChannel.open(pod.path(), StandardOpenOption.WRITE)) {
            node.killService();
            node.startService();
            pod.publish();
            node.replaceAgent(cluster.url(), Process::destroyForcibly);
            node.awaitAgentStatus(200);
            assertThat(node.devices()).hasSize(1);

            assertThatThrownBy(pod::close).hasMessageContaining("is still open");
            open.write(ByteBuffer.wrap("late".getBytes(StandardCharsets.UTF_8)));
        }
        pod.close();
        assertThat(node.devices()).isEmpty();
        try (TestPod next = TestPod.of(second, pod.volume(), WRITER).start()) {
            assertThat(read(next, 0, 4)).isEqualTo("late");
        }
    }

    @Test
    void aLinkInPlaceOfTheImageIsNotFollowed() throws IOException {
        String volume = create(MIB);
        Path outside = Files.writeString(node.folder.resolve("outside"), "the node's own");
        try (TestPod pod =
                TestPod.of(node, volume, files(SINGLE_NODE_MULTI_WRITER)).start()) {
            Files.createSymbolicLink(pod.path().resolve(LoopDevices.IMAGE), outside);
        }
        try (TestPod pod = TestPod.of(node, volume, WRITER)) {
            assertThatThrownBy(pod::start).hasMessageContaining("symbolic links");
        }
        try (TestPod pod = TestPod.of(node, create(MIB), WRITER)) {
            node.after("truncate", "ln --symbolic --force '%s' \"$3\"".formatted(outside));
            assertThatThrownBy(pod::start).hasMessageContaining("no plain file");
        }
        await().atMost(TestNode.PATIENCE)
                .until(() ->
                        Command.of("losetup", "--associated", outside).run().isEmpty());
        assertThat(outside).hasContent("the node's own");
        assertThat(node.devices()).isEmpty();
    }
}
