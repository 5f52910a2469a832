package dev.stowage.sync.s3;

import dev.stowage.sync.Change;
import dev.stowage.sync.ChangedException;
import dev.stowage.sync.Entry;
import dev.stowage.sync.Exclusions;
import dev.stowage.sync.Names;
import dev.stowage.sync.Outcome;
import dev.stowage.sync.Parallel;
import dev.stowage.sync.RangeStream;
import dev.stowage.sync.Side;
import dev.stowage.sync.UnavailableException;
import dev.stowage.sync.Upload;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.function.Supplier;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import software.amazon.awssdk.core.ResponseInputStream;
import software.amazon.awssdk.services.s3.model.DeleteObjectRequest;
import software.amazon.awssdk.services.s3.model.EncodingType;
import software.amazon.awssdk.services.s3.model.GetObjectResponse;
import software.amazon.awssdk.services.s3.model.HeadObjectResponse;
import software.amazon.awssdk.services.s3.model.ListObjectsV2Request;
import software.amazon.awssdk.services.s3.model.ListObjectsV2Response;
import software.amazon.awssdk.services.s3.model.S3Object;

/**
 * The objects below a prefix. A version is an ETag without its quotes.
 *
 * <p>Every write carries its condition, and is also preceded by a HEAD, since servers ignore some conditions: Ceph 16
 * those of a DELETE and of the completion of a multipart upload.
 */
public final class S3Side implements Side, AutoCloseable {
    private static final Pattern ETAG = Pattern.compile("[!#-~&&[^*,]]{1,256}");

    private final Bucket bucket;
    private final Requests requests;
    private final Uploads uploads;
    private final int pageSize;

    /**
     * @param keys asked before every request
     * @param caPem the only authorities to trust, or null for those of the Java runtime
     * @param stateFolder durable; holds the ids of unfinished multipart uploads
     * @param spoolFolder holds small files between staging and publishing; for a gang it must be durable
     */
    public S3Side(Bucket bucket, Supplier<AccessKey> keys, @Nullable String caPem, Path stateFolder, Path spoolFolder) {
        this(
                new Requests(Clients.create(bucket, keys, caPem, Duration.ofMillis(100)), bucket),
                stateFolder,
                spoolFolder,
                1000);
    }

    S3Side(Requests requests, Path stateFolder, Path spoolFolder, int pageSize) {
        this.bucket = requests.bucket();
        this.requests = requests;
        this.uploads = new Uploads(requests, stateFolder, spoolFolder);
        this.pageSize = pageSize;
    }

    @Override
    public String identity() {
        return "s3:" + bucket.endpoint() + " " + bucket.name() + "/" + bucket.prefix();
    }

    @Override
    public void list(Exclusions exclusions, Listing listing) throws IOException {
        String token = null;
        while (true) {
            var request = ListObjectsV2Request.builder()
                    .bucket(bucket.name())
                    .prefix(bucket.prefix())
                    .encodingType(EncodingType.URL)
                    .maxKeys(pageSize)
                    .continuationToken(token)
                    .build();
            ListObjectsV2Response page = requests.send(s3 -> s3.listObjectsV2(request));
            for (S3Object object : page.contents()) {
                report(object, exclusions, listing);
            }
            if (Boolean.FALSE.equals(page.isTruncated())) {
                return;
            }
            if (page.nextContinuationToken() == null
                    || page.nextContinuationToken().isEmpty()
                    || page.nextContinuationToken().equals(token)) {
                throw new UnavailableException(
                        bucket.endpoint() + " gave a listing that neither ends nor goes on. Is it an S3 endpoint?");
            }
            token = page.nextContinuationToken();
        }
    }

    @Override
    public Optional<Entry> stat(String path) throws IOException {
        return head(path)
                .map(object -> new Entry(
                        path,
                        object.contentLength(),
                        Metadata.modified(object.metadata(), object.lastModified()),
                        Metadata.mode(object.metadata()),
                        Requests.unquoted(object.eTag()),
                        false));
    }

    @Override
    public InputStream read(String path, String version, long offset, long length) throws IOException {
        String key = bucket.key(path);
        if (!ETAG.matcher(version).matches() || (length == 0 && !isAt(head(path), version))) {
            throw new ChangedException(path);
        }
        if (length == 0) {
            return InputStream.nullInputStream();
        }
        String range = offset + "-" + (offset + length - 1);
        ResponseInputStream<GetObjectResponse> body = requests.sendIfCurrent(
                        s3 -> s3.getObject(get -> get.bucket(bucket.name())
                                .key(key)
                                .ifMatch('"' + version + '"')
                                .range("bytes=" + range)))
                .orElseThrow(() -> new ChangedException(path));
        GetObjectResponse object = body.response();
        if (object.eTag() == null || !Requests.unquoted(object.eTag()).equals(version)) {
            body.abort();
            throw new ChangedException(path);
        }
        if (object.contentRange() == null ? offset > 0 : !object.contentRange().startsWith("bytes " + range + "/")) {
            body.abort();
            throw new IOException(bucket.endpoint() + " sent another range than bytes " + range);
        }
        return new RangeStream(body, length, () -> {});
    }

    @Override
    public OptionalLong resumeAt(Upload upload) throws IOException {
        Names.require(upload.path());
        return uploads.resumeAt(upload);
    }

    @Override
    public void stage(Upload upload, long offset, InputStream rest) throws IOException {
        uploads.stage(upload, offset, rest);
    }

    @Override
    public void discard(Upload upload) throws IOException {
        uploads.discard(upload);
    }

    @Override
    public List<Outcome> publish(List<Change> changes, boolean gang) throws IOException {
        if (gang) {
            List<Outcome> checks = Parallel.map(changes, change -> attempt(change, this::check));
            if (!checks.stream().allMatch(Outcome.Done.class::isInstance)) {
                return checks.stream()
                        .map(check -> check instanceof Outcome.Done ? new Outcome.Stale() : check)
                        .toList();
            }
        }
        return Parallel.map(changes, change -> attempt(change, this::make));
    }

    @Override
    public void close() {
        requests.client().close();
    }

    private void report(S3Object object, Exclusions exclusions, Listing listing) throws IOException {
        if (!object.key().startsWith(bucket.prefix())) {
            throw new UnavailableException(bucket.endpoint() + " listed a key outside the prefix " + bucket.prefix());
        }
        String path = object.key().substring(bucket.prefix().length());
        boolean folderMarker = object.size() == 0
                && (path.isEmpty()
                        || (path.endsWith("/")
                                && Names.fault(path.substring(0, path.length() - 1))
                                        .isEmpty()));
        if (folderMarker || exclusions.excludes(path)) {
            return;
        }
        Optional<String> fault = Names.fault(path);
        if (fault.isPresent()) {
            listing.skipped(path, fault.get());
        } else {
            String version = Requests.unquoted(object.eTag());
            listing.file(new Entry(path, object.size(), object.lastModified(), Metadata.DEFAULT_MODE, version, false));
        }
    }

    private static Outcome attempt(Change change, Parallel.Task<Change, Outcome> action) throws UnavailableException {
        try {
            return action.apply(change);
        } catch (UnavailableException e) {
            throw e;
        } catch (IOException e) {
            return new Outcome.Refused(String.valueOf(e.getMessage()));
        }
    }

    private Outcome check(Change change) throws IOException {
        boolean staged =
                !(change instanceof Change.Put put) || resumeAt(put.upload()).isEmpty();
        return staged && isAt(head(change.path()), change.expected()) ? new Outcome.Done("") : new Outcome.Stale();
    }

    private Outcome make(Change change) throws IOException {
        Names.require(change.path());
        Optional<String> version = switch (change) {
            case Change.Put put -> put(put);
            case Change.Delete delete -> delete(delete);
        };
        return version.isPresent() ? new Outcome.Done(Requests.unquoted(version.get())) : new Outcome.Stale();
    }

    private Optional<String> put(Change.Put put) throws IOException {
        Optional<Uploads.Completion> completion = uploads.prepare(put.upload());
        return completion.isPresent() && isAt(head(put.path()), put.expected())
                ? completion.get().send(put.expected())
                : Optional.empty();
    }

    private Optional<String> delete(Change.Delete delete) throws IOException {
        Optional<HeadObjectResponse> object = head(delete.path());
        if (object.isEmpty() || !isAt(object, delete.expected())) {
            return Optional.empty();
        }
        var request = DeleteObjectRequest.builder()
                .bucket(bucket.name())
                .key(bucket.key(delete.path()))
                .ifMatch(delete.expected());
        if (object.get()
                .sdkHttpResponse()
                .firstMatchingHeader("x-rgw-object-type")
                .isPresent()) {
            // Ceph's own condition, which is exact to the second.
            String time = object.get().lastModified().toString();
            request.overrideConfiguration(more -> more.putHeader("x-amz-delete-if-unmodified-since", time));
        }
        return requests.sendIfCurrent(s3 -> s3.deleteObject(request.build())).map(_ -> "");
    }

    private Optional<HeadObjectResponse> head(String path) throws IOException {
        String key = bucket.key(path);
        return requests.sendIfCurrent(
                s3 -> s3.headObject(head -> head.bucket(bucket.name()).key(key)));
    }

    private static boolean isAt(Optional<HeadObjectResponse> object, @Nullable String version) {
        return object.map(found -> Requests.unquoted(found.eTag())).equals(Optional.ofNullable(version));
    }
}
