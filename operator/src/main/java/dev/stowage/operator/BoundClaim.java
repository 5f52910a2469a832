package dev.stowage.operator;

import dev.stowage.crds.Names;
import dev.stowage.volume.catalog.VolumeHandle;
import io.fabric8.kubernetes.api.model.ObjectReference;
import io.fabric8.kubernetes.api.model.PersistentVolume;
import io.fabric8.kubernetes.api.model.PersistentVolumeClaim;
import io.fabric8.kubernetes.client.KubernetesClient;
import java.util.Optional;

/** A claim and the Stowage file system that it is bound to. Only a mount decides whether its namespace may use that. */
record BoundClaim(PersistentVolumeClaim claim, PersistentVolume volume) {
    /** Throws {@link Blocked} for any other claim, with a message about {@code spec.claimName}. */
    static BoundClaim require(KubernetesClient client, String namespace, String name) {
        PersistentVolumeClaim claim = client.persistentVolumeClaims()
                .inNamespace(namespace)
                .withName(name)
                .get();
        if (claim == null) {
            throw unbound(name, "does not exist in this namespace. Create it, or name another.");
        }
        PersistentVolume volume = Optional.ofNullable(claim.getSpec().getVolumeName())
                .filter(volumeName -> !volumeName.isEmpty())
                .map(volumeName ->
                        client.persistentVolumes().withName(volumeName).get())
                .filter(found -> isBoundTo(found, claim))
                .orElseThrow(() -> unbound(name, "is not bound yet. Its events say why."));
        if (volume.getSpec().getCsi() == null
                || !Names.CSI_DRIVER.equals(volume.getSpec().getCsi().getDriver())) {
            throw unusable(name, "is no Stowage volume. Name a claim from a StorageSLA's StorageClass.");
        }
        if ("Block".equals(volume.getSpec().getVolumeMode())) {
            throw unusable(name, "is a block volume. Name one with volumeMode: Filesystem.");
        }
        return new BoundClaim(claim, volume);
    }

    /** Anyone can name a volume in a claim, so the volume must name this very claim too. */
    private static boolean isBoundTo(PersistentVolume volume, PersistentVolumeClaim claim) {
        ObjectReference reference = volume.getSpec().getClaimRef();
        return reference != null && claim.getMetadata().getUid().equals(reference.getUid());
    }

    /** Empty for a guest's claim, and for a hand-written volume whose handle is none. */
    Optional<VolumeHandle> ownHandle() {
        try {
            return Optional.of(VolumeHandle.parse(volume.getSpec().getCsi().getVolumeHandle()));
        } catch (IllegalArgumentException e) {
            return Optional.empty();
        }
    }

    static Blocked unbound(String name, String fault) {
        return new Blocked(Reason.CLAIM_NOT_BOUND, "spec.claimName: the claim " + name + " " + fault);
    }

    static Blocked unusable(String name, String fault) {
        return new Blocked(Reason.INVALID_SPEC, "spec.claimName: the claim " + name + " " + fault);
    }
}
