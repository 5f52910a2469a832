package dev.stowage.operator;

import static dev.stowage.operator.Cluster.CEPH;
import static dev.stowage.operator.Cluster.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.ObjectMapper;
import dev.stowage.ceph.Mutation;
import dev.stowage.ceph.ObjectId;
import dev.stowage.ceph.ObjectStore;
import dev.stowage.ceph.ObjectStoreException;
import dev.stowage.crds.Rate;
import dev.stowage.crds.StorageSLAStatus;
import dev.stowage.crds.StorageSLAStatus.BestEffortUpload;
import dev.stowage.volume.Volumes;
import dev.stowage.volume.catalog.Layout;
import dev.stowage.volume.catalog.Rates;
import dev.stowage.volume.catalog.VolumeRecord;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class ChangeTest extends Scenario {
    @Test
    void aNodeThatStaysDownIsReplacedAndItsPoolServesMeanwhile() {
        createNetwork();
        createSla("media", "10Mbps", "allowedNodes: [a, b]", "chunks: 1");
        String store = awaitReady("media").storeId();
        setVolumes(store, "pvc-1");
        Layout.Group group = groups(store).getFirst();
        ObjectId id = new ObjectId(group.pool(), "block");
        ObjectStore objects = admin.objects(store);
        ObjectStoreException.await(objects.mutate(id, new Mutation.Replace(MemorySegment.ofArray(new byte[] {1}))));
        String primary = group.hosts().getFirst();
        CEPH.stopOsd(primary);
        try {
            edit(sla("media"), "allowedNodes", "[a, b, c]");
            expect(sla("media"), "Degraded=True/StorageNodeDown", primary, "at risk the downloadRate of east");
            assertThat(groups(store)).containsExactly(group);
            ObjectStoreException.await(objects.mutate(id, new Mutation.Append(MemorySegment.ofArray(new byte[] {2}))));
            byte[] read = new byte[2];
            ObjectStoreException.await(objects.read(id, 0, MemorySegment.ofArray(read), primary));
            assertThat(read).containsExactly(1, 2);

            stopOperator();
            replaceAfter = Duration.ZERO;
            startOperator();
            eventually(() ->
                    assertThat(groups(store).getFirst().hosts()).hasSize(2).doesNotContain(primary));
            expect(sla("media"), "Degraded=True/StorageNodeDown", "moving");
        } finally {
            CEPH.startOsd(primary);
            setVolumes(store);
        }
    }

    @Test
    void readsGoToTheReservedFallbackWhileTheirSourceIsDown() {
        createNetwork();
        edit(network(), "links/1/cost", "3");
        edit(network(), "links/2/cost", "2");
        createSla("media", "10Mbps", "replicas: 3", "chunks: 1", "tolerateNodeFailures: 1");
        StorageSLAStatus status = awaitReady("media");
        String store = status.storeId();
        assertThat(status.chunks().getFirst().sources()).containsExactly(new StorageSLAStatus.Source("east", "a", "c"));
        // Ceph by itself would turn to the next member listed.
        assertThat(status.chunks().getFirst().nodes()).containsExactly("a", "b", "c");
        setVolumes(store, "pvc-1");
        String pool = groups(store).getFirst().pool();
        ObjectStore objects = admin.objects(store);
        List<ObjectId> blocks = IntStream.range(0, 16)
                .mapToObj(i -> new ObjectId(pool, "block" + i))
                .toList();
        MemorySegment bytes = MemorySegment.ofArray(new byte[64 << 10]);
        blocks.forEach(id -> ObjectStoreException.await(objects.mutate(id, new Mutation.Replace(bytes))));
        ObjectStoreException.await(objects.settle(pool));
        Supplier<String> source = () -> groups(store).getFirst().sources().get("east");

        CEPH.stopOsd("host-a");
        try {
            expect(sla("media"), "Degraded=True/StorageNodeDown", "The rates hold");
            eventually(() -> {
                long before = bytesServedBy("host-c");
                blocks.forEach(id -> ObjectStoreException.await(objects.read(id, 0, bytes, source.get())));
                assertThat(bytesServedBy("host-c") - before).isGreaterThanOrEqualTo(blocks.size() * bytes.byteSize());
            });
        } finally {
            CEPH.startOsd("host-a");
            setVolumes(store);
        }
        eventually(() -> assertThat(source.get()).isEqualTo("host-a"));
    }

    @Test
    void aStorageNodeThatShrinksNamesTheSlasThatItNoLongerCovers() {
        createNetwork();
        createSla("media", "10Mbps", "allowedNodes: [a, b]", "chunks: 1");
        createSla("other", "10Mbps", "allowedNodes: [b, c]", "chunks: 1");
        awaitReady("media");
        awaitReady("other");

        edit(network(), "storageNodes/0/capacity", "512Mi");
        expect(sla("media"), "Degraded=True/NetworkOverbooked", "the capacity of a (1Gi reserved of 512Mi)");
        expect(network(), "Covered=False", "covers acme/media.");

        edit(network(), "storageNodes/0/capacity", "1Gi");
        edit(network(), "storageNodes/1/throughput", "1Mbps");
        edit(network(), "storageNodes/2/throughput", "1Mbps");
        expect(sla("other"), "Degraded=True/NetworkOverbooked", "the throughput of ", "of 1Mbps");
        expect(network(), "Covered=False", "acme/other");

        edit(network(), "storageNodes/1/throughput", "20Mbps");
        edit(network(), "storageNodes/2/throughput", "20Mbps");
        expect(network(), "Covered=True");
        expect(sla("media"), "Degraded=False");
        expect(sla("other"), "Degraded=False");
    }

    @Test
    void drainingMovesAnUnmountedVolumeOrSaysThatNothingFits() {
        stopOperator();
        janitorPause = Duration.ofMillis(500);
        startOperator();
        createNetwork();
        createSla("media", "10Mbps", "allowedNodes: [a, b]", "chunks: 1");
        String store = awaitReady("media").storeId();
        String oldPool = groups(store).getFirst().pool();
        Volumes volumes = new Volumes(admin.objects(store), admin.catalogPool());
        VolumeRecord volume = volumes.create("pvc-1", "acme", 1 << 20);
        try {
            edit(network(), "storageNodes/0/drain", "true");
            expect(sla("media"), "Degraded=True/NoReplacement", "leave a");
            awaitReady("media");

            edit(sla("media"), "allowedNodes", "[a, b, c]");
            expect(sla("media"), "Degraded=False");
            assertThat(volumes.store().layouts()).hasSize(1);
            assertThat(groups(store).getFirst().hosts()).containsExactlyInAnyOrder("host-b", "host-c");
            eventually(() -> assertThat(namesIn("osd pool ls")).doesNotContain(oldPool));
        } finally {
            volumes.delete(volume.id());
        }
    }

    @Test
    void aChangedRuleOrPoolIsPutBack() {
        createNetwork();
        createSla("media", "10Mbps", "allowedNodes: [a, b]", "chunks: 1");
        String store = awaitReady("media").storeId();
        Layout.Group group = groups(store).getFirst();
        stopOperator();
        admin.repair(group.pool(), List.of("host-c", "host-b", "host-a"));
        startOperator();
        eventually(() -> assertThat(monitors.send("osd map", Map.of("pool", group.pool(), "object", "x"))
                        .json()
                        .get("up")
                        .valueStream()
                        .map(osd -> CEPH.hosts().get(osd.asInt())))
                .isEqualTo(group.hosts()));
        assertThat(groups(store)).containsExactly(group);
    }

    @Test
    void bestEffortRatesShrinkAsOthersReserve() {
        createNetwork();
        createSla("media", "10Mbps", "allowedNodes: [a, b]", "chunks: 1");
        String store = awaitReady("media").storeId();
        Supplier<Rates> east = () -> catalog(store).read().orElseThrow().rates().get("east");
        assertThat(east.get().download()).isEqualTo(10_000_000);
        assertThat(east.get().upload()).isBetween(70_000_000L, 100_000_000L);

        createSla("greedy", "1Gbps", "onOverload: ScaleDown");
        eventually(() -> assertThat(east.get().upload()).isBetween(450_000L, 900_000L));
        eventually(() -> assertThat(status("media").bestEffortUploads())
                .containsExactly(
                        new BestEffortUpload("east", Rate.format(east.get().upload() / 10_000 * 10_000))));
        edit(sla("media"), "sites/0/downloadRate", "5Mbps");
        sla("greedy").delete();
        edit(sla("media"), "sites/0/uploadRate", "7Mbps");
        eventually(() -> assertThat(east.get().upload()).isEqualTo(7_000_000));
        eventually(() -> assertThat(status("media").bestEffortUploads()).isEmpty());
    }

    @Test
    void aHigherDownloadRateWaitsForTheEndOfTheMove() {
        createNetwork();
        createSla("media", "50Mbps", "allowedNodes: [a, b]", "chunks: 1");
        String store = awaitReady("media").storeId();
        Supplier<Long> download =
                () -> catalog(store).read().orElseThrow().rates().get("east").download();
        setVolumes(store, "pvc-1");
        try {
            edit(sla("media"), "chunks", "2");
            edit(sla("media"), "sites/0/downloadRate", "180Mbps");
            expect(sla("media"), "Degraded=True/Moving");
            assertThat(download.get()).isEqualTo(50_000_000);
        } finally {
            setVolumes(store);
        }
        eventually(() -> assertThat(download.get()).isEqualTo(180_000_000));
    }

    @Test
    void aGrantThatNoLongerFitsIsReservedWhereItsTrafficGoes() {
        createNetwork();
        createSla("media", "50Mbps", "allowedNodes: [a, b]", "chunks: 1");
        StorageSLAStatus before = awaitReady("media");
        edit(network(), "links/-", "{from: hub, to: detour, capacity: 10Mbps, cost: 0.1}");
        edit(network(), "links/-", "{from: detour, to: east, capacity: 1Gbps, cost: 0.1}");
        expect(sla("media"), "Admitted=False/InsufficientBandwidth", "earlier grant stays");
        expect(sla("media"), "Degraded=True/NetworkOverbooked", "hub to detour");
        expect(network(), "Covered=False", "acme/media");
        assertThat(status("media").sites()).isEqualTo(before.sites());
        assertThat(status("media").reserved().links())
                .filteredOn(link -> link.from().equals("hub"))
                .containsExactly(new StorageSLAStatus.LinkLoad("hub", "detour", Rate.format(50_000_000)));

        edit(network(), "links/6/cost", "5");
        expect(sla("media"), "Degraded=False");
        assertThat(awaitReady("media").reserved()).isEqualTo(before.reserved());
    }

    @Test
    void aNodeWhoseOsdsAreGoneStopsNoSla() {
        createNetwork();
        createSla("stuck", "10Mbps", "allowedNodes: [a, c]", "chunks: 1");
        awaitReady("stuck");
        edit(network(), "storageNodes/-", "{name: gone, location: hub, crushBucket: host-gone, drain: true}");
        expect(network(), "Degraded=True/StorageNodeDown", "host-gone");
        String osd = "osd." + CEPH.osdId("host-c");
        CEPH.ceph("osd", "crush", "add-bucket", "shelf", "host");
        CEPH.ceph("osd", "crush", "move", osd, "host=shelf");
        try {
            expect(sla("stuck"), "Degraded=True/StorageNodeDown", "should leave c");
            createSla("media", "10Mbps");
            assertThat(awaitReady("media").chunks())
                    .allSatisfy(chunk -> assertThat(chunk.nodes()).containsExactlyInAnyOrder("a", "b"));
            expect(network(), "Ready=True");
        } finally {
            CEPH.ceph("osd", "crush", "move", osd, "host=host-c");
            CEPH.ceph("osd", "crush", "remove", "shelf");
        }
        expect(sla("stuck"), "Degraded=False");
    }

    private static long bytesServedBy(String host) throws IOException {
        return new ObjectMapper()
                .readTree(CEPH.ceph("tell", "osd." + CEPH.osdId(host), "perf", "dump", "osd"))
                .requiredAt("/osd/op_r_out_bytes")
                .asLong();
    }

    private List<Layout.Group> groups(String store) {
        return catalog(store).read().orElseThrow().layouts().getLast().groups();
    }
}
