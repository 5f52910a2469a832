package dev.stowage.cli;

import dev.stowage.admission.InputException;
import dev.stowage.crds.Limits;
import dev.stowage.crds.Names;
import dev.stowage.volume.catalog.StoreRecord;
import dev.stowage.volume.catalog.VolumeHandle;
import dev.stowage.volume.catalog.VolumeRecord;
import io.fabric8.kubernetes.api.model.GenericKubernetesResource;
import io.fabric8.kubernetes.api.model.GenericKubernetesResourceBuilder;
import io.fabric8.kubernetes.api.model.PersistentVolume;
import io.fabric8.kubernetes.api.model.PersistentVolumeBuilder;
import io.fabric8.kubernetes.api.model.PersistentVolumeClaim;
import io.fabric8.kubernetes.api.model.PersistentVolumeClaimBuilder;
import io.fabric8.kubernetes.api.model.Quantity;
import io.fabric8.kubernetes.client.KubernetesClient;
import io.fabric8.kubernetes.client.dsl.base.ResourceDefinitionContext;
import java.math.BigDecimal;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The objects that a cluster lacks for a store's volumes and snapshots. All is decided before anything is made. Of each
 * pair, the object that holds the handle is made last, so that a run after a crash finds the pair unfinished.
 */
final class Adoption {
    enum Policy {
        RETAIN("Retain"),
        DELETE("Delete");

        private final String word;

        Policy(String word) {
            this.word = word;
        }
    }

    private static final String SNAPSHOT_GROUP = "snapshot.storage.k8s.io";
    private static final ResourceDefinitionContext SNAPSHOTS = snapshotKind("VolumeSnapshot", true);
    private static final ResourceDefinitionContext CONTENTS = snapshotKind("VolumeSnapshotContent", false);

    private final KubernetesClient client;
    private final StoreRecord store;
    private final Policy policy;
    private final String storageClass;
    private final List<Runnable> steps = new ArrayList<>();
    private final List<String> report = new ArrayList<>();
    private final List<String> leftOut = new ArrayList<>();

    /** Throws {@link InputException} if going on would give a waiting claim an empty volume. */
    Adoption(KubernetesClient client, StoreRecord store, Policy policy) {
        this.client = client;
        this.store = store;
        this.policy = policy;
        this.storageClass =
                Names.storageClass(store.tenancy().namespace(), store.tenancy().name());
        Map<Boolean, List<VolumeRecord>> bySnapshot = store.volumes().stream()
                .filter(record -> record.state() == VolumeRecord.State.READY)
                .collect(Collectors.partitioningBy(VolumeRecord::isSnapshot));
        planVolumes(Objects.requireNonNull(bySnapshot.get(false)));
        planSnapshots(Objects.requireNonNull(bySnapshot.get(true)));
    }

    void create() {
        steps.forEach(Runnable::run);
    }

    /** A line for each volume and snapshot that is made. */
    List<String> report() {
        return report;
    }

    /** Why something stays in Ceph alone. */
    List<String> leftOut() {
        return leftOut;
    }

    private void planVolumes(List<VolumeRecord> volumes) {
        Set<String> present = client.persistentVolumes().list().getItems().stream()
                .flatMap(volume -> Stream.ofNullable(volume.getSpec().getCsi()))
                .filter(csi -> csi.getDriver().equals(Names.CSI_DRIVER))
                .map(csi -> csi.getVolumeHandle())
                .collect(Collectors.toSet());
        // A claim that was deleted and made again may have left several volumes. The last is the newest.
        Set<List<String>> taken = new HashSet<>();
        for (VolumeRecord volume : volumes.reversed()) {
            boolean newest = !volume.claim().isEmpty() && taken.add(List.of(volume.owner(), volume.claim()));
            if (!present.contains(handle(volume))) {
                planVolume(volume, newest && isFree(volume) ? volume.claim() : objectName(volume));
            }
        }
    }

    /** Whether the volume's earlier claim is absent, or waits for a volume of this store. */
    private boolean isFree(VolumeRecord volume) {
        PersistentVolumeClaim claim = claim(volume.owner(), volume.claim());
        if (claim == null) {
            return true;
        }
        String bound = Objects.requireNonNullElse(claim.getSpec().getVolumeName(), "");
        return bound.isEmpty()
                ? storageClass.equals(claim.getSpec().getStorageClassName())
                : bound.equals(objectName(volume));
    }

    private void planVolume(VolumeRecord volume, String claimName) {
        String name = objectName(volume);
        if (client.persistentVolumes().withName(name).get() != null) {
            throw new InputException(
                    "The PersistentVolume " + name + " exists, and is another volume. Delete it, keeping its data.");
        }
        PersistentVolumeClaim waiting = claim(volume.owner(), claimName);
        PersistentVolumeClaim claim = waiting == null ? newClaim(volume, claimName) : waiting;
        Quantity request = claim.getSpec().getResources().getRequests().getOrDefault("storage", new Quantity("0"));
        if (request.getNumericalAmount().compareTo(BigDecimal.valueOf(volume.capacityBytes())) > 0) {
            throw new InputException(
                    "The claim %s/%s asks for %s, and its volume has %d bytes. Delete the claim, and apply it with that size."
                            .formatted(volume.owner(), claimName, request, volume.capacityBytes()));
        }
        String remark = "";
        if (waiting == null && hasNamespace(volume.owner())) {
            remark = ", made as ReadWriteMany";
            steps.add(() -> client.resource(claim).create());
        } else if (waiting == null) {
            remark = ", to be applied as ReadWriteMany once the namespace exists";
        }
        steps.add(() -> client.resource(newVolume(volume, claim)).create());
        report.add("volume %s: claim %s/%s%s".formatted(name, volume.owner(), claimName, remark));
    }

    private PersistentVolumeClaim newClaim(VolumeRecord volume, String name) {
        return new PersistentVolumeClaimBuilder()
                .withNewMetadata()
                .withNamespace(volume.owner())
                .withName(name)
                .endMetadata()
                .withNewSpec()
                .withStorageClassName(storageClass)
                .withVolumeName(objectName(volume))
                .withAccessModes("ReadWriteMany")
                .withNewResources()
                .addToRequests("storage", size(volume))
                .endResources()
                .endSpec()
                .build();
    }

    /** Ceph does not know a volume's modes, so they are its claim's. */
    private PersistentVolume newVolume(VolumeRecord volume, PersistentVolumeClaim claim) {
        return new PersistentVolumeBuilder()
                .withNewMetadata()
                .withName(objectName(volume))
                .addToAnnotations("pv.kubernetes.io/provisioned-by", Names.CSI_DRIVER)
                .endMetadata()
                .withNewSpec()
                .withStorageClassName(claim.getSpec().getStorageClassName())
                .withPersistentVolumeReclaimPolicy(policy.word)
                .withAccessModes(claim.getSpec().getAccessModes())
                .withVolumeMode(claim.getSpec().getVolumeMode())
                .addToCapacity("storage", size(volume))
                .withNewClaimRef()
                .withNamespace(volume.owner())
                .withName(claim.getMetadata().getName())
                // A claim that was bound before stays Lost unless its volume names it by uid.
                .withUid(claim.getMetadata().getUid())
                .endClaimRef()
                .withNewCsi()
                .withDriver(Names.CSI_DRIVER)
                .withVolumeHandle(handle(volume))
                .endCsi()
                .withNewNodeAffinity()
                .withNewRequired()
                .addNewNodeSelectorTerm()
                .addNewMatchExpression()
                .withKey(Names.storeNodeLabel(store.id()))
                .withOperator("In")
                .withValues(Names.STORE_NODE_LABEL_VALUE)
                .endMatchExpression()
                .endNodeSelectorTerm()
                .endRequired()
                .endNodeAffinity()
                .endSpec()
                .build();
    }

    private void planSnapshots(List<VolumeRecord> snapshots) {
        if (snapshots.isEmpty()) {
            return;
        }
        if (client.apiextensions()
                        .v1()
                        .customResourceDefinitions()
                        .withName(CONTENTS.getPlural() + "." + SNAPSHOT_GROUP)
                        .get()
                == null) {
            leftOut.add(
                    "Its snapshots need the VolumeSnapshot API. Install that, and run the command again with the SLA's name.");
            return;
        }
        Set<Object> present = client.genericKubernetesResources(CONTENTS).list().getItems().stream()
                .flatMap(content -> Stream.<@Nullable Object>of(
                        content.get("status", "snapshotHandle"), content.get("spec", "source", "snapshotHandle")))
                .filter(Objects::nonNull)
                .collect(Collectors.toSet());
        Set<List<String>> taken = new HashSet<>();
        snapshots.reversed().stream()
                .filter(snapshot -> !present.contains(handle(snapshot)))
                .forEach(snapshot -> planSnapshot(snapshot, taken));
    }

    private void planSnapshot(VolumeRecord snapshot, Set<List<String>> taken) {
        String content = objectName(snapshot);
        if (!hasNamespace(snapshot.owner())) {
            leftOut.add(
                    "The snapshot %s needs the namespace %s. Create it, and run the command again with the SLA's name."
                            .formatted(content, snapshot.owner()));
            return;
        }
        var inNamespace = client.genericKubernetesResources(SNAPSHOTS).inNamespace(snapshot.owner());
        GenericKubernetesResource namesake = snapshot.claim().isEmpty()
                ? null
                : inNamespace.withName(snapshot.claim()).get();
        boolean free = !snapshot.claim().isEmpty()
                && (namesake == null || content.equals(namesake.get("spec", "source", "volumeSnapshotContentName")));
        String name = free && taken.add(List.of(snapshot.owner(), snapshot.claim())) ? snapshot.claim() : content;
        if (inNamespace.withName(name).get() == null) {
            steps.add(() -> inNamespace
                    .resource(generic(SNAPSHOTS, name, Map.of("source", Map.of("volumeSnapshotContentName", content))))
                    .create());
        }
        steps.add(() -> client.genericKubernetesResources(CONTENTS)
                .resource(generic(
                        CONTENTS,
                        content,
                        Map.of(
                                "driver",
                                Names.CSI_DRIVER,
                                "deletionPolicy",
                                policy.word,
                                "source",
                                Map.of("snapshotHandle", handle(snapshot)),
                                "volumeSnapshotRef",
                                Map.of("namespace", snapshot.owner(), "name", name))))
                .create());
        VolumeRecord.Origin origin = Objects.requireNonNull(snapshot.origin());
        report.add("snapshot %s/%s: of %s, taken %s"
                .formatted(
                        snapshot.owner(),
                        name,
                        store.volume(origin.source()).map(Adoption::objectName).orElse("a deleted volume"),
                        Instant.ofEpochMilli(origin.takenMillis())));
    }

    private static GenericKubernetesResource generic(ResourceDefinitionContext kind, String name, Map<String, ?> spec) {
        return new GenericKubernetesResourceBuilder()
                .withApiVersion(SNAPSHOT_GROUP + "/" + kind.getVersion())
                .withKind(kind.getKind())
                .withNewMetadata()
                .withName(name)
                .endMetadata()
                .addToAdditionalProperties("spec", spec)
                .build();
    }

    private static ResourceDefinitionContext snapshotKind(String kind, boolean namespaced) {
        return new ResourceDefinitionContext.Builder()
                .withGroup(SNAPSHOT_GROUP)
                .withVersion("v1")
                .withKind(kind)
                .withPlural(kind.toLowerCase(Locale.ROOT) + "s")
                .withNamespaced(namespaced)
                .build();
    }

    private @Nullable PersistentVolumeClaim claim(String namespace, String name) {
        return client.persistentVolumeClaims()
                .inNamespace(namespace)
                .withName(name)
                .get();
    }

    private boolean hasNamespace(String name) {
        return client.namespaces().withName(name).get() != null;
    }

    private String handle(VolumeRecord record) {
        return new VolumeHandle(store.id(), record.id()).toString();
    }

    /** CSI allows names that Kubernetes does not. */
    private static String objectName(VolumeRecord record) {
        return record.name().matches(Limits.NAMESPACE_PATTERN) ? record.name() : "stowage-" + record.id();
    }

    private static Quantity size(VolumeRecord volume) {
        return new Quantity(Long.toString(volume.capacityBytes()));
    }
}
