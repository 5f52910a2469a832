package dev.stowage.crds;

import com.fasterxml.jackson.annotation.JsonClassDescription;
import io.fabric8.crd.generator.annotation.AdditionalPrinterColumn;
import io.fabric8.kubernetes.api.model.Namespaced;
import io.fabric8.kubernetes.client.CustomResource;
import io.fabric8.kubernetes.model.annotation.Categories;
import io.fabric8.kubernetes.model.annotation.Group;
import io.fabric8.kubernetes.model.annotation.Version;

/** A request to serve a volume over NFS at one site. The status is null until the operator writes one. */
@Group(Names.GROUP)
@Version(Names.VERSION)
@Categories("stowage")
@JsonClassDescription("Serves a volume over NFS 3 and 4 from a gateway at one of its sites.")
@AdditionalPrinterColumn(name = "Claim", jsonPath = ".spec.claimName")
@AdditionalPrinterColumn(name = "Site", jsonPath = ".spec.site")
@AdditionalPrinterColumn(name = "Ready", jsonPath = ".status.conditions[?(@.type==\"Ready\")].status")
@AdditionalPrinterColumn(name = "Address", jsonPath = ".status.address")
@AdditionalPrinterColumn(name = "Path", jsonPath = ".status.path")
@AdditionalPrinterColumn(
        name = "Age",
        jsonPath = ".metadata.creationTimestamp",
        type = AdditionalPrinterColumn.Type.DATE)
public final class VolumeExport extends CustomResource<VolumeExportSpec, VolumeExportStatus> implements Namespaced {
    /**
     * The attribute of a gateway's PersistentVolume that names the export's namespace. It counts only for a pod in
     * Stowage's own namespace, which then gets what a pod of the named one would.
     */
    public static final String NAMESPACE_ATTRIBUTE = "exportedBy";

    private static final long serialVersionUID = 1L;
}
