package dev.stowage.node.service;

import static dev.stowage.node.service.Rig.cluster;
import static dev.stowage.node.service.Rig.controller;
import static dev.stowage.node.service.Rig.node;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import com.fasterxml.jackson.databind.JsonNode;
import dev.stowage.localceph.Command;
import dev.stowage.localceph.Folders;
import dev.stowage.node.handover.Json;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;

/** Kubernetes' own conformance suite, on the sockets of the controller and of a node. */
@ExtendWith(Rig.class)
class SanityTest {
    /** The suite's words for the capabilities that the driver does not advertise. */
    private static final List<String> NOT_ADVERTISED = List.of(
            "ControllerPublishVolume not supported",
            "ControllerUnpublishVolume not supported",
            "Controller Publish, UnpublishVolume not supported",
            "ListVolumes not supported",
            "GetSnapshot not supported",
            "Modify volume not supported",
            "Modify Volume not supported",
            "ControllerModifyVolume not supported",
            "ControllerGetVolumeHealth not supported",
            "ControllerListVolumeHealth not supported",
            "NodeGetStorageHealth not supported",
            "SNAPSHOT_ACCESSIBILITY_CONSTRAINTS not supported",
            "GroupControllerService not supported");

    @TempDir
    Path folder;

    @BeforeAll
    static void requireTheSuite() {
        assumeTrue(
                System.getenv("CI") != null || Command.find("csi-sanity").isPresent(),
                "csi-sanity is not on the PATH; `./stowage test` builds it");
    }

    @Test
    void passesForFileSystems() throws IOException {
        List<JsonNode> specs = run("mount", "");

        assertThat(specs.stream().filter(spec -> spec.path("State").asText().equals("skipped")))
                .extracting(spec -> spec.at("/Failure/Message").asText())
                .isSubsetOf(NOT_ADVERTISED);
        assertThat(passed(specs)).isGreaterThan(60);
    }

    @Test
    void passesForBlockVolumes() throws IOException {
        assertThat(passed(run("block", "Node Service|ExpandVolume|from an existing source")))
                .isGreaterThan(25);
    }

    private static long passed(List<JsonNode> specs) {
        return specs.stream()
                .filter(spec -> spec.path("State").asText().equals("passed"))
                .count();
    }

    private List<JsonNode> run(String accessType, String focus) throws IOException {
        // What the sidecars and the kubelet would add.
        Path volumeParameters = Folders.write(folder.resolve("volume.yaml"), """
                store: "%s"
                csi.storage.k8s.io/pvc/namespace: acme
                csi.storage.k8s.io/pod.namespace: acme
                """.formatted(cluster.store));
        Path snapshotParameters =
                Folders.write(folder.resolve("snapshot.yaml"), "csi.storage.k8s.io/volumesnapshot/namespace: acme");
        Path report = folder.resolve("report.json");
        Command.Result result = Command.of("csi-sanity", "--ginkgo.no-color", "--ginkgo.seed=1")
                .with("--ginkgo.json-report=" + report, "--ginkgo.focus=" + focus)
                .with("--csi.endpoint=unix://" + node.socket(), "--csi.controllerendpoint=unix://" + controller.socket)
                .with("--csi.mountdir=" + node.path("sanity-target"), "--csi.stagingdir=" + node.path("sanity-staging"))
                .with(
                        "--csi.testvolumeparameters=" + volumeParameters,
                        "--csi.testsnapshotparameters=" + snapshotParameters)
                .with("--csi.testvolumeaccesstype=" + accessType, "--csi.testvolumesize=" + (64 << 20))
                .timeout(Duration.ofMinutes(10))
                .attempt();
        List<JsonNode> specs = Json.MAPPER
                .readTree(report.toFile())
                .at("/0/SpecReports")
                .valueStream()
                .toList();
        assertThat(specs.stream().filter(spec -> spec.path("State").asText().equals("failed")))
                .extracting(spec -> spec.path("LeafNodeText").asText() + ": "
                        + spec.at("/Failure/Message").asText())
                .isEmpty();
        assertThat(result.succeeded()).as(Command.tail(result.output())).isTrue();
        System.out.println(accessType + ": " + passed(specs) + " of " + specs.size() + " specs of csi-sanity passed");
        return specs;
    }
}
