package dev.stowage.crds;

import com.fasterxml.jackson.annotation.JsonIgnoreProperties;
import com.fasterxml.jackson.annotation.JsonInclude;
import com.fasterxml.jackson.annotation.JsonPropertyDescription;
import io.fabric8.generator.annotation.Default;
import io.fabric8.generator.annotation.Pattern;
import io.fabric8.generator.annotation.Required;
import io.fabric8.generator.annotation.Size;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The spec of a {@link CacheWarmup}. */
@JsonInclude(JsonInclude.Include.NON_EMPTY)
@JsonIgnoreProperties(ignoreUnknown = true)
public record CacheWarmupSpec(
        @JsonPropertyDescription("The PersistentVolumeClaim, in this namespace.")
        @Required
        @Size(max = Limits.OBJECT_NAME_LENGTH)
        @Pattern(Limits.OBJECT_NAME_PATTERN)
        String claim,

        @JsonPropertyDescription("Files and folders, from the root of the volume. Default: the whole volume.")
        @Size(max = Limits.WARMUP_PATHS)
        List<String> paths,

        @JsonPropertyDescription("The sites whose caches to load. Default: all of the SLA's.") @Size(max = Limits.SITES)
        List<String> sites,

        @JsonPropertyDescription("Keeps the pages from eviction until this resource is deleted. Default false.")
        @Default("false")
        @Nullable
        Boolean pin) {

    public CacheWarmupSpec {
        paths = Lists.copy(paths);
        sites = Lists.copy(sites);
    }

    public List<String> pathsOrDefault() {
        return paths.isEmpty() ? List.of("/") : paths;
    }

    public boolean pinOrDefault() {
        return pin != null && pin;
    }
}
