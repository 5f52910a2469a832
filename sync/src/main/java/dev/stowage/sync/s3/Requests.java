package dev.stowage.sync.s3;

import dev.stowage.sync.UnavailableException;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import software.amazon.awssdk.core.exception.SdkException;
import software.amazon.awssdk.services.s3.S3Client;
import software.amazon.awssdk.services.s3.model.S3Exception;

/** Sends requests, and translates their failures. A server's own message may quote the key id, so it is left out. */
record Requests(S3Client client, Bucket bucket) {
    private static final Set<String> BAD_KEYS =
            Set.of("InvalidAccessKeyId", "SignatureDoesNotMatch", "ExpiredToken", "InvalidToken");

    <T> T send(Function<S3Client, T> request) throws IOException {
        try {
            return request.apply(client);
        } catch (SdkException | UncheckedIOException e) {
            throw translate(e);
        }
    }

    /** Returns empty if the object or upload is missing, or a condition does not hold. */
    <T> Optional<T> sendIfCurrent(Function<S3Client, T> request) throws IOException {
        return send(s3 -> {
            try {
                return Optional.of(request.apply(s3));
            } catch (S3Exception e) {
                if (e.statusCode() == 412
                        || e.statusCode() == 409
                        || (e.statusCode() == 404 && !code(e).equals("NoSuchBucket"))) {
                    return Optional.empty();
                }
                throw e;
            }
        });
    }

    static String unquoted(String etag) {
        return etag.replace("\"", "");
    }

    private IOException translate(RuntimeException failure) {
        if (!(failure instanceof S3Exception answer)) {
            Throwable cause = failure;
            while (cause.getCause() != null) {
                cause = cause.getCause();
            }
            return new UnavailableException("No usable answer from %s (%s). Check the endpoint and the network."
                    .formatted(bucket.endpoint(), cause));
        }
        String code = code(answer);
        int status = answer.statusCode();
        String said = "%s answered %s".formatted(bucket.endpoint(), (status + " " + code).strip());
        if (code.equals("NoSuchBucket")) {
            return new UnavailableException(said + ". Create the bucket " + bucket.name() + ", or correct its name.");
        }
        if (BAD_KEYS.contains(code)) {
            return new UnavailableException(said + ". Check the access key and its secret.");
        }
        if (status / 100 == 3 || code.equals("AuthorizationHeaderMalformed")) {
            return new UnavailableException(said + ". Check the region and the endpoint.");
        }
        if (status == 429 || status >= 502) {
            return new UnavailableException(
                    said + " to every attempt. It is throttling or down; the next run resumes.");
        }
        return new IOException(status == 403 ? said + ". Check the key's rights to " + bucket.name() + "." : said);
    }

    private static String code(S3Exception answer) {
        String code = answer.awsErrorDetails() == null
                ? null
                : answer.awsErrorDetails().errorCode();
        return code != null && code.matches("\\w{1,64}") ? code : "";
    }
}
