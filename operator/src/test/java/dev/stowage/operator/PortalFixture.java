package dev.stowage.operator;

import static dev.stowage.operator.Cluster.KUBE;
import static dev.stowage.operator.Cluster.NAMESPACE;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stowage.admission.Admission;
import dev.stowage.admission.AdmissionRequest;
import dev.stowage.admission.Grant;
import dev.stowage.admission.GroupBudget;
import dev.stowage.admission.Reservation;
import dev.stowage.admission.SiteRate;
import dev.stowage.admission.Statuses;
import dev.stowage.cache.PageCache;
import dev.stowage.ceph.memory.MemoryCluster;
import dev.stowage.crds.CacheReport;
import dev.stowage.crds.CacheStatus;
import dev.stowage.crds.Names;
import dev.stowage.crds.StorageSLA;
import dev.stowage.localceph.Folders;
import dev.stowage.operator.portal.Portal;
import dev.stowage.volume.Host;
import dev.stowage.volume.Mount;
import dev.stowage.volume.Volumes;
import dev.stowage.volume.catalog.Catalog;
import dev.stowage.volume.catalog.Ids;
import dev.stowage.volume.catalog.Layout;
import dev.stowage.volume.catalog.StoreRecord;
import dev.stowage.volume.catalog.Tenancy;
import dev.stowage.volume.catalog.VolumeHandle;
import dev.stowage.volume.fs.Caller;
import dev.stowage.volume.fs.FileSystem;
import dev.stowage.volume.meta.Inode;
import dev.stowage.volume.meta.Tree;
import io.fabric8.kubernetes.api.model.ConfigMapBuilder;
import io.fabric8.kubernetes.api.model.HasMetadata;
import io.fabric8.kubernetes.api.model.PersistentVolumeClaim;
import io.fabric8.kubernetes.api.model.authorization.v1.SubjectAccessReviewBuilder;
import io.fabric8.kubernetes.client.KubernetesClient;
import io.fabric8.kubernetes.client.dsl.base.PatchContext;
import io.fabric8.kubernetes.client.dsl.base.PatchType;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Base64;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;

/**
 * A portal with the chart's rights, on the real API server, with the example network and four tenants. No reconciler runs:
 * the solver's decisions and made-up reports of agents are written directly, and the one volume lies in memory.
 */
final class PortalFixture implements AutoCloseable {
    static final String HOSTILE = "<img src=x onerror=document.title='owned'>\"'&amp;";
    static final byte[] KEY = new byte[32];

    final Portal portal;
    final Volumes volumes;
    final VolumeHandle handle;

    /** The volume's only mount, which stays open. */
    final Mount mount;

    private final KubernetesClient operator = Cluster.operatorClient(_ -> {});
    private final List<HasMetadata> made = new ArrayList<>();
    private final Map<String, List<Grant>> grants = new HashMap<>();
    private final String suffix = Ids.random();

    PortalFixture(Path scratch) throws IOException {
        for (String namespace : List.of("studio", "lab", "shop")) {
            KUBE.resource("---\n{apiVersion: v1, kind: Namespace, metadata: {name: %s}}".formatted(namespace))
                    .serverSideApply();
        }
        create(Folders.read(Path.of("../examples/network.yaml")));
        String store = admit(
                "backbone",
                "studio",
                "media",
                0.84,
                "{name: nyc, downloadRate: 300Mbps, uploadRate: 40Mbps}, {name: sfo, downloadRate: 200Mbps}");
        admit("backbone", "lab", "genomes", 0.35, "{name: sfo, downloadRate: 120Mbps}");
        admit("backbone", "shop", "catalog", 0.6, "{name: nyc, downloadRate: 100Mbps}");
        admit("backbone", "lab", "archive", 0, "{name: nyc, downloadRate: 2Gbps}");

        MemoryCluster ceph = new MemoryCluster().addPool("catalog", "a").addPool("data", "a", "b");
        new Catalog(ceph.open(store), "catalog")
                .createIfAbsent(StoreRecord.of(
                        store,
                        new Tenancy("backbone", "studio", "media", List.of("lab"), 1L << 40, false, true),
                        List.of(new Layout.Group("data", 1_000_000, List.of("a", "b"), Map.of()))));
        volumes = new Volumes(ceph.open(store), "catalog").withKey(KEY);
        handle = new VolumeHandle(
                store, volumes.create("footage", "studio", 1L << 30).id());
        mount = volumes.mount(handle.volume(), Host.of("node", scratch.resolve("node"), PageCache.none()), "", _ -> {});
        create("""
                apiVersion: v1
                kind: Secret
                metadata: {namespace: %s, name: %s}
                stringData: {monitors: 127.0.0.1, userID: store, userKey: AQAAAAAAAAAAABAAAAAAAAAAAAAAAAAAAAAAAA==, catalogPool: catalog}
                data: {wrappingKey: "%s"}
                """.formatted(
                        NAMESPACE, Names.storeSecret(store), Base64.getEncoder().encodeToString(KEY)));
        bind("studio", "footage", handle.toString());
        portal = new Portal(
                operator,
                new Portal.Options(
                        new InetSocketAddress(InetAddress.getLoopbackAddress(), 0),
                        Set.of("portal.example.com"),
                        NAMESPACE,
                        scratch.resolve("portal"),
                        1 << 20,
                        (_, id) -> ceph.open(id)));
    }

    String address() {
        return "http://127.0.0.1:" + portal.port();
    }

    <T extends HasMetadata> T create(T resource) {
        T created = KUBE.resource(resource).create();
        made.add(created);
        return created;
    }

    HasMetadata create(String yaml) {
        return create(KUBE.resource("---\n" + yaml).item());
    }

    /** Makes a service account with rules in a namespace and in the cluster, and gives its token once they are in force. */
    String user(String name, String namespace, String rules, String clusterRules) {
        create("{apiVersion: v1, kind: ServiceAccount, metadata: {namespace: %s, name: %s}}"
                .formatted(namespace, name));
        String subject = "{kind: ServiceAccount, namespace: %s, name: %s}".formatted(namespace, name);
        Map.of("Role", rules, "ClusterRole", clusterRules).forEach((kind, list) -> {
            String metadata =
                    "{name: portal-test-%s%s}".formatted(name, kind.equals("Role") ? ", namespace: " + namespace : "");
            String marker =
                    "{apiGroups: [test], resources: [%ss], verbs: [get]}".formatted(kind.toLowerCase(Locale.ROOT));
            create("{apiVersion: rbac.authorization.k8s.io/v1, kind: %s, metadata: %s, rules: [%s, %s]}"
                    .formatted(kind, metadata, marker, list));
            create(
                    "{apiVersion: rbac.authorization.k8s.io/v1, kind: %sBinding, metadata: %s, roleRef: {kind: %1$s, name: portal-test-%s}, subjects: [%s]}"
                            .formatted(kind, metadata, name, subject));
            var review = new SubjectAccessReviewBuilder()
                    .withNewSpec()
                    .withUser("system:serviceaccount:" + namespace + ":" + name)
                    .withNewResourceAttributes()
                    .withVerb("get")
                    .withGroup("test")
                    .withResource(kind.toLowerCase(Locale.ROOT) + "s")
                    .withNamespace(namespace)
                    .endResourceAttributes()
                    .endSpec()
                    .build();
            Cluster.eventually(() -> assertThat(KUBE.authorization()
                            .v1()
                            .subjectAccessReview()
                            .create(review)
                            .getStatus()
                            .getAllowed())
                    .isTrue());
        });
        return KUBE.serviceAccounts()
                .inNamespace(namespace)
                .withName(name)
                .tokenRequest()
                .getStatus()
                .getToken();
    }

    /** Decides on an SLA, reports that each site reads at about a share of its rate, and gives its store. */
    String admit(String networkName, String namespace, String name, double busy, String sites) {
        create(
                "{apiVersion: stowage.dev/v1alpha1, kind: StorageSLA, metadata: {namespace: %s, name: %s}, spec: {network: %s, capacity: 2Ti, allowedNamespaces: [shop], sites: [%s]}}"
                        .formatted(namespace, name, networkName, sites));
        Network network = Network.require(KUBE, networkName);
        Sla sla = Sla.fetch(KUBE, sla(namespace, name)).orElseThrow();
        List<Grant> held = grants.computeIfAbsent(networkName, _ -> new ArrayList<>());
        Reservation others = held.stream().map(Grant::reservation).reduce(Reservation.NONE, Reservation::plus);
        Admissions.record(
                sla,
                Admission.decide(
                        new AdmissionRequest(network.spec(), sla.spec(), others, new GroupBudget(Set.of(), 100))),
                Optional.empty());
        String store = Ids.random();
        sla.grant().ifPresent(grant -> {
            held.add(grant);
            sla.status(sla.status().withStore(store, sla.storageClassName()));
            sla.conditions()
                    .set(
                            Conditions.READY,
                            true,
                            Reason.READY,
                            "Claim volumes from the StorageClass " + sla.storageClassName() + ".");
            report(store, grant, busy);
        });
        sla.publish();
        Conditions conditions = network.conditions();
        conditions.set(Conditions.READY, true, Reason.READY, "The network is valid, and Ceph can be used.");
        network.resource()
                .setStatus(Statuses.usage(network.status(), network.spec(), held)
                        .withConditions(network.generation(), conditions.list()));
        KUBE.resource(network.resource()).updateStatus();
        return store;
    }

    static StorageSLA sla(String namespace, String name) {
        return KUBE.resources(StorageSLA.class)
                .inNamespace(namespace)
                .withName(name)
                .get();
    }

    /** A claim, bound to a PersistentVolume with any handle. */
    void bind(String namespace, String name, String volumeHandle) {
        String volume = name + "-" + suffix;
        var claim = (PersistentVolumeClaim) create("""
                apiVersion: v1
                kind: PersistentVolumeClaim
                metadata: {namespace: %s, name: %s}
                spec: {storageClassName: studio.media, volumeName: %s, accessModes: [ReadWriteMany], resources: {requests: {storage: 1Gi}}}
                """.formatted(namespace, name, volume));
        claim.getStatus().setPhase("Bound");
        KUBE.resource(claim).updateStatus();
        create("""
                apiVersion: v1
                kind: PersistentVolume
                metadata: {name: %s}
                spec:
                  accessModes: [ReadWriteMany]
                  capacity: {storage: 1Gi}
                  claimRef: {namespace: %s, name: %s, uid: %s}
                  csi: {driver: csi.stowage.dev, volumeHandle: "%s"}
                """.formatted(volume, namespace, name, claim.getMetadata().getUid(), volumeHandle));
    }

    long folder(String name) {
        return mount.fileSystem()
                .names()
                .make(Caller.ROOT, Tree.ROOT, name.getBytes(UTF_8), Inode.DIRECTORY | 0755, 0)
                .number();
    }

    void write(long folder, byte[] name, byte[] data) {
        FileSystem files = mount.fileSystem();
        var file = files.names().create(Caller.ROOT, folder, name, Inode.REGULAR | 0644, true);
        if (data.length > 0) {
            files.writes().write(Caller.ROOT, file.handle(), file.inode().number(), 0, MemorySegment.ofArray(data));
        }
        files.release(file.handle(), file.inode().number());
    }

    /** Two nodes at each site share its traffic. */
    private void report(String store, Grant grant, double busy) {
        List<CacheStatus.TierReads> tiers = List.of(
                new CacheStatus.TierReads("memory", 1, 9L << 30),
                new CacheStatus.TierReads("disk", 1, 23L << 30),
                new CacheStatus.TierReads("peer", 1, 7L << 30),
                new CacheStatus.TierReads("ceph", 1, 11L << 30));
        List<CacheReport.Store> shares = IntStream.range(0, grant.sites().size())
                .mapToObj(i -> {
                    SiteRate site = grant.sites().get(i);
                    double half = (i % 2 == 0 ? busy : busy / 2) / 2;
                    var traffic = new CacheReport.Traffic(
                            Math.round(half * site.downloadBitsPerSecond()),
                            Math.round(half * site.uploadBitsPerSecond()));
                    return new CacheReport.Store(
                            store, site.name(), false, 0, 0, 0, 0, tiers, 0, 0, List.of(), traffic);
                })
                .toList();
        for (String node : List.of("a-" + store, "b-" + store)) {
            // Dated ahead, so that it stays current on a slow machine.
            var report = new CacheReport(node, Instant.now().getEpochSecond() + 3600, "lru", 0, shares);
            create(new ConfigMapBuilder()
                    .withNewMetadata()
                    .withNamespace(NAMESPACE)
                    .withName(node)
                    .addToLabels(Names.CACHE_REPORT_LABEL, "true")
                    .endMetadata()
                    .addToData(
                            CacheReport.KEY, KUBE.getKubernetesSerialization().asJson(report))
                    .build());
        }
    }

    @Override
    public void close() {
        portal.close();
        operator.close();
        mount.detach();
        for (HasMetadata resource : made.reversed()) {
            // No controller runs that would take the finalizers off claims and volumes.
            if (!resource.getFinalizers().isEmpty()) {
                KUBE.resource(resource)
                        .patch(PatchContext.of(PatchType.JSON_MERGE), "{\"metadata\": {\"finalizers\": null}}");
            }
            KUBE.resource(resource).delete();
        }
        List.of("studio", "lab", "shop")
                .forEach(namespace ->
                        KUBE.resources(StorageSLA.class).inNamespace(namespace).delete());
    }
}
