package dev.stowage.node.service;

import static dev.stowage.csi.v1.VolumeCapability.AccessMode.Mode.MULTI_NODE_MULTI_WRITER;
import static dev.stowage.csi.v1.VolumeCapability.AccessMode.Mode.MULTI_NODE_READER_ONLY;
import static dev.stowage.csi.v1.VolumeCapability.AccessMode.Mode.SINGLE_NODE_MULTI_WRITER;
import static dev.stowage.node.service.Rig.cluster;
import static dev.stowage.node.service.Rig.controller;
import static dev.stowage.node.service.Rig.node;
import static dev.stowage.node.service.TestPod.block;
import static dev.stowage.node.service.TestPod.files;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stowage.crds.Names;
import dev.stowage.crds.VolumeExport;
import dev.stowage.csi.Sharing;
import dev.stowage.csi.v1.CapacityRange;
import dev.stowage.csi.v1.CreateVolumeRequest;
import dev.stowage.csi.v1.Volume;
import dev.stowage.csi.v1.VolumeCapability;
import dev.stowage.volume.catalog.Ids;
import java.io.IOException;
import java.nio.file.Files;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.ExtendWith;

/** The SLA allows the namespaces partner and bystander. */
@ExtendWith(Rig.class)
@Timeout(value = 3, unit = TimeUnit.MINUTES, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class SharingTest {
    private static final VolumeCapability WRITER = files(MULTI_NODE_MULTI_WRITER);
    private static final VolumeCapability READER = files(MULTI_NODE_READER_ONLY);

    private final String claim = "footage-" + Ids.random();
    private final String volume =
            controller.create(controller.claim("acme", claim, WRITER, 1 << 30)).getVolumeId();

    SharingTest() {
        cluster.bind("acme", claim, claim, volume, "ReadWriteMany");
    }

    private void shareWith(String namespaces) {
        cluster.annotate("acme", claim, Sharing.SHARE_WITH, namespaces);
    }

    private CreateVolumeRequest.Builder guestClaim(String namespace, VolumeCapability capability) {
        cluster.annotate(namespace, claim, Sharing.SHARE_FROM, "acme/" + claim);
        return controller.claim(namespace, claim, capability, 1);
    }

    private static TestPod podOf(String namespace, Volume guest, VolumeCapability capability) {
        return TestPod.of(node, guest.getVolumeId(), capability).in(namespace, guest.getVolumeContextMap());
    }

    private static void assertDenied(String words, ThrowingCallable call) {
        assertThatThrownBy(call).hasMessageStartingWith("PERMISSION_DENIED").hasMessageContaining(words);
    }

    @Test
    void aGuestUsesTheOwnersMountUntilTheConsentIsWithdrawn() throws IOException {
        assertDenied(Sharing.SHARE_WITH, () -> controller.create(guestClaim("partner", WRITER)));
        shareWith("partner:rw");
        CreateVolumeRequest.Builder request = guestClaim("partner", WRITER);
        Volume guest = controller.create(request);
        assertThat(controller.create(request)).isEqualTo(guest);
        assertThat(guest.getCapacityBytes()).isEqualTo(1 << 30);

        try (TestPod owner = TestPod.of(node, volume, WRITER).start()) {
            try (TestPod visitor = podOf("partner", guest, WRITER).start()) {
                Files.writeString(visitor.path().resolve("note"), "from the guest");
                // One file to the kernel, and so one set of cached pages.
                assertThat(Files.isSameFile(
                                visitor.path().resolve("note"), owner.path().resolve("note")))
                        .isTrue();

                shareWith("partner:ro");
                assertDenied("read-only", podOf("partner", guest, WRITER)::start);
                TestPod reader = podOf("partner", guest, READER).start();
                assertThatThrownBy(() -> Files.delete(reader.path().resolve("note")))
                        .hasMessageContaining("Read-only");
                reader.unpublish();
                // A reader's group would open the files to the owner's other pods.
                TestPod byHand = TestPod.of(node, volume, files(MULTI_NODE_READER_ONLY, "5"))
                        .in("partner", Map.of())
                        .start();
                assertThat(Files.getAttribute(owner.path(), "unix:gid")).isEqualTo(0);
                byHand.unpublish();

                shareWith("");
                assertDenied(Sharing.SHARE_WITH, podOf("partner", guest, READER)::start);
                assertThat(visitor.path().resolve("note")).hasContent("from the guest");
            }
            assertThat(node.path(guest.getVolumeId())).isEmptyDirectory();
            controller.delete(guest.getVolumeId());
            assertThat(owner.publish().path().resolve("note")).hasContent("from the guest");
        }
    }

    @Test
    void aThirdNamespaceIsRefusedWhateverItWrites() {
        shareWith("partner:rw, stranger:rw");
        Volume guest = controller.create(guestClaim("partner", WRITER));

        assertDenied(Sharing.SHARE_WITH, () -> controller.create(guestClaim("bystander", READER)));
        assertDenied("allowedNamespaces", () -> controller.create(guestClaim("stranger", READER)));
        assertDenied("allowedNamespaces", podOf("stranger", guest, READER)::publish);
        assertDenied(Sharing.SHARE_WITH, podOf("bystander", guest, READER)::publish);
        assertDenied(Sharing.SHARE_WITH, TestPod.of(node, volume, READER).in("bystander", Map.of())::publish);

        // Consent to one claim opens no other volume, and the SLA's own namespace needs consent like any other.
        String other = cluster.createVolume();
        assertDenied(
                Sharing.SHARE_WITH,
                TestPod.of(node, other, READER).in("partner", guest.getVolumeContextMap())::publish);
        String partners =
                controller.create(controller.claim("partner", "own", WRITER, 1)).getVolumeId();
        assertDenied(Sharing.SHARE_WITH, TestPod.of(node, partners, READER)::publish);
    }

    @Test
    void aGatewayHasTheRightsOfItsExportsNamespaceAndNoOtherPodCanBorrowThem() throws IOException {
        String borrowed = Names.guestHandle(Ids.random(), volume);
        TestPod pod = TestPod.of(node, borrowed, WRITER);
        Map<String, String> forTheOwner = Map.of(VolumeExport.NAMESPACE_ATTRIBUTE, "acme");

        assertDenied(Sharing.SHARE_WITH, pod.in("partner", forTheOwner)::publish);
        assertDenied("allowedNamespaces", pod.in("stowage", Map.of())::publish);
        assertDenied(
                "allowedNamespaces", pod.in("stowage", Map.of(VolumeExport.NAMESPACE_ATTRIBUTE, "stranger"))::publish);
        assertDenied(
                Sharing.SHARE_WITH, pod.in("stowage", Map.of(VolumeExport.NAMESPACE_ATTRIBUTE, "partner"))::publish);

        try (TestPod gateway = pod.in("stowage", forTheOwner).start()) {
            Files.writeString(gateway.path().resolve("note"), "from an office");
        }
        controller.delete(borrowed);
        try (TestPod owner = TestPod.of(node, volume, WRITER).start()) {
            assertThat(owner.path().resolve("note")).hasContent("from an office");
        }
    }

    @Test
    void aGuestCanNeitherCopyNorGrowTheVolume() {
        shareWith("partner");
        assertDenied("read-only", () -> controller.create(guestClaim("partner", WRITER)));
        String guest = controller.create(guestClaim("partner", READER)).getVolumeId();

        assertDenied("guest", () -> controller.expand(guest, READER, 2L << 30));
        for (String id : List.of(guest, volume)) {
            assertDenied("Only", () -> controller.snapshot("partner", id));
            CreateVolumeRequest.Builder clone = controller.claim("partner", "copy", WRITER, 0);
            clone.getVolumeContentSourceBuilder().getVolumeBuilder().setVolumeId(id);
            assertDenied("Only", () -> controller.create(clone));
        }
        assertThatThrownBy(TestPod.of(node, controller.snapshot("acme", volume), READER)::stage)
                .hasMessageStartingWith("NOT_FOUND");
    }

    @Test
    void namesWhatIsWrongWithAGuestsClaim() {
        shareWith("partner:rw");
        assertThatThrownBy(() -> controller.create(guestClaim("partner", files(SINGLE_NODE_MULTI_WRITER))))
                .hasMessageContaining("ReadWriteMany");
        assertThatThrownBy(() -> controller.create(guestClaim("partner", block(MULTI_NODE_READER_ONLY))))
                .hasMessageContaining("volumeMode");
        assertThatThrownBy(() -> controller.create(guestClaim("partner", WRITER)
                        .setCapacityRange(CapacityRange.newBuilder().setRequiredBytes(2L << 30))))
                .hasMessageStartingWith("OUT_OF_RANGE");

        String once = claim + "-once";
        cluster.bind("acme", once, once, cluster.createVolume(), "ReadWriteOnce");
        cluster.annotate("acme", once, Sharing.SHARE_WITH, "partner:rw");
        Map.of(
                        "acme/" + once,
                        "single node",
                        claim,
                        "namespace/name",
                        "acme/..",
                        "shares no claim",
                        "acme/missing",
                        "shares no claim")
                .forEach((source, words) -> {
                    cluster.annotate("partner", claim, Sharing.SHARE_FROM, source);
                    assertThatThrownBy(() -> controller.create(controller.claim("partner", claim, WRITER, 1)))
                            .hasMessageContaining(words);
                });
    }
}
