package dev.stowage.node.source;

import dev.stowage.crds.SourceNames;
import dev.stowage.crds.VolumeSourceSpec;
import dev.stowage.sync.UnavailableException;
import dev.stowage.sync.s3.AccessKey;
import dev.stowage.sync.s3.Bucket;
import dev.stowage.sync.s3.S3Side;
import java.io.IOException;
import java.net.URI;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** The bucket, with the keys that its Secret holds now. */
final class BucketAccess {
    private final VolumeSourceSpec.Bucket spec;
    private final Path secret;
    private final Path state;
    private final Path spool;

    private @Nullable AccessKey key;
    private String authorities = "";
    private @Nullable S3Side side;

    BucketAccess(VolumeSourceSpec.Bucket spec, Path secret, Path state, Path spool) {
        this.spec = spec;
        this.secret = secret;
        this.state = state;
        this.spool = spool;
    }

    synchronized S3Side side() throws IOException {
        key = readKey();
        String present = entry(SourceNames.AUTHORITIES);
        if (side == null || !present.equals(authorities)) {
            close();
            try {
                side = new S3Side(bucket(), this::latestKey, present.isEmpty() ? null : present, state, spool);
            } catch (IllegalArgumentException e) {
                throw new UnavailableException("spec.s3: " + e.getMessage(), e);
            }
            authorities = present;
        }
        return side;
    }

    /** A run may last longer than a temporary key does. */
    private synchronized AccessKey latestKey() {
        try {
            key = readKey();
        } catch (IOException e) {
            // The run goes on with the key that it has, and the next one reports this.
        }
        return Objects.requireNonNull(key);
    }

    private AccessKey readKey() throws IOException {
        String token = entry(SourceNames.SESSION_TOKEN);
        try {
            return new AccessKey(
                    entry(SourceNames.ACCESS_KEY_ID),
                    entry(SourceNames.SECRET_ACCESS_KEY),
                    token.isEmpty() ? null : token);
        } catch (IllegalArgumentException e) {
            throw new UnavailableException(
                    "spec.s3.secretName: mend the Secret " + spec.secretName() + ". " + e.getMessage(), e);
        }
    }

    private void close() {
        if (side != null) {
            side.close();
            side = null;
        }
    }

    private Bucket bucket() {
        String region = Objects.requireNonNullElse(spec.region(), "us-east-1");
        String amazon = "https://s3." + region + (region.startsWith("cn-") ? ".amazonaws.com.cn" : ".amazonaws.com");
        return new Bucket(
                URI.create(Objects.requireNonNullElse(spec.endpoint(), amazon)),
                region,
                spec.bucket(),
                Objects.requireNonNullElse(spec.prefix(), ""),
                Objects.requireNonNullElse(spec.pathStyle(), spec.endpoint() != null));
    }

    /** People make Secrets from files, which may begin with a byte-order mark and end with a line end. */
    private String entry(String name) throws IOException {
        try {
            return new String(Files.readAllBytes(secret.resolve(name)), StandardCharsets.UTF_8)
                    .replace("\uFEFF", "")
                    .strip();
        } catch (NoSuchFileException e) {
            return "";
        }
    }
}
