package dev.stowage.sync.s3;

import dev.stowage.sync.Names;
import java.io.IOException;
import java.net.URI;
import java.util.Optional;
import java.util.regex.Pattern;

/**
 * Where objects lie.
 *
 * @param prefix a folder of the bucket, or empty for all of it; it is given a final slash
 * @param pathStyle whether the bucket is named in the path of a request, rather than in its host
 */
public record Bucket(URI endpoint, String region, String name, String prefix, boolean pathStyle) {
    private static final Pattern NAME = Pattern.compile("[A-Za-z0-9][A-Za-z0-9._-]{1,254}");
    private static final Pattern REGION = Pattern.compile("[A-Za-z0-9][A-Za-z0-9-]{0,62}");

    public Bucket {
        if (!("http".equals(endpoint.getScheme()) || "https".equals(endpoint.getScheme()))
                || endpoint.getHost() == null
                || endpoint.getUserInfo() != null
                || endpoint.getQuery() != null
                || endpoint.getFragment() != null) {
            throw new IllegalArgumentException(
                    "The endpoint must be like https://s3.example.com, without a user, password or query.");
        }
        if (!REGION.matcher(region).matches()) {
            throw new IllegalArgumentException("The region must be like us-east-1, got '" + region + "'.");
        }
        if (!NAME.matcher(name).matches()) {
            throw new IllegalArgumentException(
                    "The bucket must be a name of letters, digits, '.', '_' and '-', got '" + name + "'.");
        }
        if (!prefix.isEmpty()) {
            String folder = prefix.endsWith("/") ? prefix.substring(0, prefix.length() - 1) : prefix;
            Optional<String> fault = Names.fault(folder);
            if (fault.isPresent()) {
                throw new IllegalArgumentException(
                        "The prefix must be like data/2026, but in '" + prefix + "' " + fault.get() + ".");
            }
            prefix = folder + "/";
        }
    }

    String key(String path) throws IOException {
        return prefix + Names.require(path);
    }
}
