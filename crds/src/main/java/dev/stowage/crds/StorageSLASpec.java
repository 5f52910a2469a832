package dev.stowage.crds;

import com.fasterxml.jackson.annotation.JsonIgnoreProperties;
import com.fasterxml.jackson.annotation.JsonInclude;
import com.fasterxml.jackson.annotation.JsonProperty;
import com.fasterxml.jackson.annotation.JsonPropertyDescription;
import io.fabric8.generator.annotation.Default;
import io.fabric8.generator.annotation.Max;
import io.fabric8.generator.annotation.Min;
import io.fabric8.generator.annotation.Pattern;
import io.fabric8.generator.annotation.Required;
import io.fabric8.generator.annotation.Size;
import io.fabric8.generator.annotation.ValidationRule;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** The spec of a {@link StorageSLA}, as written. Quantities stay text until admission checks them. */
@JsonInclude(JsonInclude.Include.NON_EMPTY)
@JsonIgnoreProperties(ignoreUnknown = true)
@ValidationRule(
        value = "self.network == oldSelf.network",
        message = "network cannot be changed, since the data lies in that network's Ceph; create another StorageSLA")
@ValidationRule(
        value = "!has(self.tolerateNodeFailures) || self.tolerateNodeFailures < self.replicas",
        message = "tolerateNodeFailures: 1 needs at least 2 replicas")
@ValidationRule(
        value = "!has(self.allowedNodes) || size(self.allowedNodes) == 0 || size(self.allowedNodes) >= self.replicas",
        message = "allowedNodes must name at least as many storage nodes as there are replicas")
@ValidationRule(
        value = "has(self.encryption) == has(oldSelf.encryption)",
        message =
                "encryption cannot be turned on or off, since stored data would not follow; create another StorageSLA")
public record StorageSLASpec(
        @JsonPropertyDescription("The name of the StorageNetwork. It cannot be changed.")
        @Required
        @Size(max = Limits.OBJECT_NAME_LENGTH)
        @Pattern(Limits.OBJECT_NAME_PATTERN)
        String network,

        @JsonPropertyDescription("How much data the tenant may store, before replication, such as 2Ti.")
        @Required
        @Size(max = ByteSize.MAX_LENGTH)
        @Pattern(ByteSize.PATTERN)
        String capacity,

        @JsonPropertyDescription(
                "The most chunks that a file is cut into. Each chunk is at least 1/chunks of the file. Default 4.")
        @Min(1)
        @Max(Limits.CHUNKS)
        @Default("4")
        @Nullable
        Integer chunks,

        @JsonPropertyDescription("How many storage nodes hold each chunk. Default 2.")
        @Min(1)
        @Max(Limits.REPLICAS)
        @Default("2")
        @Nullable
        Integer replicas,

        @JsonPropertyDescription(
                "What happens when the rates do not fit: Reject, the default, or ScaleDown, which grants every rate reduced by the same factor.")
        @Default("Reject")
        @Nullable
        OnOverload onOverload,

        @JsonPropertyDescription("The sites that use the storage, and their rates.")
        @Required
        @Size(min = 1, max = Limits.SITES)
        List<Site> sites,

        @JsonPropertyDescription("Namespaces besides the SLA's own that may claim volumes from its StorageClass.")
        @Size(max = Limits.ALLOWED_NAMESPACES)
        List<String> allowedNamespaces,

        @JsonPropertyDescription("The only storage nodes that may hold the data. Default: all of the network's.")
        @Size(max = Limits.STORAGE_NODES)
        List<String> allowedNodes,

        @JsonPropertyDescription(
                "1 also reserves the paths that traffic takes while any one storage node is down. Default 0.")
        @Min(0)
        @Max(1)
        @Nullable
        Integer tolerateNodeFailures,

        @JsonPropertyDescription(
                "What a node does while it cannot reach Ceph: Wait, the default, or ReadCached, which goes on serving what it has cached, though that may be out of date.")
        @Nullable
        WhenCutOff whenCutOff,

        @JsonPropertyDescription("A cache partition of the SLA's own, and the hit ratio that it aims for.") @Nullable
        CacheSpec cache,

        @JsonPropertyDescription("Encrypts the contents and names of files. It cannot be added or removed later.")
        @Nullable
        Encryption encryption) {

    public StorageSLASpec {
        sites = Lists.copy(sites);
        allowedNamespaces = Lists.copy(allowedNamespaces);
        allowedNodes = Lists.copy(allowedNodes);
    }

    /** An SLA that uses the shared cache partition, and is not encrypted. */
    public StorageSLASpec(
            String network,
            String capacity,
            @Nullable Integer chunks,
            @Nullable Integer replicas,
            @Nullable OnOverload onOverload,
            List<Site> sites,
            List<String> allowedNamespaces,
            List<String> allowedNodes,
            @Nullable Integer tolerateNodeFailures,
            @Nullable WhenCutOff whenCutOff) {
        this(
                network,
                capacity,
                chunks,
                replicas,
                onOverload,
                sites,
                allowedNamespaces,
                allowedNodes,
                tolerateNodeFailures,
                whenCutOff,
                null,
                null);
    }

    public int chunksOrDefault() {
        return Objects.requireNonNullElse(chunks, 4);
    }

    public int replicasOrDefault() {
        return Objects.requireNonNullElse(replicas, 2);
    }

    public OnOverload onOverloadOrDefault() {
        return Objects.requireNonNullElse(onOverload, OnOverload.REJECT);
    }

    public int tolerateNodeFailuresOrDefault() {
        return Objects.requireNonNullElse(tolerateNodeFailures, 0);
    }

    /** What happens when the rates do not fit. */
    public enum OnOverload {
        @JsonProperty("Reject")
        REJECT,
        @JsonProperty("ScaleDown")
        SCALE_DOWN
    }

    /** What a node does while it cannot reach Ceph. */
    public enum WhenCutOff {
        @JsonProperty("Wait")
        WAIT,
        @JsonProperty("ReadCached")
        READ_CACHED
    }

    /** Where the key of an encrypted SLA is. */
    @JsonIgnoreProperties(ignoreUnknown = true)
    public record Encryption(
            @JsonPropertyDescription(
                    "The key that wraps the volumes' keys. Without it the data cannot be read, so keep a copy.")
            @Required
            SecretKeyRef secretRef) {}

    /** One value of a Secret in the SLA's namespace. */
    @JsonIgnoreProperties(ignoreUnknown = true)
    public record SecretKeyRef(
            @JsonPropertyDescription(
                    "The name of a Secret in the SLA's namespace. By default the operator may read only those named stowage-encryption.")
            @Required
            @Size(max = Limits.OBJECT_NAME_LENGTH)
            @Pattern(Limits.OBJECT_NAME_PATTERN)
            String name,

            @JsonPropertyDescription("The entry of the Secret that holds 16 to 4,096 random bytes.")
            @Required
            @Size(max = Limits.OBJECT_NAME_LENGTH)
            @Pattern("^[-._a-zA-Z0-9]+$")
            String key) {}

    /** The rates of one site. */
    @JsonInclude(JsonInclude.Include.NON_EMPTY)
    @JsonIgnoreProperties(ignoreUnknown = true)
    public record Site(
            @JsonPropertyDescription("The name of one of the network's edgeSites.")
            @Required
            @Size(max = Limits.NAME_LENGTH)
            @Pattern(Limits.NAME_PATTERN)
            String name,

            @JsonPropertyDescription(
                    "How fast the site's nodes together may read, with its unit: 500Mbps, 500 Mbit/s, 60MB/s or 60MiB/s.")
            @Required
            @Size(max = Rate.MAX_LENGTH)
            @Pattern(Rate.PATTERN)
            String downloadRate,

            @JsonPropertyDescription(
                    "How fast the site's nodes together may write, with its unit. Without it, nothing is reserved for writes.")
            @Size(max = Rate.MAX_LENGTH)
            @Pattern(Rate.PATTERN)
            @Nullable
            String uploadRate) {}
}
