package dev.stowage.crds;

import com.fasterxml.jackson.annotation.JsonIgnoreProperties;
import com.fasterxml.jackson.annotation.JsonInclude;
import com.fasterxml.jackson.annotation.JsonPropertyDescription;
import io.fabric8.generator.annotation.Max;
import io.fabric8.generator.annotation.Min;
import io.fabric8.generator.annotation.Pattern;
import io.fabric8.generator.annotation.Required;
import io.fabric8.generator.annotation.Size;
import io.fabric8.generator.annotation.ValidationRule;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** What a {@link StorageSLA} asks of its sites' caches. */
@JsonInclude(JsonInclude.Include.NON_EMPTY)
@JsonIgnoreProperties(ignoreUnknown = true)
public record CacheSpec(
        @JsonPropertyDescription(
                "The room that the SLA has to itself on each node's cache disk, such as 2Gi. Default: it uses the shared partition.")
        @Size(max = ByteSize.MAX_LENGTH)
        @Pattern(ByteSize.PATTERN)
        @Nullable
        String partitionSize,

        @JsonPropertyDescription(
                "The share of the bytes read that each site's cache should serve, from 0 to 1. The condition CacheSufficient says whether it does.")
        @Min(0)
        @Max(1)
        @Nullable
        Double hitRatioTarget,

        @JsonPropertyDescription("What each site reads, from which its hit ratio is predicted.") @Nullable
        Workload workload) {

    /** A field, named from {@code spec.cache}, that cannot be used. */
    public record Fault(String field, String problem, String remedy) {}

    /** Empty if every field can be used. */
    public List<Fault> faults() {
        List<Fault> faults = new ArrayList<>();
        checkSize("partitionSize", partitionSize, faults);
        checkShare("hitRatioTarget", hitRatioTarget, faults);
        if (workload != null) {
            checkSize("workload.itemSize", workload.itemSize(), faults);
            checkShare("workload.privateFraction", workload.privateFraction(), faults);
            checkCount("workload.users", workload.users(), faults);
            checkCount("workload.sharedItems", workload.sharedItems(), faults);
            if (workload.users() == null && workload.sharedItems() == null) {
                faults.add(new Fault("workload", "it names nothing to read", "Give users, sharedItems or both"));
            } else if ((workload.users() != null && workload.sharedItems() != null)
                    != (workload.privateFraction() != null)) {
                faults.add(new Fault(
                        "workload.privateFraction",
                        "it divides the reads between users and sharedItems",
                        "Give it if and only if both of them are given"));
            }
        }
        return faults;
    }

    private static void checkSize(String field, @Nullable String size, List<Fault> faults) {
        try {
            if (size != null) {
                var _ = ByteSize.parse(size);
            }
        } catch (QuantityException e) {
            faults.add(new Fault(field, e.problem(), e.remedy()));
        }
    }

    private static void checkShare(String field, @Nullable Double share, List<Fault> faults) {
        if (share != null && !(share >= 0 && share <= 1)) {
            faults.add(new Fault(field, share + " is out of range", "Give a share from 0 to 1, such as 0.9"));
        }
    }

    private static void checkCount(String field, @Nullable Integer count, List<Fault> faults) {
        if (count != null && (count < 1 || count > Limits.WORKLOAD_ITEMS)) {
            faults.add(
                    new Fault(field, count + " is out of range", "Give a number from 1 to " + Limits.WORKLOAD_ITEMS));
        }
    }

    /** Equal items, each read whole and equally often within its kind. */
    @JsonInclude(JsonInclude.Include.NON_EMPTY)
    @JsonIgnoreProperties(ignoreUnknown = true)
    @ValidationRule(value = "has(self.users) || has(self.sharedItems)", message = "give users, sharedItems or both")
    @ValidationRule(
            value = "has(self.privateFraction) == (has(self.users) && has(self.sharedItems))",
            message = "give privateFraction if and only if both users and sharedItems are given")
    public record Workload(
            @JsonPropertyDescription("The size of one item, such as 100Mi.")
            @Required
            @Size(max = ByteSize.MAX_LENGTH)
            @Pattern(ByteSize.PATTERN)
            String itemSize,

            @JsonPropertyDescription("How many users each read an item of their own.")
            @Min(1)
            @Max(Limits.WORKLOAD_ITEMS)
            @Nullable
            Integer users,

            @JsonPropertyDescription("How many items all users read.") @Min(1) @Max(Limits.WORKLOAD_ITEMS) @Nullable
            Integer sharedItems,

            @JsonPropertyDescription(
                    "With both users and sharedItems, the share of reads that go to a user's own item, from 0 to 1.")
            @Min(0)
            @Max(1)
            @Nullable
            Double privateFraction) {

        public double privateFractionOrDefault() {
            return Objects.requireNonNullElse(privateFraction, users == null ? 0.0 : 1.0);
        }
    }
}
