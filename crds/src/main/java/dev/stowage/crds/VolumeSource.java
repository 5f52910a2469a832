package dev.stowage.crds;

import com.fasterxml.jackson.annotation.JsonClassDescription;
import io.fabric8.crd.generator.annotation.AdditionalPrinterColumn;
import io.fabric8.generator.annotation.ValidationRule;
import io.fabric8.kubernetes.api.model.Namespaced;
import io.fabric8.kubernetes.client.CustomResource;
import io.fabric8.kubernetes.model.annotation.Categories;
import io.fabric8.kubernetes.model.annotation.Group;
import io.fabric8.kubernetes.model.annotation.Version;

/** Binds a folder of a volume to a bucket, or opens it to devices. The status is null until the operator writes one. */
@Group(Names.GROUP)
@Version(Names.VERSION)
@Categories("stowage")
@JsonClassDescription("Keeps a folder of a volume in step with an S3 bucket, or with folders on people's devices.")
@ValidationRule(
        value = "size(self.metadata.name) <= 56 && !self.metadata.name.contains('.')",
        message = "metadata.name must have at most 56 characters and no dot, since a Service is named after it")
@AdditionalPrinterColumn(name = "Claim", jsonPath = ".spec.claimName")
@AdditionalPrinterColumn(name = "Folder", jsonPath = ".spec.folder")
@AdditionalPrinterColumn(name = "Bucket", jsonPath = ".spec.s3.bucket")
@AdditionalPrinterColumn(name = "Ready", jsonPath = ".status.conditions[?(@.type==\"Ready\")].status")
@AdditionalPrinterColumn(name = "Phase", jsonPath = ".status.phase")
@AdditionalPrinterColumn(name = "Progress", jsonPath = ".status.progress.percent")
@AdditionalPrinterColumn(name = "Result", jsonPath = ".status.lastRun.result")
@AdditionalPrinterColumn(
        name = "Last run",
        jsonPath = ".status.lastRun.finishedAt",
        type = AdditionalPrinterColumn.Type.DATE)
@AdditionalPrinterColumn(name = "Address", jsonPath = ".status.address", priority = 1)
@AdditionalPrinterColumn(
        name = "Age",
        jsonPath = ".metadata.creationTimestamp",
        type = AdditionalPrinterColumn.Type.DATE)
public final class VolumeSource extends CustomResource<VolumeSourceSpec, VolumeSourceStatus> implements Namespaced {
    private static final long serialVersionUID = 1L;
}
