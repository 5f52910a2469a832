package dev.stowage.crds;

import com.fasterxml.jackson.annotation.JsonClassDescription;
import io.fabric8.crd.generator.annotation.AdditionalPrinterColumn;
import io.fabric8.kubernetes.api.model.Namespaced;
import io.fabric8.kubernetes.client.CustomResource;
import io.fabric8.kubernetes.model.annotation.Categories;
import io.fabric8.kubernetes.model.annotation.Group;
import io.fabric8.kubernetes.model.annotation.Version;

/** A request to load paths of a volume into its sites' caches. The status is null until the operator writes one. */
@Group(Names.GROUP)
@Version(Names.VERSION)
@Categories("stowage")
@JsonClassDescription(
        "Loads paths of a volume into the caches of its sites, and can pin them there until it is deleted.")
@AdditionalPrinterColumn(name = "Claim", jsonPath = ".spec.claim")
@AdditionalPrinterColumn(name = "Pin", jsonPath = ".spec.pin", type = AdditionalPrinterColumn.Type.BOOLEAN)
@AdditionalPrinterColumn(name = "Phase", jsonPath = ".status.phase")
@AdditionalPrinterColumn(name = "Progress", jsonPath = ".status.progress")
@AdditionalPrinterColumn(
        name = "Age",
        jsonPath = ".metadata.creationTimestamp",
        type = AdditionalPrinterColumn.Type.DATE)
public final class CacheWarmup extends CustomResource<CacheWarmupSpec, CacheWarmupStatus> implements Namespaced {
    private static final long serialVersionUID = 1L;
}
