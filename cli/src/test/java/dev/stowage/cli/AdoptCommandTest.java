package dev.stowage.cli;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stowage.cache.PageCache;
import dev.stowage.ceph.Credentials;
import dev.stowage.ceph.admin.CephAdmin;
import dev.stowage.crds.StorageSLA;
import dev.stowage.localceph.LocalCeph;
import dev.stowage.volume.Host;
import dev.stowage.volume.Mount;
import dev.stowage.volume.Volumes;
import dev.stowage.volume.catalog.Catalog;
import dev.stowage.volume.catalog.Ids;
import dev.stowage.volume.catalog.Layout;
import dev.stowage.volume.catalog.StoreIndex;
import dev.stowage.volume.catalog.StoreRecord;
import dev.stowage.volume.catalog.Tenancy;
import dev.stowage.volume.catalog.VolumeRecord;
import io.fabric8.kubernetes.api.model.PersistentVolumeSpec;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The decisions, on real Ceph. The end-to-end tests read the data afterwards. */
class AdoptCommandTest {
    private static final LocalCeph CEPH = LocalCeph.shared();
    private static final String CLAIM =
            "{apiVersion: v1, kind: PersistentVolumeClaim, metadata: {namespace: heir, name: disk}, spec: {storageClassName: heir.media, volumeMode: Block, accessModes: [ReadWriteOncePod], resources: {requests: {storage: %s}}}}";
    private static final String SLA =
            "{apiVersion: stowage.dev/v1alpha1, kind: StorageSLA, metadata: {namespace: heir, name: media}, spec: {network: inherited, capacity: 1Gi%s}}";

    private final String store = Ids.random();
    private final CephAdmin admin = new CephAdmin(
            new Credentials(CEPH.monitors(), "admin", CEPH.adminKey()), "inherited", Duration.ofSeconds(60));
    private final StoreIndex index = new StoreIndex(admin.objects(StoreIndex.NAMESPACE), admin.catalogPool());
    private FakeCluster cluster;

    @BeforeEach
    void leaveAStoreBehind(@TempDir Path folder) {
        admin.ensureCatalogPool(CEPH.hosts());
        index.register(new StoreIndex.Entry(store, "earlier", "heir", "media"));
        new Catalog(admin.objects(store), admin.catalogPool())
                .createIfAbsent(StoreRecord.of(
                                store,
                                new Tenancy("inherited", "heir", "media", List.of(), 1L << 30),
                                List.of(new Layout.Group(admin.catalogPool(), 1, CEPH.hosts(), Map.of())))
                        .withVolumes(List.of(
                                volume("pvc-old", "disk", VolumeRecord.State.READY),
                                volume("pvc-new", "disk", VolumeRecord.State.READY),
                                volume("pvc-going", "gone", VolumeRecord.State.DELETING))));
        cluster = new FakeCluster(folder);
        cluster.createCephSecret("vault", "admin", CEPH.adminKey());
        cluster.create("""
                {apiVersion: v1, kind: Namespace, metadata: {name: heir}}
                {apiVersion: stowage.dev/v1alpha1, kind: StorageNetwork, metadata: {name: inherited}, spec: {ceph: {secretRef: {namespace: vault, name: ceph}}}}
                """);
    }

    @AfterEach
    void stop() {
        index.remove(store);
        admin.close();
        cluster.close();
    }

    @Test
    void theNewestVolumeGetsTheClaimAndTheEarlierKeyIsRevoked() {
        Credentials earlier = admin.ensureKey(store);
        cluster.create(SLA.formatted("") + "\n" + CLAIM.formatted("1Mi"));

        assertThat(cluster.run("", "volume", "adopt", "--dry-run").out())
                .contains("would adopt", "pvc-new: claim heir/disk");
        assertNothingChanged();

        assertThat(cluster.run("", "volume", "adopt").exitCode()).isZero();
        assertThat(index.list())
                .map(StoreIndex.Entry::slaUid)
                .containsExactly(cluster.client
                        .resources(StorageSLA.class)
                        .inNamespace("heir")
                        .withName("media")
                        .get()
                        .getMetadata()
                        .getUid());
        assertThat(admin.ensureKey(store)).isNotEqualTo(earlier);
        assertThat(catalog(store).read().orElseThrow().volumes())
                .map(VolumeRecord::name)
                .containsExactly("pvc-old", "pvc-new");
        assertThat(cluster.client
                        .persistentVolumes()
                        .withName("pvc-new")
                        .get()
                        .getSpec()
                        .getClaimRef()
                        .getUid())
                .isNotNull()
                .isEqualTo(cluster.client
                        .persistentVolumeClaims()
                        .inNamespace("heir")
                        .withName("disk")
                        .get()
                        .getMetadata()
                        .getUid());
        assertThat(cluster.client.persistentVolumes().list().getItems())
                .map(volume -> volume.getMetadata().getName() + " " + describe(volume.getSpec()))
                .containsExactlyInAnyOrder(
                        "pvc-new disk [ReadWriteOncePod] Block Retain", "pvc-old pvc-old [ReadWriteMany] null Retain");

        assertThat(cluster.run("", "volume", "adopt", "heir/media").exitCode()).isZero();
        assertThat(cluster.writes).isEmpty();
    }

    @Test
    void aStoreIsLeftWholeWhileItsSlaOrAClaimDoesNotFit() {
        assertLeft("Apply that StorageSLA, with the network inherited and a capacity of 1Gi.");

        cluster.create(SLA.formatted(", encryption: {secretRef: {name: a, key: b}}"));
        assertLeft("spec.encryption must be absent");

        cluster.client
                .resources(StorageSLA.class)
                .inNamespace("heir")
                .withName("media")
                .delete();
        cluster.create(SLA.formatted("") + "\n" + CLAIM.formatted("2Mi"));
        assertLeft("The claim heir/disk asks for 2Mi");
    }

    @Test
    void aMountedStoreIsTakenOnlyWhenAskedAndThenKeepsItsKey(@TempDir Path state) {
        Credentials earlier = admin.ensureKey(store);
        cluster.create(SLA.formatted(""));
        Volumes volumes = new Volumes(admin.objects(store), admin.catalogPool());
        Mount mount = volumes.mount(
                volumes.create("pvc-live", "heir", "live", 1 << 20).id(),
                Host.of("elsewhere", state, PageCache.none()),
                "",
                _ -> {});
        try {
            assertLeft("A volume of the store " + store + " is mounted.");
            assertThat(cluster.run("", "volume", "adopt", "--in-use").out()).contains("adopted the store", "key: kept");
            assertThat(admin.ensureKey(store)).isEqualTo(earlier);
        } finally {
            mount.close();
        }
    }

    @Test
    void ofSeveralStoresAPersonChooses() {
        String later = Ids.random();
        StoreRecord first = catalog(store).read().orElseThrow();
        index.register(new StoreIndex.Entry(later, "later", "heir", "media"));
        catalog(later)
                .createIfAbsent(StoreRecord.of(
                                later,
                                first.tenancy(),
                                first.layouts().getLast().groups())
                        .withVolumes(List.of(volume("pvc-later", "disk", VolumeRecord.State.READY))));
        cluster.create(SLA.formatted(""));
        try {
            assertThat(cluster.run("", "volume", "adopt").err()).contains("several stores: " + store + ", " + later);
            assertThat(cluster.writes).isEmpty();
            assertThat(cluster.run("", "volume", "adopt", "--store", later).out())
                    .contains("pvc-later: claim heir/disk")
                    .doesNotContain("pvc-new");
        } finally {
            index.remove(later);
        }
    }

    private Catalog catalog(String id) {
        return new Catalog(admin.objects(id), admin.catalogPool());
    }

    private void assertLeft(String why) {
        Cli run = cluster.run("", "volume", "adopt");
        assertThat(run.err()).contains("heir/media: not adopted. " + why);
        assertThat(run.exitCode()).isOne();
        assertNothingChanged();
    }

    private void assertNothingChanged() {
        assertThat(cluster.writes).isEmpty();
        assertThat(index.list()).map(StoreIndex.Entry::slaUid).containsExactly("earlier");
    }

    private static String describe(PersistentVolumeSpec spec) {
        return "%s %s %s %s"
                .formatted(
                        spec.getClaimRef().getName(),
                        spec.getAccessModes(),
                        spec.getVolumeMode(),
                        spec.getPersistentVolumeReclaimPolicy());
    }

    private static VolumeRecord volume(String name, String claim, VolumeRecord.State state) {
        return new VolumeRecord(Ids.random(), name, "heir", claim, Ids.random(), 1, 1 << 20, state, 1, 0);
    }
}
