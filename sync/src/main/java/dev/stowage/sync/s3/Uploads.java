package dev.stowage.sync.s3;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.nio.file.StandardOpenOption.CREATE_NEW;
import static java.nio.file.StandardOpenOption.WRITE;
import static java.util.Objects.requireNonNull;

import dev.stowage.sync.Upload;
import java.io.ByteArrayInputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.net.URLConnection;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.attribute.PosixFilePermissions;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.ArrayList;
import java.util.Base64;
import java.util.HexFormat;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import java.util.concurrent.Semaphore;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import software.amazon.awssdk.core.sync.RequestBody;
import software.amazon.awssdk.services.s3.model.CompletedPart;
import software.amazon.awssdk.services.s3.model.Part;

/**
 * Objects on their way into a bucket. A small one waits in a spool file, and is published by one conditional PUT. A
 * large one waits in the bucket as an unfinished multipart upload, whose id is noted in a file.
 */
final class Uploads {
    static final int PART_BYTES = 8 << 20;

    private static final int MOST_PARTS = 10_000;
    /** All the bodies in memory together, and so the largest part. */
    private static final int BUFFER_BYTES = 64 << 20;

    private final Requests requests;
    private final Bucket bucket;
    private final Path notes;
    private final Path spool;
    private final Semaphore memory = new Semaphore(BUFFER_BYTES, true);

    private interface Use<T> {
        T apply(byte[] bytes) throws IOException;
    }

    Uploads(Requests requests, Path notes, Path spool) {
        this.requests = requests;
        this.bucket = requests.bucket();
        this.notes = notes;
        this.spool = spool;
    }

    OptionalLong resumeAt(Upload upload) throws IOException {
        if (isSmall(upload)) {
            return Files.isRegularFile(spooled(upload), LinkOption.NOFOLLOW_LINKS)
                    ? OptionalLong.empty()
                    : OptionalLong.of(0);
        }
        long held = (long) partBytes(upload) * parts(upload).size();
        return held >= upload.size() ? OptionalLong.empty() : OptionalLong.of(held);
    }

    void stage(Upload upload, long offset, InputStream rest) throws IOException {
        String key = bucket.key(upload.path());
        if (isSmall(upload)) {
            buffered(rest, (int) upload.size(), bytes -> save(spooled(upload), bytes));
            return;
        }
        int partBytes = partBytes(upload);
        String id =
                offset == 0 ? begin(upload) : noted(upload).orElseThrow(() -> new IOException("the upload is gone"));
        for (long at = offset; at < upload.size(); at += partBytes) {
            int number = (int) (at / partBytes) + 1;
            buffered(
                    rest,
                    (int) Math.min(partBytes, upload.size() - at),
                    bytes -> requests.send(s3 -> s3.uploadPart(
                            part -> part.bucket(bucket.name())
                                    .key(key)
                                    .uploadId(id)
                                    .partNumber(number)
                                    .contentMD5(contentMd5(bytes)),
                            body(bytes))));
        }
    }

    /** The last request of an upload, which gives the new ETag, or nothing if its condition does not hold. */
    interface Completion {
        Optional<String> send(@Nullable String expected) throws IOException;
    }

    /** Does all that can be done before the last request; empty unless the upload is wholly staged. */
    Optional<Completion> prepare(Upload upload) throws IOException {
        if (isSmall(upload)) {
            return resumeAt(upload).isPresent() ? Optional.empty() : Optional.of(expected -> put(upload, expected));
        }
        List<CompletedPart> parts = parts(upload);
        return (long) partBytes(upload) * parts.size() < upload.size()
                ? Optional.empty()
                : Optional.of(expected -> complete(upload, parts, expected));
    }

    void discard(Upload upload) throws IOException {
        String key = bucket.key(upload.path());
        Optional<String> id = noted(upload);
        if (id.isPresent()) {
            requests.sendIfCurrent(s3 -> s3.abortMultipartUpload(
                    abort -> abort.bucket(bucket.name()).key(key).uploadId(id.get())));
        }
        for (Path file : List.of(note(upload), spooled(upload))) {
            Files.deleteIfExists(file);
            Files.deleteIfExists(draft(file));
        }
    }

    /** The ETag is sent bare: Ceph 16 compares the header of a PUT with it as it comes. */
    private Optional<String> put(Upload upload, @Nullable String expected) throws IOException {
        String key = bucket.key(upload.path());
        Optional<String> etag;
        try (InputStream file = Files.newInputStream(spooled(upload), LinkOption.NOFOLLOW_LINKS)) {
            etag = buffered(
                    file,
                    (int) upload.size(),
                    bytes -> requests.sendIfCurrent(s3 -> s3.putObject(
                                    put -> put.bucket(bucket.name())
                                            .key(key)
                                            .metadata(Metadata.of(upload))
                                            .contentType(contentType(upload))
                                            .contentMD5(contentMd5(bytes))
                                            .ifMatch(expected)
                                            .ifNoneMatch(expected == null ? "*" : null),
                                    body(bytes))
                            .eTag()));
        }
        if (etag.isPresent()) {
            Files.delete(spooled(upload));
        }
        return etag;
    }

    private Optional<String> complete(Upload upload, List<CompletedPart> parts, @Nullable String expected)
            throws IOException {
        String key = bucket.key(upload.path());
        String id = noted(upload).orElseThrow(() -> new IOException("the upload is gone"));
        Optional<String> etag = requests.sendIfCurrent(s3 -> Objects.requireNonNullElse(
                s3.completeMultipartUpload(complete -> complete.bucket(bucket.name())
                                .key(key)
                                .uploadId(id)
                                .multipartUpload(all -> all.parts(parts))
                                .ifMatch(expected)
                                .ifNoneMatch(expected == null ? "*" : null))
                        .eTag(),
                ""));
        if (etag.isPresent()) {
            Files.delete(note(upload));
        }
        return etag.map(given -> Requests.unquoted(given).isEmpty() ? etagOf(parts) : given);
    }

    /** Ceph 16 completes an upload without telling its ETag, and a HEAD might already see another writer's. */
    private static String etagOf(List<CompletedPart> parts) {
        String digests =
                parts.stream().map(part -> Requests.unquoted(part.eTag())).collect(Collectors.joining());
        return digests.length() == 32 * parts.size() && digests.chars().allMatch(HexFormat::isHexDigit)
                ? HexFormat.of().formatHex(md5(HexFormat.of().parseHex(digests))) + "-" + parts.size()
                : "";
    }

    private String begin(Upload upload) throws IOException {
        discard(upload);
        String key = bucket.key(upload.path());
        String id = requests.send(s3 -> s3.createMultipartUpload(create -> create.bucket(bucket.name())
                        .key(key)
                        .contentType(contentType(upload))
                        .metadata(Metadata.of(upload))))
                .uploadId();
        save(note(upload), id.getBytes(UTF_8));
        return id;
    }

    /** The parts that the bucket holds, up to the first that is missing or of another size. */
    private List<CompletedPart> parts(Upload upload) throws IOException {
        String key = bucket.key(upload.path());
        long partBytes = partBytes(upload);
        Optional<String> id = noted(upload);
        List<CompletedPart> parts = new ArrayList<>();
        if (id.isPresent()) {
            List<Part> held = requests.sendIfCurrent(s3 ->
                            s3
                                    .listPartsPaginator(list ->
                                            list.bucket(bucket.name()).key(key).uploadId(id.get()))
                                    .parts()
                                    .stream()
                                    .limit(MOST_PARTS)
                                    .toList())
                    .orElse(List.of());
            for (Part part : held) {
                if (part.partNumber() != parts.size() + 1
                        || part.size() != Math.min(partBytes, upload.size() - partBytes * parts.size())) {
                    break;
                }
                parts.add(CompletedPart.builder()
                        .partNumber(part.partNumber())
                        .eTag(part.eTag())
                        .build());
            }
        }
        return parts;
    }

    private <T> T buffered(InputStream source, int length, Use<T> use) throws IOException {
        memory.acquireUninterruptibly(length);
        try {
            byte[] bytes = new byte[length];
            for (int at = 0; at < length; ) {
                // A channel would copy a larger piece through a direct buffer of that size, and keep it.
                int count = source.read(bytes, at, Math.min(length - at, 1 << 20));
                if (count < 0) {
                    throw new EOFException("the file ended before all its bytes had arrived");
                }
                at += count;
            }
            return use.apply(bytes);
        } finally {
            memory.release(length);
        }
    }

    private Optional<String> noted(Upload upload) throws IOException {
        try (InputStream text = Files.newInputStream(note(upload), LinkOption.NOFOLLOW_LINKS)) {
            return Optional.of(new String(text.readNBytes(4096), UTF_8));
        } catch (NoSuchFileException _) {
            return Optional.empty();
        }
    }

    private Path note(Upload upload) {
        return notes.resolve(upload.id() + ".multipart");
    }

    private Path spooled(Upload upload) {
        return spool.resolve(upload.id() + ".object");
    }

    private static Path draft(Path file) {
        return file.resolveSibling(file.getFileName() + ".part");
    }

    private static Path save(Path file, byte[] bytes) throws IOException {
        Path folder =
                Files.createDirectories(requireNonNull(file.toAbsolutePath().getParent()));
        Files.deleteIfExists(draft(file));
        try (FileChannel channel = FileChannel.open(
                draft(file),
                Set.of(CREATE_NEW, WRITE),
                PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString("rw-------")))) {
            new ByteArrayInputStream(bytes).transferTo(Channels.newOutputStream(channel));
            channel.force(true);
        }
        Files.move(draft(file), file, StandardCopyOption.ATOMIC_MOVE);
        try (FileChannel names = FileChannel.open(folder)) {
            names.force(true);
        }
        return file;
    }

    private static boolean isSmall(Upload upload) {
        return upload.size() <= PART_BYTES;
    }

    private static int partBytes(Upload upload) throws IOException {
        long needed = Math.ceilDiv(upload.size(), MOST_PARTS);
        if (needed > BUFFER_BYTES) {
            throw new IOException("it is larger than the 625 GiB that can be pushed to a bucket");
        }
        return (int) Math.max(PART_BYTES, needed);
    }

    private static String contentType(Upload upload) {
        return Objects.requireNonNullElse(
                URLConnection.guessContentTypeFromName(upload.path()), "application/octet-stream");
    }

    private static RequestBody body(byte[] bytes) {
        return RequestBody.fromContentProvider(
                () -> new ByteArrayInputStream(bytes), bytes.length, "application/octet-stream");
    }

    private static String contentMd5(byte[] bytes) {
        return Base64.getEncoder().encodeToString(md5(bytes));
    }

    private static byte[] md5(byte[] bytes) {
        try {
            return MessageDigest.getInstance("MD5").digest(bytes);
        } catch (NoSuchAlgorithmException e) {
            throw new IllegalStateException("This Java runtime lacks MD5, which S3 needs", e);
        }
    }
}
