package dev.stowage.node.service;

import static dev.stowage.node.service.Rig.cluster;
import static dev.stowage.node.service.Rig.controller;
import static dev.stowage.node.service.Rig.node;
import static dev.stowage.node.service.Rig.second;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.WRITE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.stowage.csi.v1.NodeGetVolumeStatsRequest;
import dev.stowage.csi.v1.VolumeCapability;
import dev.stowage.csi.v1.VolumeCapability.AccessMode.Mode;
import dev.stowage.csi.v1.VolumeUsage;
import dev.stowage.node.handover.RunFolder;
import dev.stowage.node.linux.MountTable;
import dev.stowage.node.linux.Mounts;
import dev.stowage.volume.catalog.Ids;
import io.fabric8.kubernetes.api.model.Event;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.ExtendWith;

/** The node service and the agent as real processes, with kernel mounts on real Ceph. */
@ExtendWith(Rig.class)
@Timeout(value = 4, unit = TimeUnit.MINUTES, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class NodeServiceTest {
    private final String volume = cluster.createVolume();

    private void unmount(TestNode on, String... pods) throws IOException {
        for (int repeat = 0; repeat < 2; repeat++) {
            for (String pod : pods) {
                on.unpublish(volume, pod);
                assertThat(on.path(pod)).doesNotExist();
            }
            on.unstage(volume, volume);
        }
        assertThat(on.mountsOf(volume)).isEmpty();
    }

    @Test
    void publishesForTheSlasNamespaceOnlyAndKeepsKeysOffTheDisk() throws IOException {
        Path writer = node.mount(volume, "writer");
        node.mount(volume, "writer");
        // Synced, because the statistics count what is in Ceph.
        Files.writeString(writer.resolve("file"), "hello", StandardOpenOption.CREATE, StandardOpenOption.SYNC);
        node.publish(volume, "reader", "acme", true);
        assertThat(node.path("reader/file")).hasContent("hello");
        assertThatThrownBy(() -> Files.writeString(node.path("reader/file"), "no"))
                .hasMessageContaining("Read-only");
        assertThatThrownBy(() -> node.publish(volume, "reader", "acme", false))
                .hasMessageStartingWith("ALREADY_EXISTS");
        assertThatThrownBy(() -> node.publish(volume, "thief", "other", true))
                .hasMessageStartingWith("PERMISSION_DENIED");
        assertThatThrownBy(() -> node.stage(cluster.store + "-" + Ids.random(), "nothing"))
                .hasMessageStartingWith("NOT_FOUND");
        assertThat(node.mountsOf(volume))
                .hasSize(3)
                .allMatch(mount -> mount.options().containsAll(List.of("nosuid", "nodev")));

        VolumeUsage bytes = node.csi()
                .nodeGetVolumeStats(NodeGetVolumeStatsRequest.newBuilder()
                        .setVolumeId(volume)
                        .setVolumePath(writer.toString())
                        .build())
                .getUsage(0);
        assertThat(bytes.getTotal()).isEqualTo(TestCluster.VOLUME_BYTES);
        assertThat(bytes.getUsed()).isPositive().isEqualTo(bytes.getTotal() - bytes.getAvailable());

        try (Stream<Path> files = Files.walk(node.folder.resolve("data"))) {
            for (Path file : Stream.concat(files, Stream.of(node.folder.resolve("log")))
                    .filter(Files::isRegularFile)
                    .toList()) {
                assertThat(Files.readString(file, ISO_8859_1).contains(cluster.credentials.userKey()))
                        .as("key in %s", file)
                        .isFalse();
            }
        }
        unmount(node, "writer", "reader");
    }

    @Test
    void twoStagingFoldersShareOneConnection() throws IOException {
        node.stage(volume, "first");
        // Never staged, as after a reboot.
        node.publish(volume, "sharer", "acme", false);
        assertThat(node.mountsOf(volume).stream().map(MountTable.Entry::source).distinct())
                .hasSize(1);
        Files.writeString(node.path("first/file"), "shared");
        node.unstage(volume, "first");
        assertThat(node.path("sharer/file")).hasContent("shared");
        unmount(node, "sharer");
    }

    @Test
    void aFullVolumeTakesMoreOnceItIsExpandedAndADeletedOneIsAbnormal() throws IOException {
        VolumeCapability capability = VolumeCapability.newBuilder(TestPod.files(Mode.MULTI_NODE_MULTI_WRITER))
                .setMount(VolumeCapability.MountVolume.newBuilder().addMountFlags("noexec"))
                .build();
        String small = controller
                .create(controller.claim("acme", "small", capability, 1 << 20))
                .getVolumeId();
        try (TestPod pod = TestPod.of(node, small, capability).start()) {
            assertThat(MountTable.read().at(pod.path()).orElseThrow().options()).contains("noexec", "nosuid", "nodev");
            Path file = pod.path().resolve("file");
            assertThatThrownBy(() -> Files.write(file, new byte[2 << 20])).hasMessageContaining("No space");

            assertThat(controller.expand(small, capability, 4 << 20).getNodeExpansionRequired())
                    .isFalse();
            await().atMost(TestNode.PATIENCE)
                    .until(() -> pod.statistics().getUsage(0).getTotal() == 4 << 20);
            assertThat(Files.write(file, new byte[2 << 20])).hasSize(2 << 20);

            controller.delete(small);
            await().atMost(TestNode.PATIENCE)
                    .untilAsserted(() -> assertThat(
                                    pod.statistics().getVolumeCondition().getMessage())
                            .contains("deleted"));
            assertThat(pod.health().getHealthStatusesList()).hasSize(1);
        }
    }

    @Test
    void anOpenFileOutlivesEachProcessInTurnWithoutTheApiServer() throws IOException {
        Path file = node.mount(volume, "survivor").resolve("file");
        try (FileChannel open = FileChannel.open(file, CREATE, READ, WRITE)) {
            append(open, "one ");
            node.replaceAgent("http://127.0.0.1:" + TestNode.freePort(), Process::destroyForcibly);
            append(open, "two ");
            // It serves, but must not let a rollout go on while it cannot read the cluster.
            node.awaitAgentStatus(503);

            node.killService();
            append(open, "three ");
            node.startService();
            node.stage(volume, volume);

            open.write(ByteBuffer.wrap("unsynced ".getBytes(UTF_8)));
            node.replaceAgent(cluster.url(), Process::destroy);
            append(open, "four");
        }
        unmount(node, "survivor");
        assertThat(node.mount(volume, "survivor").resolve("file")).hasContent("one two three unsynced four");
        unmount(node, "survivor");
    }

    private static void append(FileChannel file, String text) throws IOException {
        file.write(ByteBuffer.wrap(text.getBytes(UTF_8)));
        file.force(true);
    }

    @Test
    void afterBothDiedOrARebootNewPodsWorkAndOldOnesAreNamedAndCanGo() throws IOException {
        Path old = node.mount(volume, "old");
        List<TestPod> others = Stream.generate(
                        () -> TestPod.of(node, volume, TestPod.files(Mode.MULTI_NODE_MULTI_WRITER))
                                .publish())
                .limit(10)
                .toList();
        assertThat(others.getFirst().health().getHealthStatusesList()).isEmpty();
        try (FileChannel open = FileChannel.open(old.resolve("file"), CREATE, WRITE)) {
            append(open, "kept");
        }
        TestPod rebooted = TestPod.of(
                        node, cluster.createVolume(), others.getFirst().capability())
                .start();
        TestPod disk = TestPod.of(node, cluster.createVolume(), TestPod.block(Mode.SINGLE_NODE_MULTI_WRITER))
                .start();
        Files.writeString(rebooted.path().resolve("file"), "not empty", CREATE, StandardOpenOption.SYNC);
        node.killAgent();
        node.killService();
        assertThatThrownBy(() -> Files.createFile(old.resolve("other"))).hasMessageContaining("not connected");
        // A reboot also takes the mounts, and leaves their folders.
        for (MountTable.Entry mount : node.mountsOf(rebooted.volume())) {
            Mounts.unmount(mount.path());
        }
        assertThat(node.path(rebooted.volume())).isEmptyDirectory();

        node.startService();
        // Ten at once, twice each, on dead mounts and with no agent.
        try (ExecutorService kubelet = Executors.newVirtualThreadPerTaskExecutor()) {
            assertThat(others.stream()
                            .flatMap(pod -> Collections.nCopies(2, pod).stream())
                            .map(pod -> kubelet.submit(pod::unpublish))
                            .toList())
                    .allSatisfy(call -> assertThat(call).succeedsWithin(TestNode.PATIENCE));
        }
        assertThat(others).allSatisfy(pod -> assertThat(pod.path()).doesNotExist());

        node.startAgent(cluster.url());
        // The kubelet looks at a block volume's folder before it unstages.
        assertThat(node.path(disk.volume())).isDirectory();
        disk.close();
        assertThat(node.path(disk.volume())).isEmptyDirectory();
        assertThat(node.devices()).isEmpty();
        try (rebooted) {
            assertThat(rebooted.publish().path().resolve("file")).hasContent("not empty");
        }
        TestPod dead = new TestPod(node, volume, others.getFirst().capability(), "acme", Map.of(), "old");
        assertThat(dead.statistics().getVolumeCondition().getAbnormal()).isTrue();
        assertThat(dead.health().getHealthStatuses(0).getMessage()).contains("Restart");
        node.publish(volume, "new", "acme", false);
        assertThat(node.path("new/file")).hasContent("kept");

        List<Event> events = await().atMost(TestNode.PATIENCE)
                .until(
                        () -> cluster.client.v1().events().inNamespace("acme").list().getItems().stream()
                                .filter(event -> event.getMessage().contains(volume))
                                .toList(),
                        found -> !found.isEmpty());
        assertThat(events).singleElement().satisfies(event -> {
            assertThat(event.getInvolvedObject().getUid()).isEqualTo("uid-old");
            assertThat(event.getMessage()).startsWith("Restart pod acme/old.");
        });
        node.unpublish(volume, "old");
        assertThat(node.path("new/file")).hasContent("kept");
        unmount(node, "new");
    }

    /** Leaves an acknowledged write in the journal alone, and no pod that would mount the volume again. */
    private void dieWithAnUnsyncedWrite(String pod) throws IOException {
        FileChannel open = FileChannel.open(node.mount(volume, pod).resolve("draft"), CREATE, WRITE);
        append(open, "synced ");
        open.write(ByteBuffer.wrap("unsynced".getBytes(UTF_8)));
        node.killAgent();
        node.killService();
        assertThatThrownBy(open::close).isInstanceOf(IOException.class);
        assertThat(state("journal-")).isNotEmpty();
        new RunFolder(node.folder.resolve("data")).forget(node.path(pod).toString());
    }

    private List<Path> state(String prefix) throws IOException {
        try (Stream<Path> files = Files.list(node.folder.resolve("data/volumes/" + volume))) {
            return files.filter(file -> file.getFileName().toString().startsWith(prefix))
                    .toList();
        }
    }

    @Test
    void aDeadMountsJournalIsCommittedWithoutAnotherStage() throws IOException {
        dieWithAnUnsyncedWrite("gone");
        node.startAgent("http://127.0.0.1:" + TestNode.freePort());
        node.startService();
        await().atMost(TestNode.PATIENCE)
                .until(() -> Files.readString(node.folder.resolve("log"))
                        .contains("Cannot commit the journal of volume " + volume));
        node.replaceAgent(cluster.url(), Process::destroy);
        await().atMost(TestNode.PATIENCE).until(() -> state("journal-").isEmpty());
        assertThat(state("lost-")).isEmpty();

        unmount(node, "gone");
        assertThat(node.mount(volume, "gone").resolve("draft")).hasContent("synced unsynced");
        unmount(node, "gone");
    }

    @Test
    void aDeadMountsJournalThatCannotBeAppliedIsReported() throws IOException {
        dieWithAnUnsyncedWrite("fenced");
        // Without its nonce the folder has no live session, as after fencing.
        Files.delete(state("nonce").getFirst());
        node.startAgent(cluster.url());
        node.awaitAgentStatus(503);
        node.startService();
        await().atMost(TestNode.PATIENCE)
                .untilAsserted(() -> assertThat(cluster.client
                                .v1()
                                .events()
                                .inNamespace("default")
                                .list()
                                .getItems())
                        .anySatisfy(event -> {
                            assertThat(event.getReason()).isEqualTo("VolumeChangesLost");
                            assertThat(event.getMessage()).contains(volume, "draft");
                        }));
        unmount(node, "fenced");
    }

    @Test
    void whatTheAgentStoresIsPrivate() throws IOException {
        Files.write(node.mount(volume, "private").resolve("file"), new byte[1 << 20]);
        unmount(node, "private");
        for (String part : List.of("cache", "volumes/" + volume, "events")) {
            try (Stream<Path> files = Files.walk(node.folder.resolve("data").resolve(part))) {
                for (Path file : files.toList()) {
                    assertThat(PosixFilePermissions.toString(Files.getPosixFilePermissions(file)))
                            .as("mode of %s", file)
                            .endsWith("------");
                }
            }
        }
    }

    @Test
    void aSecondNodeReadsFromAPeerThatHasUnmounted() throws IOException, InterruptedException {
        byte[] contents = new byte[24 << 20];
        new Random(1).nextBytes(contents);
        long fromPeers = second.bytesRead("peer");
        long fromCeph = second.bytesRead("ceph");
        Files.write(node.mount(volume, "author").resolve("file"), contents);
        unmount(node, "author");
        for (TestNode member : List.of(node, second)) {
            await().atMost(TestNode.PATIENCE)
                    .ignoreExceptions()
                    .until(() -> member.get("/q/metrics").body().matches("(?s).*stowage_cache_peers\\{[^}]*} 1\\.0.*"));
        }

        assertThat(Arrays.mismatch(
                        Files.readAllBytes(second.mount(volume, "viewer").resolve("file")), contents))
                .isEqualTo(-1);
        assertThat(second.bytesRead("peer")).isGreaterThanOrEqualTo(fromPeers + contents.length);
        assertThat(second.bytesRead("ceph")).isEqualTo(fromCeph);
        assertThat(second.get("/q/metrics").body())
                .contains("stowage_pacer_granted_bits_per_second{", "stowage_pacer_delivered_bytes_total{");
        unmount(second, "viewer");
    }
}
