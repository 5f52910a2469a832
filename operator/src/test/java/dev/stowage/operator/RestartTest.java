package dev.stowage.operator;

import static dev.stowage.operator.Cluster.KUBE;
import static dev.stowage.operator.Cluster.NAMESPACE;
import static dev.stowage.operator.Cluster.TENANT;
import static dev.stowage.operator.Cluster.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stowage.admission.Grant;
import dev.stowage.admission.Statuses;
import dev.stowage.ceph.ObjectId;
import dev.stowage.ceph.ObjectStoreException;
import dev.stowage.crds.Names;
import dev.stowage.crds.StorageSLA;
import dev.stowage.volume.catalog.StoreIndex;
import io.fabric8.kubernetes.client.KubernetesClientException;
import io.fabric8.kubernetes.client.dsl.base.PatchContext;
import io.fabric8.kubernetes.client.dsl.base.PatchType;
import io.micrometer.core.instrument.Timer;
import java.util.List;
import java.util.Objects;
import java.util.Random;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.BooleanSupplier;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class RestartTest extends Scenario {
    @Test
    void aRestartWritesNothingToCephOrKubernetes() {
        createNetwork();
        createSla("media", "100Mbps");
        String store = awaitReady("media").storeId();
        createSla("elastic", "777Mbps", "onOverload: ScaleDown");
        awaitReady("elastic");
        createSla("rejected", "50Mbps");
        expect(sla("rejected"), "Admitted=False/InsufficientBandwidth");
        eventually(() -> assertThat(network().get().getStatus().admittedSLAs()).isEqualTo(2));
        awaitReconciliations();
        // The OSDs themselves move the map's epoch until their new placement groups serve.
        namesIn("osd pool ls").forEach(pool -> admin.objects(store).list(pool, _ -> {}));
        stopOperator();
        List<Object> before = cephVersions(store);

        registry.clear();
        List<String> writes = new CopyOnWriteArrayList<>();
        List<String> paths = new CopyOnWriteArrayList<>();
        startOperator(request -> {
            paths.add(request.uri().getPath());
            if (!request.method().equals("GET")) {
                writes.add(request.method() + " " + request.uri());
            }
        });
        for (String name : List.of("acme.media", "acme.elastic")) {
            // Reading the StorageClass is the last step of provisioning.
            eventually(() -> assertThat(paths).anyMatch(path -> path.endsWith(name)));
        }
        awaitReconciliations();
        assertThat(writes).isEmpty();
        assertThat(cephVersions(store)).isEqualTo(before);
    }

    /** Each life of the operator is cut off from the API server after a random number of writes. */
    @Test
    void crashesAtAnyStepNeverOverbookAndLeaveNoOrphan() {
        createNetwork();
        expect(network(), "Ready=True");
        stopOperator();
        IntStream.range(0, 50).forEach(i -> createSla("tenant" + i, "29Mbps"));
        Random random = new Random(3);
        crashUntil(
                random,
                () -> ready().size() == 10
                        && Sla.allOn(KUBE, network).stream()
                                .allMatch(sla -> Sla.statusOf(sla).decision() != null));
        assertThat(index()).extracting(StoreIndex.Entry::store).containsExactlyInAnyOrderElementsOf(ready());
        assertThat(keys()).hasSize(10);

        KUBE.resources(StorageSLA.class).inNamespace(TENANT).delete();
        crashUntil(random, () -> Sla.allOn(KUBE, network).isEmpty());
        startOperator();
        assertThat(index()).isEmpty();
        assertThat(keys()).isEmpty();
        assertThat(namesIn("osd pool ls")).isEmpty();
        assertThat(namesIn("osd crush rule ls")).isEmpty();
        assertThat(KUBE.secrets()
                        .inNamespace(NAMESPACE)
                        .withLabel(Names.STORE_LABEL)
                        .list()
                        .getItems())
                .isEmpty();
        assertThat(KUBE.storage()
                        .v1()
                        .storageClasses()
                        .withLabel(Names.STORE_LABEL)
                        .list()
                        .getItems())
                .isEmpty();
    }

    private void crashUntil(Random random, BooleanSupplier done) {
        for (int life = 0; !done.getAsBoolean(); life++) {
            assertThat(life).isLessThan(100);
            AtomicInteger writesLeft = new AtomicInteger(5 + random.nextInt(50));
            startOperator(request -> {
                if ((request.method().equals("GET") ? writesLeft.get() : writesLeft.decrementAndGet()) < 0
                        && !request.uri().toString().contains("resourceVersion=")) {
                    throw new KubernetesClientException("The operator has crashed");
                }
            });
            try {
                eventually(() ->
                        assertThat(writesLeft.get() < 0 || done.getAsBoolean()).isTrue());
            } finally {
                stopOperator();
            }
            List<Grant> grants = Sla.allOn(KUBE, network).stream()
                    .flatMap(sla -> Statuses.grant(sla.getStatus()).stream())
                    .toList();
            assertThat(Statuses.usage(null, network().get().getSpec(), grants).utilization())
                    .isLessThanOrEqualTo(1);
        }
    }

    private List<String> ready() {
        return Sla.allOn(KUBE, network).stream()
                .map(sla -> Sla.statusOf(sla).storeId())
                .filter(Objects::nonNull)
                .toList();
    }

    /** Waits until each SLA has been reconciled again, with the network's health known. */
    private void awaitReconciliations() {
        Function<String, Long> runs = controller ->
                registry.find("stowage.operator.reconcile").tag("controller", controller).timers().stream()
                        .mapToLong(Timer::count)
                        .sum();
        eventually(() -> assertThat(runs.apply("storagesla")).isGreaterThanOrEqualTo(3));
        long networkRuns = runs.apply("storagenetwork");
        eventually(() -> {
            // Any change to an SLA wakes its network, which otherwise looks only every few seconds.
            sla("rejected")
                    .patch(
                            PatchContext.of(PatchType.JSON_MERGE),
                            "{\"metadata\": {\"annotations\": {\"poke\": \"%d\"}}}".formatted(System.nanoTime()));
            assertThat(runs.apply("storagenetwork")).isGreaterThanOrEqualTo(networkRuns + 2);
        });
    }

    private List<Object> cephVersions(String store) {
        return List.of(
                ceph("osd dump").get("epoch"),
                ceph("auth ls").toString().hashCode(),
                ObjectStoreException.await(admin.objects(store).get(new ObjectId(admin.catalogPool(), "store"), 0, 0))
                        .version(),
                ObjectStoreException.await(admin.objects(StoreIndex.NAMESPACE)
                                .get(new ObjectId(admin.catalogPool(), "stores"), 0, 0))
                        .version());
    }
}
