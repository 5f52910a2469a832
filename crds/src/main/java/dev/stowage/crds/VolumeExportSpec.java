package dev.stowage.crds;

import com.fasterxml.jackson.annotation.JsonIgnoreProperties;
import com.fasterxml.jackson.annotation.JsonInclude;
import com.fasterxml.jackson.annotation.JsonProperty;
import com.fasterxml.jackson.annotation.JsonPropertyDescription;
import io.fabric8.generator.annotation.Default;
import io.fabric8.generator.annotation.Pattern;
import io.fabric8.generator.annotation.Required;
import io.fabric8.generator.annotation.Size;
import io.fabric8.generator.annotation.ValidationRule;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The spec of a {@link VolumeExport}. */
@JsonInclude(JsonInclude.Include.NON_EMPTY)
@JsonIgnoreProperties(ignoreUnknown = true)
@ValidationRule(
        value = "self.claimName == oldSelf.claimName",
        message = "claimName cannot change, since clients hold handles of its files: make another VolumeExport")
public record VolumeExportSpec(
        @JsonPropertyDescription("The PersistentVolumeClaim, in this namespace. It cannot be changed.")
        @Required
        @Size(max = Limits.OBJECT_NAME_LENGTH)
        @Pattern(Limits.OBJECT_NAME_PATTERN)
        String claimName,

        @JsonPropertyDescription("Where the gateway runs: one of the sites of the claim's StorageSLA.")
        @Required
        @Size(max = Limits.NAME_LENGTH)
        @Pattern(Limits.NAME_PATTERN)
        String site,

        @JsonPropertyDescription("The networks whose clients may mount, as CIDRs such as 192.0.2.0/24.")
        @Required
        @Size(min = 1, max = VolumeExportSpec.MOST_NETWORKS)
        List<String> allowedNetworks,

        @JsonPropertyDescription("Refuses every change. Default false.") @Default("false") @Nullable
        Boolean readOnly,

        @JsonPropertyDescription("Which of the clients' users act as user and group 65534. Default None.")
        @Default("None")
        @Nullable
        Squash squash) {

    public static final int MOST_NETWORKS = 64;

    /** The shape of a CIDR. The operator checks its numbers. */
    static final String NETWORK_PATTERN = "^[0-9A-Fa-f:.]{2,45}/[0-9]{1,3}$";

    public VolumeExportSpec {
        allowedNetworks = Lists.copy(allowedNetworks);
    }

    public boolean readOnlyOrDefault() {
        return readOnly != null && readOnly;
    }

    public Squash squashOrDefault() {
        return squash == null ? Squash.NONE : squash;
    }

    /** The users whose ids the gateway does not believe. */
    public enum Squash {
        @JsonProperty("None")
        NONE,
        @JsonProperty("Root")
        ROOT,
        @JsonProperty("All")
        ALL
    }
}
