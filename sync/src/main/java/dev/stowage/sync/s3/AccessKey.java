package dev.stowage.sync.s3;

import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** S3 credentials. They are not part of its text. */
public record AccessKey(String id, String secret, @Nullable String sessionToken) {
    public AccessKey {
        // A character that a header cannot carry would be quoted, with the key, in the HTTP client's exception.
        if (id.isEmpty()
                || secret.isBlank()
                || !(id + Objects.requireNonNullElse(sessionToken, "")).chars().allMatch(c -> c > ' ' && c < 0x7f)) {
            throw new IllegalArgumentException(
                    "The access key needs an id and a secret, without spaces or line breaks.");
        }
    }

    @Override
    public String toString() {
        return "AccessKey[hidden]";
    }
}
