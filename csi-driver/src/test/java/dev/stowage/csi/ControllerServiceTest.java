package dev.stowage.csi;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stowage.ceph.Credentials;
import dev.stowage.ceph.ObjectStore;
import dev.stowage.ceph.rados.RadosObjectStore;
import dev.stowage.csi.v1.CapacityRange;
import dev.stowage.csi.v1.ControllerExpandVolumeRequest;
import dev.stowage.csi.v1.ControllerGrpc;
import dev.stowage.csi.v1.CreateSnapshotRequest;
import dev.stowage.csi.v1.CreateVolumeRequest;
import dev.stowage.csi.v1.DeleteSnapshotRequest;
import dev.stowage.csi.v1.DeleteVolumeRequest;
import dev.stowage.csi.v1.GetCapacityRequest;
import dev.stowage.csi.v1.Snapshot;
import dev.stowage.csi.v1.ValidateVolumeCapabilitiesRequest;
import dev.stowage.csi.v1.ValidateVolumeCapabilitiesResponse;
import dev.stowage.csi.v1.Volume;
import dev.stowage.csi.v1.VolumeCapability;
import dev.stowage.csi.v1.VolumeCapability.AccessMode.Mode;
import dev.stowage.csi.v1.VolumeContentSource;
import dev.stowage.localceph.LocalCeph;
import dev.stowage.volume.Volumes;
import dev.stowage.volume.catalog.Catalog;
import dev.stowage.volume.catalog.Ids;
import dev.stowage.volume.catalog.Layout;
import dev.stowage.volume.catalog.StoreRecord;
import dev.stowage.volume.catalog.Tenancy;
import dev.stowage.volume.catalog.VolumeRecord;
import io.grpc.Grpc;
import io.grpc.InsecureChannelCredentials;
import io.grpc.ManagedChannel;
import io.grpc.Status;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The controller over its unix socket, on real Ceph. */
class ControllerServiceTest {
    private static final String POOL = "controller";
    private static final long GIB = 1L << 30;
    private static Credentials credentials;

    private final String store = Ids.random();
    private ObjectStore objects;
    private CsiServer server;
    private ManagedChannel channel;
    private ControllerGrpc.ControllerBlockingStub controller;

    @BeforeAll
    static void startCeph() {
        LocalCeph ceph = LocalCeph.shared();
        ceph.createPool(POOL);
        credentials = new Credentials(ceph.monitors(), "admin", ceph.adminKey());
    }

    @BeforeEach
    void start(@TempDir Path folder) throws IOException {
        objects = RadosObjectStore.connect(credentials, store);
        new Catalog(objects, POOL)
                .createIfAbsent(StoreRecord.of(
                        store,
                        new Tenancy("backbone", "acme", "media", List.of("partner"), 3 * GIB),
                        List.of(new Layout.Group(POOL, 1, List.of("host-a"), Map.of()))));
        Path socket = folder.resolve("csi.sock");
        server = CsiServer.start(socket, "1.2.3", new ControllerService(id -> new StoreAccess(id, credentials, POOL)));
        channel = Grpc.newChannelBuilder("unix://" + socket, InsecureChannelCredentials.create())
                .build();
        controller = ControllerGrpc.newBlockingStub(channel);
    }

    @AfterEach
    void stop() {
        channel.shutdownNow();
        server.close();
        objects.close();
    }

    private static VolumeCapability capability(Mode mode, String... options) {
        return VolumeCapability.newBuilder()
                .setMount(VolumeCapability.MountVolume.newBuilder().addAllMountFlags(List.of(options)))
                .setAccessMode(VolumeCapability.AccessMode.newBuilder().setMode(mode))
                .build();
    }

    private static VolumeCapability block(Mode mode) {
        return capability(mode).toBuilder()
                .setBlock(VolumeCapability.BlockVolume.getDefaultInstance())
                .build();
    }

    private long capacity() {
        return controller
                .getCapacity(GetCapacityRequest.newBuilder()
                        .putParameters("store", store)
                        .build())
                .getAvailableCapacity();
    }

    private long expand(String id, long required, long limit) {
        return controller
                .controllerExpandVolume(ControllerExpandVolumeRequest.newBuilder()
                        .setVolumeId(id)
                        .setCapacityRange(CapacityRange.newBuilder()
                                .setRequiredBytes(required)
                                .setLimitBytes(limit))
                        .build())
                .getCapacityBytes();
    }

    private Snapshot snapshot(String name, String namespace, String source) {
        return controller
                .createSnapshot(CreateSnapshotRequest.newBuilder()
                        .setName(name)
                        .setSourceVolumeId(source)
                        .putParameters(Snapshots.NAMESPACE_PARAMETER, namespace)
                        .build())
                .getSnapshot();
    }

    private CreateVolumeRequest.Builder restore(String name, String namespace, long bytes, Snapshot snapshot) {
        CreateVolumeRequest.Builder request = claim(name, namespace, bytes);
        request.getVolumeContentSourceBuilder().getSnapshotBuilder().setSnapshotId(snapshot.getSnapshotId());
        return request;
    }

    private void deleteSnapshot(String id) {
        var _ = controller.deleteSnapshot(
                DeleteSnapshotRequest.newBuilder().setSnapshotId(id).build());
    }

    private List<VolumeRecord> records() {
        return new Catalog(objects, POOL).read().orElseThrow().volumes();
    }

    private CreateVolumeRequest.Builder claim(String name, String namespace, long bytes) {
        return CreateVolumeRequest.newBuilder()
                .setName(name)
                .setCapacityRange(CapacityRange.newBuilder().setRequiredBytes(bytes))
                .addVolumeCapabilities(capability(Mode.MULTI_NODE_MULTI_WRITER))
                .putParameters("store", store)
                .putParameters(Claim.NAME_PARAMETER, "footage")
                .putParameters(Claim.NAMESPACE_PARAMETER, namespace);
    }

    private Volume create(CreateVolumeRequest.Builder request) {
        return controller.createVolume(request.build()).getVolume();
    }

    private void delete(String id) {
        var _ = controller.deleteVolume(
                DeleteVolumeRequest.newBuilder().setVolumeId(id).build());
    }

    private ValidateVolumeCapabilitiesResponse validate(String id, VolumeCapability capability) {
        return controller.validateVolumeCapabilities(ValidateVolumeCapabilitiesRequest.newBuilder()
                .setVolumeId(id)
                .addVolumeCapabilities(capability)
                .build());
    }

    private static void assertRefused(Status.Code code, String words, ThrowingCallable call) {
        assertThatThrownBy(call).hasMessageStartingWith(code.name()).hasMessageContaining(words);
    }

    @Test
    void createsOnceAndDeletesEveryObject() {
        Volume volume = create(claim("pvc-1", "acme", 1_000_000_000));
        assertThat(volume.getCapacityBytes()).isEqualTo(1_000_000_000);
        assertThat(volume.getAccessibleTopology(0).getSegmentsMap())
                .isEqualTo(Map.of("store.stowage.dev/" + store, "true"));
        assertThat(create(claim("pvc-1", "acme", 1))).isEqualTo(volume);
        assertRefused(Status.Code.ALREADY_EXISTS, "pvc-1", () -> create(claim("pvc-1", "acme", 2 * GIB)));
        assertRefused(Status.Code.ALREADY_EXISTS, "pvc-1", () -> create(claim("pvc-1", "partner", 1)));

        assertThat(new Catalog(objects, POOL)
                        .read()
                        .orElseThrow()
                        .volumes()
                        .getFirst()
                        .claim())
                .isEqualTo("footage");

        String id = volume.getVolumeId();
        assertThat(validate(id, capability(Mode.MULTI_NODE_READER_ONLY)).hasConfirmed())
                .isTrue();
        assertThat(validate(id, capability(Mode.MULTI_NODE_SINGLE_WRITER)).hasConfirmed())
                .isFalse();

        delete(id);
        delete(id);
        delete("never-a-handle");
        assertRefused(Status.Code.NOT_FOUND, "no volume", () -> validate(id, capability(Mode.SINGLE_NODE_WRITER)));
        List<String> left = new ArrayList<>();
        objects.list(POOL, left::add);
        assertThat(left).containsExactly("store");
    }

    @Test
    void keepsToTheSlasNamespacesAndCapacity() {
        assertRefused(Status.Code.PERMISSION_DENIED, "allowedNamespaces", () -> create(claim("a", "stranger", 1)));
        assertThat(create(claim("b", "partner", 2 * GIB)).getCapacityBytes()).isEqualTo(2 * GIB);
        assertRefused(Status.Code.RESOURCE_EXHAUSTED, "capacity", () -> create(claim("c", "acme", GIB + 1)));
        assertThat(create(claim("c", "acme", GIB)).getCapacityBytes()).isEqualTo(GIB);
        assertRefused(
                Status.Code.FAILED_PRECONDITION,
                "StorageSLA",
                () -> create(claim("d", "acme", 1).putParameters("store", Ids.random())));
    }

    @Test
    void claimsGetTheirExactSizeFromWhatTheSlaHasLeft() {
        for (long bytes : List.of(1_000_000_000L, GIB, 1L)) {
            long before = capacity();
            assertThat(create(claim("pvc-" + bytes, "acme", bytes)).getCapacityBytes())
                    .isEqualTo(bytes);
            assertThat(capacity()).isEqualTo(before - bytes);
        }
        CreateVolumeRequest.Builder disk =
                claim("disk", "acme", 1).setVolumeCapabilities(0, block(Mode.SINGLE_NODE_WRITER));
        disk.getCapacityRangeBuilder().setLimitBytes(511);
        assertRefused(Status.Code.OUT_OF_RANGE, "512", () -> create(disk));
        disk.getCapacityRangeBuilder().setLimitBytes(0);
        assertThat(create(disk).getCapacityBytes()).isEqualTo(512);
    }

    @Test
    void expandsWithinTheSlaAndNeverShrinks() {
        String id = create(claim("a", "acme", GIB)).getVolumeId();
        assertThat(expand(id, 2 * GIB, 0)).isEqualTo(2 * GIB);
        assertThat(expand(id, GIB, 0)).isEqualTo(2 * GIB);
        assertRefused(Status.Code.OUT_OF_RANGE, "shrink", () -> expand(id, GIB, GIB));
        assertRefused(Status.Code.RESOURCE_EXHAUSTED, "capacity", () -> expand(id, 3 * GIB + 1, 0));
        assertThat(capacity()).isEqualTo(GIB);
    }

    @Test
    void aSnapshotServesItsOwnerAloneAndOutlivesItsSource() {
        String source = create(claim("source", "acme", 1000)).getVolumeId();
        Snapshot snapshot = snapshot("daily", "acme", source);
        assertThat(snapshot.getSizeBytes()).isEqualTo(1000);
        for (String other : List.of("partner", "stranger")) {
            assertRefused(Status.Code.PERMISSION_DENIED, other, () -> snapshot("stolen", other, source));
            assertRefused(Status.Code.PERMISSION_DENIED, other, () -> snapshot("daily", other, source));
            assertRefused(Status.Code.PERMISSION_DENIED, other, () -> create(restore("stolen", other, 1000, snapshot)));
        }
        assertRefused(Status.Code.OUT_OF_RANGE, "1000", () -> create(restore("small", "acme", 999, snapshot)));
        assertRefused(Status.Code.ALREADY_EXISTS, "source", () -> create(restore("source", "acme", 1000, snapshot)));
        Snapshot elsewhere = snapshot.toBuilder()
                .setSnapshotId(Ids.random() + "-" + Ids.random())
                .build();
        assertRefused(
                Status.Code.INVALID_ARGUMENT,
                "another StorageSLA",
                () -> create(restore("far", "acme", 1000, elsewhere)));

        delete(snapshot.getSnapshotId());
        deleteSnapshot(source);
        assertThat(records()).hasSize(2);

        delete(source);
        assertThat(snapshot("daily", "acme", source)).isEqualTo(snapshot);
        Volume restored = create(restore("restored", "acme", 2000, snapshot));
        deleteSnapshot(snapshot.getSnapshotId());
        assertThat(create(restore("restored", "acme", 2000, snapshot))).isEqualTo(restored);
        delete(restored.getVolumeId());
        assertThat(capacity()).isEqualTo(3 * GIB);
    }

    @Test
    void aSnapshotThatDoesNotFitIsRefusedForGood() {
        String source = create(claim("source", "acme", 1)).getVolumeId();
        List<VolumeRecord> full = Stream.concat(
                        records().stream(),
                        Stream.generate(Ids::random)
                                .map(id ->
                                        new VolumeRecord(id, id, "acme", "", id, 1, 1, VolumeRecord.State.READY, 1, 0)))
                .limit(Volumes.MOST_VOLUMES)
                .toList();
        new Catalog(objects, POOL).update(record -> record.withVolumes(full));
        assertThat(capacity()).isZero();
        assertRefused(Status.Code.FAILED_PRECONDITION, "4096", () -> snapshot("daily", "acme", source));
    }

    @Test
    void finishesWhatAKilledControllerLeftHalfDone() {
        Catalog catalog = new Catalog(objects, POOL);
        VolumeRecord begun = new VolumeRecord(
                Ids.random(), "a", "acme", "footage", Ids.random(), 1, GIB, VolumeRecord.State.CREATING, 1, 0);
        catalog.update(record -> record.withVolumes(List.of(begun)));
        String id = create(claim("a", "acme", GIB)).getVolumeId();
        assertThat(records()).containsExactly(begun.withState(VolumeRecord.State.READY));

        catalog.update(record -> record.withVolumes(List.of(begun.withState(VolumeRecord.State.DELETING))));
        delete(id);
        assertThat(records()).isEmpty();
    }

    @Test
    void neverStoresInTheClearWhatTheClassPromisesToEncrypt() {
        assertRefused(
                Status.Code.FAILED_PRECONDITION,
                "spec.encryption",
                () -> create(claim("a", "acme", 1).putParameters("encrypted", "true")));
    }

    @Test
    void namesWhatIsWrongWithARequest() {
        Map<String, CreateVolumeRequest.Builder> requests = Map.of(
                "name",
                claim("", "acme", 1),
                "--extra-create-metadata",
                claim("a", "", 1),
                "required_bytes",
                claim("a", "acme", -1),
                "\"store\"",
                claim("a", "acme", 1).putParameters("store", "../x"),
                "\"pool\"",
                claim("a", "acme", 1).putParameters("pool", "x"),
                "dataSource",
                claim("a", "acme", 1).setVolumeContentSource(VolumeContentSource.getDefaultInstance()),
                "\"secret=...\"",
                claim("a", "acme", 1).addVolumeCapabilities(capability(Mode.SINGLE_NODE_WRITER, "ro,secret=1")),
                "volumeMode",
                claim("a", "acme", 1).setVolumeCapabilities(0, block(Mode.MULTI_NODE_MULTI_WRITER)),
                "\"encrypted\"",
                claim("a", "acme", 1).putParameters("encrypted", "yes"));
        requests.forEach((words, request) -> assertRefused(Status.Code.INVALID_ARGUMENT, words, () -> create(request)));
        assertThat(new Catalog(objects, POOL).read().orElseThrow().volumes()).isEmpty();
    }
}
