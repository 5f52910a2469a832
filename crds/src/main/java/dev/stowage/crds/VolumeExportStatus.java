package dev.stowage.crds;

import com.fasterxml.jackson.annotation.JsonIgnoreProperties;
import com.fasterxml.jackson.annotation.JsonInclude;
import com.fasterxml.jackson.annotation.JsonPropertyDescription;
import io.fabric8.kubernetes.api.model.Condition;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Whether and where a {@link VolumeExport} is served. */
@JsonInclude(JsonInclude.Include.NON_EMPTY)
@JsonIgnoreProperties(ignoreUnknown = true)
public record VolumeExportStatus(
        @JsonPropertyDescription("The generation of the spec that this status describes.") @Nullable
        Long observedGeneration,

        @JsonPropertyDescription("Ready: the gateway serves this spec.")
        List<Condition> conditions,

        @JsonPropertyDescription("The IP address or host name to mount from. It outlasts restarts of the gateway.")
        @Nullable
        String address,

        @JsonPropertyDescription("The path to mount, for NFS 3 and 4 alike.") @Nullable
        String path) {

    public VolumeExportStatus {
        conditions = Lists.copy(conditions);
    }
}
