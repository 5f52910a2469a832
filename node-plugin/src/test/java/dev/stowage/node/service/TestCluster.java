package dev.stowage.node.service;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stowage.cache.PeerCertificates;
import dev.stowage.ceph.Credentials;
import dev.stowage.ceph.ObjectStore;
import dev.stowage.ceph.rados.RadosObjectStore;
import dev.stowage.crds.Names;
import dev.stowage.localceph.LocalCeph;
import dev.stowage.volume.Volumes;
import dev.stowage.volume.catalog.Catalog;
import dev.stowage.volume.catalog.Ids;
import dev.stowage.volume.catalog.Layout;
import dev.stowage.volume.catalog.StoreRecord;
import dev.stowage.volume.catalog.Tenancy;
import dev.stowage.volume.catalog.VolumeHandle;
import io.fabric8.kubernetes.api.model.NodeBuilder;
import io.fabric8.kubernetes.api.model.PersistentVolumeBuilder;
import io.fabric8.kubernetes.api.model.PersistentVolumeClaim;
import io.fabric8.kubernetes.api.model.PersistentVolumeClaimBuilder;
import io.fabric8.kubernetes.api.model.PodBuilder;
import io.fabric8.kubernetes.api.model.SecretBuilder;
import io.fabric8.kubernetes.api.model.storage.StorageClassBuilder;
import io.fabric8.kubernetes.client.KubernetesClient;
import io.fabric8.kubernetes.client.server.mock.KubernetesCrudDispatcher;
import io.fabric8.kubernetes.client.server.mock.KubernetesMockServer;
import io.fabric8.mockwebserver.Context;
import io.fabric8.mockwebserver.MockWebServer;
import java.net.InetAddress;
import java.time.Duration;
import java.time.Instant;
import java.util.Base64;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.UnaryOperator;
import java.util.logging.Level;
import java.util.logging.Logger;

/** One store on real Ceph, and a mock API server that holds what the operator would keep for it. */
final class TestCluster implements AutoCloseable {
    static final long VOLUME_BYTES = 1L << 30;
    private static final Logger MOCK_LOG = Logger.getLogger(MockWebServer.class.getName());
    private static final String POOL = "node-service";

    final String store = Ids.random();
    final Credentials credentials;
    final KubernetesClient client;
    private final KubernetesMockServer api = new KubernetesMockServer(
            new Context(), new MockWebServer(), new HashMap<>(), new KubernetesCrudDispatcher(), false);
    private final ObjectStore objects;

    TestCluster() {
        LocalCeph ceph = LocalCeph.shared();
        ceph.createPool(POOL);
        credentials = new Credentials(ceph.monitors(), "admin", ceph.adminKey());
        objects = RadosObjectStore.connect(credentials, store);
        new Catalog(objects, POOL)
                .createIfAbsent(StoreRecord.of(
                        store,
                        new Tenancy("backbone", "acme", "media", List.of("partner", "bystander"), 100 * VOLUME_BYTES),
                        List.of(new Layout.Group(POOL, 1, List.of("host-a"), Map.of()))));
        MOCK_LOG.setLevel(Level.WARNING);
        api.init(InetAddress.getLoopbackAddress(), 0);
        client = api.createClient();
        addSecret(store, credentials.monitors());
        SecretBuilder certificates = new SecretBuilder()
                .withNewMetadata()
                .withNamespace("stowage")
                .withName(Names.PEER_TLS_SECRET)
                .endMetadata();
        PeerCertificates.issue(Instant.now(), Duration.ofDays(1))
                .files()
                .forEach((name, text) -> certificates.addToData(name, encode(text)));
        client.resource(certificates.build()).create();
        client.resource(new StorageClassBuilder()
                        .withNewMetadata()
                        .withName("acme.media")
                        .addToLabels(Names.STORE_LABEL, store)
                        .endMetadata()
                        .withProvisioner(Names.CSI_DRIVER)
                        .build())
                .create();
    }

    /** Gives the id of a store whose Ceph is elsewhere. */
    String addStoreAt(String monitors) {
        String id = Ids.random();
        addSecret(id, monitors);
        return id;
    }

    private void addSecret(String id, String monitors) {
        client.resource(new SecretBuilder()
                        .withNewMetadata()
                        .withNamespace("stowage")
                        .withName(Names.storeSecret(id))
                        .addToLabels(Names.STORE_LABEL, id)
                        .endMetadata()
                        .addToData(Names.SECRET_MONITORS, encode(monitors))
                        .addToData(Names.SECRET_USER_ID, encode(credentials.userId()))
                        .addToData(Names.SECRET_USER_KEY, encode(credentials.userKey()))
                        .addToData(Names.SECRET_CATALOG_POOL, encode(POOL))
                        .build())
                .create();
    }

    /** Makes a claim and the PersistentVolume that it is bound to. */
    void bind(String namespace, String claim, String volumeName, String handle, String... accessModes) {
        client.resource(new PersistentVolumeBuilder()
                        .withNewMetadata()
                        .withName(volumeName)
                        .endMetadata()
                        .withNewSpec()
                        .withAccessModes(accessModes)
                        .withNewClaimRef()
                        .withNamespace(namespace)
                        .withName(claim)
                        .endClaimRef()
                        .withNewCsi()
                        .withDriver(Names.CSI_DRIVER)
                        .withVolumeHandle(handle)
                        .endCsi()
                        .endSpec()
                        .build())
                .create();
        editClaim(
                namespace,
                claim,
                builder -> builder.editOrNewSpec().withVolumeName(volumeName).endSpec());
    }

    void annotate(String namespace, String claim, String key, String value) {
        editClaim(
                namespace,
                claim,
                builder -> builder.editMetadata().addToAnnotations(key, value).endMetadata());
    }

    /** Makes the claim if it is new. */
    private void editClaim(String namespace, String name, UnaryOperator<PersistentVolumeClaimBuilder> edit) {
        var claims = client.persistentVolumeClaims().inNamespace(namespace);
        PersistentVolumeClaim present = claims.withName(name).get();
        if (present == null) {
            claims.resource(edit.apply(new PersistentVolumeClaimBuilder()
                                    .withNewMetadata()
                                    .withName(name)
                                    .endMetadata())
                            .build())
                    .create();
        } else {
            claims.resource(edit.apply(new PersistentVolumeClaimBuilder(present))
                            .build())
                    .update();
        }
    }

    private static String encode(String text) {
        return Base64.getEncoder().encodeToString(text.getBytes(UTF_8));
    }

    String url() {
        return "http://127.0.0.1:" + api.getPort();
    }

    void addNode(String name, String address) {
        client.resource(new NodeBuilder()
                        .withNewMetadata()
                        .withName(name)
                        .addToLabels(Names.storeNodeLabel(store), "true")
                        .addToAnnotations(Names.siteAnnotation(store), "nyc")
                        .endMetadata()
                        .build())
                .create();
        client.resource(new PodBuilder()
                        .withNewMetadata()
                        .withNamespace("stowage")
                        .withName("agent-" + name)
                        .addToLabels("app.kubernetes.io/name", "stowage")
                        .addToLabels("app.kubernetes.io/component", "agent")
                        .endMetadata()
                        .withNewSpec()
                        .withNodeName(name)
                        .endSpec()
                        .withNewStatus()
                        .withPodIP(address)
                        .endStatus()
                        .build())
                .create();
    }

    String createVolume() {
        return new VolumeHandle(
                        store,
                        new Volumes(objects, POOL)
                                .create(Ids.random(), "acme", VOLUME_BYTES)
                                .id())
                .toString();
    }

    @Override
    public void close() {
        client.close();
        api.destroy();
        objects.close();
    }
}
