package dev.stowage.operator;

import dev.stowage.crds.Names;
import dev.stowage.crds.StorageNetwork;
import dev.stowage.crds.StorageNetworkSpec;
import dev.stowage.crds.StorageSLA;
import dev.stowage.crds.StorageSLAStatus;
import dev.stowage.crds.VolumeExport;
import dev.stowage.crds.VolumeExportSpec;
import dev.stowage.volume.catalog.VolumeHandle;
import io.fabric8.kubernetes.api.model.PersistentVolumeSpec;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * What the gateway of a VolumeExport serves, where, and to whom.
 *
 * @param source of the claim's own PersistentVolume
 */
record ExportPlan(
        VolumeExportSpec spec,
        VolumeHandle handle,
        PersistentVolumeSpec source,
        Map<String, String> nodeSelector,
        List<Cidr> networks) {

    /** Throws {@link Blocked} for an export that must not be served. */
    static ExportPlan of(
            VolumeExport export, BoundClaim claim, List<StorageSLA> slas, List<StorageNetwork> storageNetworks) {
        VolumeExportSpec spec = export.getSpec();
        if (claim.claim().isMarkedForDeletion() && !claim.claim().hasFinalizer(ClaimHold.finalizerOf(export))) {
            throw BoundClaim.unbound(spec.claimName(), "is being deleted.");
        }
        VolumeHandle handle = claim.ownHandle()
                .orElseThrow(() -> BoundClaim.unusable(
                        spec.claimName(), "has no volume of its own. Only the owner of a shared claim can export it."));
        String namespace = export.getMetadata().getNamespace();
        StorageSLA sla = slas.stream()
                .filter(each -> handle.store().equals(Sla.statusOf(each).storeId()))
                .filter(each -> each.getMetadata().getNamespace().equals(namespace)
                        || each.getSpec().allowedNamespaces().contains(namespace))
                .findFirst()
                .orElseThrow(() -> BoundClaim.unusable(
                        spec.claimName(), "is no volume of a StorageSLA that this namespace may use."));
        Map<String, String> nodeSelector = new HashMap<>(nodesOf(spec.site(), sla, storageNetworks));
        nodeSelector.put(Names.storeNodeLabel(handle.store()), Names.STORE_NODE_LABEL_VALUE);
        List<Cidr> networks =
                spec.allowedNetworks().stream().map(ExportPlan::network).toList();
        return new ExportPlan(spec, handle, claim.volume().getSpec(), nodeSelector, networks);
    }

    private static Map<String, String> nodesOf(String site, StorageSLA sla, List<StorageNetwork> storageNetworks) {
        List<String> granted = Sla.statusOf(sla).sites().stream()
                .map(StorageSLAStatus.SiteRates::name)
                .toList();
        if (!granted.contains(site)) {
            throw new Blocked(
                    Reason.INVALID_SPEC,
                    "spec.site: the claim's StorageSLA has no site %s. Choose among %s."
                            .formatted(site, String.join(", ", granted)));
        }
        String network = sla.getSpec().network();
        return storageNetworks.stream()
                .filter(each -> each.getMetadata().getName().equals(network))
                .flatMap(each -> each.getSpec().edgeSites().stream())
                .filter(each -> each.name().equals(site))
                .map(StorageNetworkSpec.EdgeSite::nodeSelectorOrDefault)
                .findFirst()
                .orElseThrow(() -> new Blocked(
                        Reason.INVALID_SPEC,
                        "spec.site: the StorageNetwork %s no longer has the site %s. Choose another."
                                .formatted(network, site)));
    }

    private static Cidr network(String text) {
        Cidr network = Cidr.parse(text)
                .orElseThrow(() -> new Blocked(
                        Reason.INVALID_SPEC,
                        "spec.allowedNetworks: %s is no CIDR. Write one as 192.0.2.0/24 or 2001:db8::/32."
                                .formatted(text)));
        if (!network.fitsGanesha()) {
            throw new Blocked(
                    Reason.INVALID_SPEC,
                    "spec.allowedNetworks: Ganesha takes no prefix from 100 to 127, as in %s. List the addresses, each with /128."
                            .formatted(text));
        }
        return network;
    }

    String path() {
        return "/" + spec.claimName();
    }

    /** The kubelet passes on only a volume's first mode, so this is the widest that the claim's volume has. */
    String accessMode() {
        List<String> modes = source.getAccessModes();
        if (modes.contains("ReadWriteMany")) {
            return "ReadWriteMany";
        }
        if (modes.contains("ReadOnlyMany") && readOnly()) {
            return "ReadOnlyMany";
        }
        return modes.contains("ReadWriteOncePod") ? "ReadWriteOncePod" : "ReadWriteOnce";
    }

    boolean readOnly() {
        return spec.readOnlyOrDefault()
                || source.getAccessModes().equals(List.of("ReadOnlyMany"))
                || source.getMountOptions().stream()
                        .anyMatch(options -> List.of(options.split(",", -1)).contains("ro"))
                || Boolean.TRUE.equals(source.getCsi().getReadOnly());
    }
}
