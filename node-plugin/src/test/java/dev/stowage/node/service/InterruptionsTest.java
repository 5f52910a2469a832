package dev.stowage.node.service;

import static dev.stowage.csi.v1.VolumeCapability.AccessMode.Mode.MULTI_NODE_MULTI_WRITER;
import static dev.stowage.csi.v1.VolumeCapability.AccessMode.Mode.SINGLE_NODE_MULTI_WRITER;
import static dev.stowage.node.service.Rig.cluster;
import static dev.stowage.node.service.Rig.controller;
import static dev.stowage.node.service.Rig.node;
import static dev.stowage.node.service.TestPod.block;
import static dev.stowage.node.service.TestPod.files;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.stowage.csi.v1.ControllerGrpc;
import dev.stowage.csi.v1.DeleteSnapshotRequest;
import dev.stowage.csi.v1.DeleteVolumeRequest;
import dev.stowage.csi.v1.GetCapacityRequest;
import dev.stowage.csi.v1.VolumeCapability;
import dev.stowage.localceph.Command;
import dev.stowage.volume.catalog.Ids;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.ExtendWith;

/** Calls that are cut short, by a kill or by a Ceph that does not answer. */
@ExtendWith(Rig.class)
@Timeout(value = 3, unit = TimeUnit.MINUTES, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class InterruptionsTest {
    private static final Duration DEADLINE = Duration.ofSeconds(2);

    @Test
    void aPublishThatIsKilledBetweenItsStepsCanBeRepeated() throws IOException {
        String volume = cluster.createVolume();
        TestPod pod = TestPod.of(node, volume, block(SINGLE_NODE_MULTI_WRITER));
        // Once the volume is mounted, and once its device is attached.
        for (String step : List.of("truncate", "losetup")) {
            node.after(step, "kill -KILL $PPID");
            assertThatThrownBy(pod::publish).hasMessageStartingWith("UNAVAILABLE");
            assertThat(pod.path()).doesNotExist();
            node.killService();
            node.startService();
        }
        assertThat(node.devices()).hasSize(1);

        try (TestPod _ = pod.publish()) {
            Command.of("dd", "if=/dev/zero", "of=" + pod.path(), "count=1", "conv=fsync")
                    .run();
            assertThat(node.mountsOf(volume)).hasSize(1);
            assertThat(node.devices()).hasSize(1);
        }
        assertThat(node.mountsOf(volume)).isEmpty();
        assertThat(node.devices()).isEmpty();
    }

    /** The stub gives up by itself too, in other words. On a busy machine it may be the first to. */
    private static void awaitTheDriversAnswer(Supplier<?> call) {
        await().atMost(TestNode.PATIENCE)
                .untilAsserted(() -> assertThatThrownBy(call::get).hasMessageContaining("still under way"));
    }

    @Test
    void everyCallIsAnsweredByItsDeadlineWhileAStoresCephHangs() throws IOException {
        try (ServerSocket silent = new ServerSocket(0, 50, InetAddress.getLoopbackAddress())) {
            String store = cluster.addStoreAt("v2:127.0.0.1:" + silent.getLocalPort());
            Supplier<String> id = () -> store + "-" + Ids.random();
            VolumeCapability files = files(MULTI_NODE_MULTI_WRITER);
            Supplier<ControllerGrpc.ControllerBlockingStub> control =
                    () -> controller.csi().withDeadlineAfter(DEADLINE);
            List<Supplier<?>> calls = List.of(
                    () -> control.get()
                            .createVolume(controller
                                    .claim("acme", "", files, 1)
                                    .putParameters("store", store)
                                    .build()),
                    () -> control.get()
                            .deleteVolume(DeleteVolumeRequest.newBuilder()
                                    .setVolumeId(id.get())
                                    .build()),
                    () -> control.get()
                            .getCapacity(GetCapacityRequest.newBuilder()
                                    .putParameters("store", store)
                                    .build()),
                    () -> control.get()
                            .deleteSnapshot(DeleteSnapshotRequest.newBuilder()
                                    .setSnapshotId(id.get())
                                    .build()),
                    () -> node.csi()
                            .withDeadlineAfter(DEADLINE)
                            .nodePublishVolume(TestPod.of(node, id.get(), files).publication()));
            try (ExecutorService callers = Executors.newVirtualThreadPerTaskExecutor()) {
                assertThat(calls.stream()
                                .map(call -> callers.submit(() -> awaitTheDriversAnswer(call)))
                                .toList())
                        .allSatisfy(call -> assertThat(call).succeedsWithin(TestNode.PATIENCE.multipliedBy(2)));
            }

            // Those calls still wait for Ceph, and hold up no other store.
            String volume = controller
                    .create(controller.claim("acme", "", files, 1 << 20))
                    .getVolumeId();
            try (TestPod pod = TestPod.of(node, volume, files).start()) {
                assertThat(pod.statistics().getVolumeCondition().getAbnormal()).isFalse();
            }
        }
    }
}
