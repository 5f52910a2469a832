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
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The spec of a {@link StorageNetwork}, as written. Quantities stay text until admission checks them. */
@JsonInclude(JsonInclude.Include.NON_EMPTY)
@JsonIgnoreProperties(ignoreUnknown = true)
public record StorageNetworkSpec(
        @JsonPropertyDescription(
                "The Ceph cluster that holds the data. The operator needs it; `stowage plan` does not.")
        @Nullable
        Ceph ceph,

        @JsonPropertyDescription(
                "The percentage of each link, and of each storage node's throughput, that is kept free for framing, metadata and recovery. Default 10.")
        @Min(0)
        @Max(Limits.HEADROOM_PERCENT)
        @Default("10")
        @Nullable
        Integer headroomPercent,

        @JsonPropertyDescription(
                "How routers use equal-cost paths. Hashed, the default, reserves the whole load on every such path. Even splits it equally among the next hops at each location.")
        @Default("Hashed")
        @Nullable
        Multipath multipath,

        @JsonPropertyDescription("The places where Ceph stores data.")
        @Required
        @Size(min = 1, max = Limits.STORAGE_NODES)
        List<StorageNode> storageNodes,

        @JsonPropertyDescription("The places where pods run.") @Required @Size(min = 1, max = Limits.SITES)
        List<EdgeSite> edgeSites,

        @JsonPropertyDescription(
                "Full-duplex links, at most one for each pair of locations. A location is any name that a link uses, so routers need no entry of their own.")
        @Size(max = Limits.LINKS)
        List<Link> links) {

    public StorageNetworkSpec {
        storageNodes = Lists.copy(storageNodes);
        edgeSites = Lists.copy(edgeSites);
        links = Lists.copy(links);
    }

    public int headroomPercentOrDefault() {
        return Objects.requireNonNullElse(headroomPercent, 10);
    }

    /** The same network with exactly these storage nodes marked for draining. */
    public StorageNetworkSpec draining(Set<String> nodes) {
        List<StorageNode> marked = storageNodes.stream()
                .map(node -> new StorageNode(
                        node.name(),
                        node.location(),
                        node.crushBucket(),
                        node.capacity(),
                        node.throughput(),
                        nodes.contains(node.name())))
                .toList();
        return new StorageNetworkSpec(ceph, headroomPercent, multipath, marked, edgeSites, links);
    }

    public Multipath multipathOrDefault() {
        return Objects.requireNonNullElse(multipath, Multipath.HASHED);
    }

    /** How routers use equal-cost paths. */
    public enum Multipath {
        @JsonProperty("Hashed")
        HASHED,
        @JsonProperty("Even")
        EVEN
    }

    /** The way to a Ceph cluster. */
    @JsonInclude(JsonInclude.Include.NON_EMPTY)
    @JsonIgnoreProperties(ignoreUnknown = true)
    public record Ceph(
            @JsonPropertyDescription(
                    "A Secret with the keys monitors, userID and userKey. With connectionMode set to secure, all traffic with Ceph is encrypted.")
            @Required
            SecretRef secretRef) {}

    /** The name of a Secret. */
    @JsonInclude(JsonInclude.Include.NON_EMPTY)
    @JsonIgnoreProperties(ignoreUnknown = true)
    public record SecretRef(
            @JsonPropertyDescription("The Secret's namespace.")
            @Required
            @Size(max = Limits.NAME_LENGTH)
            @Pattern(Limits.NAMESPACE_PATTERN)
            String namespace,

            @JsonPropertyDescription("The Secret's name.")
            @Required
            @Size(max = Limits.OBJECT_NAME_LENGTH)
            @Pattern(Limits.OBJECT_NAME_PATTERN)
            String name) {}

    /** A CRUSH bucket at a location. */
    @JsonInclude(JsonInclude.Include.NON_EMPTY)
    @JsonIgnoreProperties(ignoreUnknown = true)
    public record StorageNode(
            @JsonPropertyDescription("The node's name in plans and in allowedNodes.")
            @Required
            @Size(max = Limits.NAME_LENGTH)
            @Pattern(Limits.NAME_PATTERN)
            String name,

            @JsonPropertyDescription("Where the node is attached to the links.")
            @Required
            @Size(min = 1, max = Limits.LOCATION_LENGTH)
            String location,

            @JsonPropertyDescription("The CRUSH bucket that holds the node's OSDs. Default: the node's name.")
            @Size(max = Limits.NAME_LENGTH)
            @Pattern(Limits.NAME_PATTERN)
            @Nullable
            String crushBucket,

            @JsonPropertyDescription(
                    "How much the node can store for all SLAs together, such as 40Ti. Default: unlimited.")
            @Size(max = ByteSize.MAX_LENGTH)
            @Pattern(ByteSize.PATTERN)
            @Nullable
            String capacity,

            @JsonPropertyDescription(
                    "How fast the node can serve reads and take writes, both together, such as 10Gbps. Default: unlimited.")
            @Size(max = Rate.MAX_LENGTH)
            @Pattern(Rate.PATTERN)
            @Nullable
            String throughput,

            @JsonPropertyDescription("Set to true to move all data off the node, and place none there. Default false.")
            @Nullable
            Boolean drain) {

        public StorageNode(
                String name,
                String location,
                @Nullable String crushBucket,
                @Nullable String capacity,
                @Nullable String throughput) {
            this(name, location, crushBucket, capacity, throughput, null);
        }

        public boolean drainOrDefault() {
            return Objects.requireNonNullElse(drain, false);
        }

        public String crushBucketOrDefault() {
            return Objects.requireNonNullElse(crushBucket, name);
        }
    }

    /** A set of Kubernetes nodes at a location. */
    @JsonInclude(JsonInclude.Include.NON_EMPTY)
    @JsonIgnoreProperties(ignoreUnknown = true)
    public record EdgeSite(
            @JsonPropertyDescription("The site's name in SLAs.")
            @Required
            @Size(max = Limits.NAME_LENGTH)
            @Pattern(Limits.NAME_PATTERN)
            String name,

            @JsonPropertyDescription("Where the site is attached to the links.")
            @Required
            @Size(min = 1, max = Limits.LOCATION_LENGTH)
            String location,

            @JsonPropertyDescription(
                    "The labels of the site's Kubernetes nodes. Default: topology.kubernetes.io/zone with the site's name.")
            @Nullable
            Map<String, String> nodeSelector) {

        public Map<String, String> nodeSelectorOrDefault() {
            return nodeSelector == null || nodeSelector.isEmpty() ? Map.of(Names.ZONE_LABEL, name) : nodeSelector;
        }
    }

    /** A full-duplex link. */
    @JsonInclude(JsonInclude.Include.NON_EMPTY)
    @JsonIgnoreProperties(ignoreUnknown = true)
    @ValidationRule(value = "self.from != self.to", message = "a link must join two different locations")
    public record Link(
            @JsonPropertyDescription("The location at one end.") @Required @Size(min = 1, max = Limits.LOCATION_LENGTH)
            String from,

            @JsonPropertyDescription("The location at the other end.")
            @Required
            @Size(min = 1, max = Limits.LOCATION_LENGTH)
            String to,

            @JsonPropertyDescription("The rate from `from` to `to`, with its unit, such as 10Gbps.")
            @Required
            @Size(max = Rate.MAX_LENGTH)
            @Pattern(Rate.PATTERN)
            String capacity,

            @JsonPropertyDescription("The rate from `to` to `from`. Default: capacity.")
            @Size(max = Rate.MAX_LENGTH)
            @Pattern(Rate.PATTERN)
            @Nullable
            String reverseCapacity,

            @JsonPropertyDescription(
                    "The routing metric, the same both ways. Traffic takes the path of least total cost. Default 1.")
            @Min(Limits.MIN_COST)
            @Max(Limits.MAX_COST)
            @Default("1")
            @Nullable
            Double cost) {

        public String reverseCapacityOrDefault() {
            return Objects.requireNonNullElse(reverseCapacity, capacity);
        }

        public double costOrDefault() {
            return Objects.requireNonNullElse(cost, 1.0);
        }
    }
}
