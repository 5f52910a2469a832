package dev.stowage.operator;

import dev.stowage.crds.Names;
import dev.stowage.crds.VolumeExport;
import io.fabric8.kubernetes.api.model.ObjectMeta;
import io.fabric8.kubernetes.api.model.PersistentVolumeClaim;
import io.fabric8.kubernetes.client.KubernetesClient;
import io.fabric8.kubernetes.client.dsl.base.PatchContext;
import io.fabric8.kubernetes.client.dsl.base.PatchType;
import java.util.Map;

/**
 * One export's finalizer on its claim. Kubernetes protects a claim only for the pods of its own namespace, so without
 * this a claim that an office is writing to would look unused.
 */
record ClaimHold(KubernetesClient client, VolumeExport export) {
    static String finalizerOf(VolumeExport export) {
        return Names.GROUP + "/export-" + export.getMetadata().getUid();
    }

    /** Fails with a conflict if the claim has changed since it was read. */
    void take(PersistentVolumeClaim claim) {
        if (!claim.hasFinalizer(finalizerOf(export))) {
            claim.addFinalizer(finalizerOf(export));
            writeFinalizers(claim);
        }
    }

    void release(String claimName) {
        PersistentVolumeClaim claim = client.persistentVolumeClaims()
                .inNamespace(export.getMetadata().getNamespace())
                .withName(claimName)
                .get();
        if (claim != null && claim.removeFinalizer(finalizerOf(export))) {
            writeFinalizers(claim);
        }
    }

    /** A patch, since an update would drop the fields that this client does not know. */
    private void writeFinalizers(PersistentVolumeClaim claim) {
        ObjectMeta meta = claim.getMetadata();
        Map<String, Object> change =
                Map.of("resourceVersion", meta.getResourceVersion(), "finalizers", meta.getFinalizers());
        client.resource(claim)
                .patch(
                        PatchContext.of(PatchType.JSON_MERGE),
                        client.getKubernetesSerialization().asJson(Map.of("metadata", change)));
    }
}
