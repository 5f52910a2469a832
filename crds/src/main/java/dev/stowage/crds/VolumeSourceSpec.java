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
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The spec of a {@link VolumeSource}. */
@JsonInclude(JsonInclude.Include.NON_EMPTY)
@JsonIgnoreProperties(ignoreUnknown = true)
@ValidationRule(value = "has(self.s3) != has(self.devices)", message = "give either s3 or devices")
@ValidationRule(
        value = "self.claimName == oldSelf.claimName && self.folder == oldSelf.folder"
                + " && has(self.s3) == has(oldSelf.s3)",
        message = "claimName, folder and the kind of source cannot be changed; create another VolumeSource")
@ValidationRule(
        value = "!('/' + self.folder + '/').contains('/../')",
        message = "folder must not contain '..'; give the path from the root of the volume")
@ValidationRule(
        value = "has(self.s3) || !(has(self.interval) || has(self.request) || has(self.mode) || has(self.lazy))",
        message = "interval, request, mode and lazy are for s3; a device chooses when and how with stowage sync")
@ValidationRule(
        value = "!has(self.lazy) || !self.lazy || !has(self.direction) || self.direction != 'Push'",
        message = "lazy needs the direction Pull or Both")
public record VolumeSourceSpec(
        @JsonPropertyDescription("A ReadWriteMany PersistentVolumeClaim in this namespace. It cannot be changed.")
        @Required
        @Size(max = Limits.OBJECT_NAME_LENGTH)
        @Pattern(Limits.OBJECT_NAME_PATTERN)
        String claimName,

        @JsonPropertyDescription(
                "The folder, from the root of the volume; / is all of it. It is made if missing, and cannot be changed.")
        @Required
        @Size(min = 1, max = 1024)
        @Pattern("^[^\\x00-\\x1f]+$")
        String folder,

        @JsonPropertyDescription("Binds the folder to a bucket. Give this or devices.") @Nullable
        Bucket s3,

        @JsonPropertyDescription("Opens the folder to stowage sync. Give this or s3.") @Nullable
        Devices devices,

        @JsonPropertyDescription(
                "Pull changes only the volume, and Push only the other side. Default: Pull for s3, Both for devices.")
        @Nullable
        Direction direction,

        @JsonPropertyDescription(
                "The pause between looks at the bucket, such as 30s, 5m, 12h or 7d, or Never. Default 5m.")
        @Size(max = 8)
        @Pattern("^([1-9][0-9]{0,4}[smhd]|Never)$")
        @Nullable
        String interval,

        @JsonPropertyDescription("Any new text here starts a run. It shows in status.lastRun.request when that ends.")
        @Size(max = 128)
        @Nullable
        String request,

        @JsonPropertyDescription("Patterns of files and folders that stay where they are, such as *.key or private/.")
        @Size(max = 128)
        List<String> exclude,

        @JsonPropertyDescription(
                "Shows the bucket's tree at once, and fetches a file on its first read. Default false.")
        @Nullable
        Boolean lazy,

        @JsonPropertyDescription(
                "Incremental applies all of a run but its conflicts, and Gang all or nothing. Default Incremental.")
        @Nullable
        Mode mode,

        @JsonPropertyDescription("Whether a file deleted on one side is deleted on the other. Default false.")
        @Default("false")
        @Nullable
        Boolean propagateDeletions,

        @JsonPropertyDescription("Who the worker runs as, and so who owns the files that it makes.") @Nullable
        RunAs runAs) {

    public VolumeSourceSpec {
        exclude = Lists.copy(exclude);
    }

    /** The names from the volume's root down to the folder. */
    public List<String> folderNames() {
        return Stream.of(folder.split("/", -1))
                .filter(name -> !name.isEmpty() && !name.equals("."))
                .toList();
    }

    public Direction directionOrDefault() {
        return Objects.requireNonNullElse(direction, s3 == null ? Direction.BOTH : Direction.PULL);
    }

    /** Empty for {@code Never}. */
    public Optional<Duration> intervalOrDefault() {
        String text = Objects.requireNonNullElse(interval, "5m");
        return text.equals("Never")
                ? Optional.empty()
                : Optional.of(Duration.parse((text.endsWith("d") ? "P" : "PT") + text));
    }

    public boolean lazyOrDefault() {
        return lazy != null && lazy;
    }

    public Mode modeOrDefault() {
        return Objects.requireNonNullElse(mode, Mode.INCREMENTAL);
    }

    public boolean propagateDeletionsOrDefault() {
        return propagateDeletions != null && propagateDeletions;
    }

    public RunAs runAsOrDefault() {
        return Objects.requireNonNullElse(runAs, new RunAs(null, null));
    }

    /** The part of the spec that a worker is started with. A new request must not restart it. */
    public VolumeSourceSpec withoutRequest() {
        return new VolumeSourceSpec(
                claimName,
                folder,
                s3,
                devices,
                direction,
                interval,
                null,
                exclude,
                lazy,
                mode,
                propagateDeletions,
                runAs);
    }

    /** Which way files travel, as seen from the volume. */
    public enum Direction {
        @JsonProperty("Pull")
        PULL,
        @JsonProperty("Push")
        PUSH,
        @JsonProperty("Both")
        BOTH
    }

    /** How a run is applied. */
    public enum Mode {
        @JsonProperty("Incremental")
        INCREMENTAL,
        @JsonProperty("Gang")
        GANG
    }

    /** A prefix of an S3 bucket. */
    @JsonInclude(JsonInclude.Include.NON_EMPTY)
    @JsonIgnoreProperties(ignoreUnknown = true)
    @ValidationRule(
            value = "self.bucket == oldSelf.bucket"
                    + " && (has(self.prefix) ? self.prefix : '') == (has(oldSelf.prefix) ? oldSelf.prefix : '')",
            message = "bucket and prefix cannot be changed; create another VolumeSource")
    public record Bucket(
            @JsonPropertyDescription("The bucket's name. It cannot be changed.")
            @Required
            @Size(max = 255)
            @Pattern("^[A-Za-z0-9][A-Za-z0-9._-]*$")
            String bucket,

            @JsonPropertyDescription("The folder within the bucket. Default: all of it. It cannot be changed.")
            @Size(max = 1024)
            @Nullable
            String prefix,

            @JsonPropertyDescription("The service's address, such as https://s3.example.com. Default: Amazon's.")
            @Size(max = 512)
            @Pattern("^https?://[^/@?#\\s]+/?$")
            @Nullable
            String endpoint,

            @JsonPropertyDescription("The bucket's region. Default us-east-1.")
            @Size(max = Limits.NAME_LENGTH)
            @Pattern(Limits.NAME_PATTERN)
            @Nullable
            String region,

            @JsonPropertyDescription(
                    "Names the bucket in the path, and not in the host name. Default: true with an endpoint.")
            @Nullable
            Boolean pathStyle,

            @JsonPropertyDescription(
                    "A Secret in this namespace with AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, and optionally"
                            + " AWS_SESSION_TOKEN and ca.crt.")
            @Required
            @Size(max = Limits.OBJECT_NAME_LENGTH)
            @Pattern(Limits.OBJECT_NAME_PATTERN)
            String secretName) {

        public Bucket {
            prefix = "".equals(prefix) ? null : prefix;
        }
    }

    /** The endpoint that devices reach the folder through. */
    @JsonInclude(JsonInclude.Include.NON_EMPTY)
    @JsonIgnoreProperties(ignoreUnknown = true)
    public record Devices(
            @JsonPropertyDescription(
                    "The type of the endpoint's Service. Default ClusterIP, which people reach with a kubeconfig.")
            @Nullable
            ServiceType serviceType) {}

    /** The types of a Kubernetes Service that give it an address. */
    public enum ServiceType {
        @JsonProperty("ClusterIP")
        CLUSTER_IP,
        @JsonProperty("NodePort")
        NODE_PORT,
        @JsonProperty("LoadBalancer")
        LOAD_BALANCER
    }

    /** The worker's identity. */
    @JsonInclude(JsonInclude.Include.NON_NULL)
    @JsonIgnoreProperties(ignoreUnknown = true)
    public record RunAs(
            @JsonPropertyDescription(
                    "The user id. Default 65532. With 0 the worker needs the baseline Pod Security level.")
            @Min(0)
            @Max(Integer.MAX_VALUE)
            @Nullable
            Long user,

            @JsonPropertyDescription("The group id, and the worker's fsGroup unless it is root. Default: the user id.")
            @Min(0)
            @Max(Integer.MAX_VALUE)
            @Nullable
            Long group) {

        public long userOrDefault() {
            return Objects.requireNonNullElse(user, 65532L);
        }

        public long groupOrDefault() {
            return Objects.requireNonNullElse(group, userOrDefault());
        }
    }
}
