package dev.stowage.csi;

import dev.stowage.crds.Names;
import dev.stowage.volume.catalog.VolumeHandle;
import dev.stowage.volume.catalog.VolumeRecord;
import io.fabric8.kubernetes.api.model.PersistentVolume;
import io.fabric8.kubernetes.api.model.PersistentVolumeClaim;
import io.grpc.Status;
import java.util.List;
import java.util.Optional;

/**
 * Lets one namespace use another's volume. The consent is an annotation on the owner's claim. It is read anew for each
 * guest's claim and each mount, and kept nowhere else, so that withdrawing it takes effect at once.
 */
public final class Sharing {
    /** On the owner's claim: the namespaces that may use it. */
    public static final String SHARE_WITH = Names.GROUP + "/share-with";

    /** On a guest's claim: the owner's claim, as {@code namespace/name}. */
    public static final String SHARE_FROM = Names.GROUP + "/share-from";

    /** The attribute of a guest's PersistentVolume that names the owner's claim. */
    public static final String CLAIM_ATTRIBUTE = "sharedClaim";

    private final Claims claims;

    /** The owner's claim, and its volume. */
    record Offer(String namespace, String claim, VolumeHandle handle, boolean block) {}

    public Sharing(Claims claims) {
        this.claims = claims;
    }

    /** The offer that a claim asks for, if it is a guest's. Refuses one without consent. */
    Optional<Offer> offerFor(Claim guest) {
        return claims.claim(guest.namespace(), guest.claimName())
                .map(claim -> claim.getMetadata().getAnnotations().get(SHARE_FROM))
                .map(source -> {
                    String[] parts = source.strip().split("/", -1);
                    if (parts.length != 2 || parts[0].isEmpty() || parts[1].isEmpty()) {
                        throw Calls.refusal(
                                Status.INVALID_ARGUMENT,
                                "The annotation " + SHARE_FROM + " must name the owner's claim as namespace/name.");
                    }
                    return offer(parts[0], parts[1], guest.namespace(), guest.readOnly());
                });
    }

    /**
     * Refuses a pod that is not in the owner's namespace, unless the owner consents.
     *
     * @param claim where to look for the consent; if empty, in the claim that the volume was made for
     */
    public void requireConsent(VolumeHandle handle, VolumeRecord volume, String claim, String guest, boolean readOnly) {
        if (volume.owner().equals(guest)) {
            return;
        }
        String name = claim.isEmpty() ? volume.claim() : claim;
        if (!offer(volume.owner(), name, guest, readOnly).handle().equals(handle)) {
            throw notShared(volume.owner(), name, guest);
        }
    }

    private Offer offer(String namespace, String name, String guest, boolean readOnly) {
        // A claim that is missing gets the same answer as one that is not shared, so that guests learn no names.
        PersistentVolumeClaim claim = claims.claim(namespace, name)
                .filter(found -> !found.isMarkedForDeletion())
                .orElseThrow(() -> notShared(namespace, name, guest));
        Consent consent = namespace.equals(guest)
                ? Consent.READ_WRITE
                : Consent.of(claim.getMetadata().getAnnotations().getOrDefault(SHARE_WITH, ""), guest);
        if (consent == Consent.NONE) {
            throw notShared(namespace, name, guest);
        }
        if (consent == Consent.READ_ONLY && !readOnly) {
            throw Calls.refusal(
                    Status.PERMISSION_DENIED,
                    "The claim %s/%s is shared read-only with the namespace %s. Ask for ReadOnlyMany, or set readOnly on the pod's volume."
                            .formatted(namespace, name, guest));
        }
        return offerOf(namespace, name, claim, readOnly);
    }

    private Offer offerOf(String namespace, String name, PersistentVolumeClaim claim, boolean readOnly) {
        // A claim can name any volume, so the volume must name the claim too.
        Optional<PersistentVolume> bound = Optional.ofNullable(claim.getSpec().getVolumeName())
                .flatMap(claims::volume)
                .filter(volume -> volume.getSpec().getClaimRef() != null
                        && namespace.equals(volume.getSpec().getClaimRef().getNamespace())
                        && name.equals(volume.getSpec().getClaimRef().getName()));
        VolumeId id = bound.map(volume -> volume.getSpec().getCsi())
                .filter(csi -> Names.CSI_DRIVER.equals(csi.getDriver()))
                .flatMap(csi -> VolumeId.tryParse(csi.getVolumeHandle()))
                .orElseThrow(() -> Calls.refusal(
                        Status.FAILED_PRECONDITION,
                        "The claim %s/%s is not bound to a Stowage volume yet.".formatted(namespace, name)));
        PersistentVolume volume = bound.orElseThrow();
        List<String> modes = volume.getSpec().getAccessModes();
        if (!modes.contains("ReadWriteMany") && !(readOnly && modes.contains("ReadOnlyMany"))) {
            throw Calls.refusal(
                    Status.FAILED_PRECONDITION,
                    "The claim %s/%s is for a single node, or for reading. Only a ReadWriteMany claim can be shared, or a ReadOnlyMany one for reading."
                            .formatted(namespace, name));
        }
        return new Offer(
                namespace,
                name,
                id.owned("shared"),
                "Block".equals(volume.getSpec().getVolumeMode()));
    }

    private static RuntimeException notShared(String namespace, String name, String guest) {
        return Calls.refusal(
                Status.PERMISSION_DENIED,
                "The namespace %1$s shares no claim \"%2$s\" with the namespace %3$s. Its owner can annotate it with %4$s: %3$s:ro, or %3$s:rw."
                        .formatted(namespace, name, guest, SHARE_WITH));
    }
}
