package dev.stowage.sync.remote;

import static java.net.HttpURLConnection.HTTP_BAD_REQUEST;
import static java.net.HttpURLConnection.HTTP_ENTITY_TOO_LARGE;
import static java.net.HttpURLConnection.HTTP_FORBIDDEN;
import static java.net.HttpURLConnection.HTTP_NOT_FOUND;

import com.fasterxml.jackson.core.JacksonException;
import dev.stowage.sync.Change;
import dev.stowage.sync.ChangedException;
import dev.stowage.sync.Entry;
import dev.stowage.sync.Exclusions;
import dev.stowage.sync.Names;
import dev.stowage.sync.Outcome;
import dev.stowage.sync.Progress;
import dev.stowage.sync.Result;
import dev.stowage.sync.Side;
import dev.stowage.sync.Upload;
import dev.stowage.sync.remote.Wire.Item;
import java.io.BufferedOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.util.ArrayList;
import java.util.Base64;
import java.util.Collections;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.IntStream;

/** Serves a side to devices, within its {@link Terms}. It keeps nothing about them: each has its own base. */
public final class FolderEndpoint implements SecureServer.Handler {
    public static final String ROUTES = Wire.ROUTES;

    private static final int MOST_REQUEST_BYTES = 1 << 20;
    private static final int MOST_PUBLICATION_BYTES = 16 << 20;
    private static final int LONGEST_VERSION = 256;

    /** What the endpoint needs to know besides the files, and who hears of the devices' runs. */
    public interface Host {
        /**
         * Differs for a clone of the volume and for one restored from a snapshot. A device that kept its base with such
         * a copy would take the older files for edits.
         */
        String volume();

        /** Differs after any change to a file. */
        String stamp() throws IOException;

        long freeBytes() throws IOException;

        /** As a device tells it, so pulls go to the device. */
        void running(Progress progress);

        void ended(Result result);
    }

    private final Side side;
    private final Terms terms;
    private final Exclusions hidden;
    private final Host host;

    /** Completes when the request that brings an upload has ended, by the upload's id. */
    private final Map<String, CompletableFuture<Boolean>> arriving = new ConcurrentHashMap<>();

    public FolderEndpoint(Side side, Terms terms, Host host) {
        this.side = side;
        this.terms = terms;
        this.hidden = Exclusions.of(terms.exclusions());
        this.host = host;
    }

    @Override
    public void handle(Call call) throws IOException {
        switch (call.route().substring(ROUTES.length())) {
            case "hello" -> answer(call, new Wire.Hello(side.identity() + " " + host.volume(), side.atomic(), terms));
            case "stamp" -> answer(call, new Wire.Text(host.stamp()));
            case "list" -> list(call, request(call, Wire.Patterns.class));
            case "stat" -> {
                Optional<Entry> found =
                        side.stat(visible(request(call, Wire.Text.class).text()));
                answer(call, new Wire.Entries(found.stream().toList()));
            }
            case "read" -> read(call, request(call, Wire.Range.class));
            case "digest" -> {
                Entry entry = request(call, Entry.class);
                answer(call, new Wire.Text(side.digest(whole(entry))));
            }
            case "resume" -> answer(call, resume(writable(request(call, Upload.class))));
            case "stage" -> stage(call, writable(uploadOf(call)));
            case "discard" -> {
                side.discard(writable(request(call, Upload.class)));
                answer(call, new Wire.Nothing());
            }
            case "publish" -> answer(call, publish(parse(call.body(MOST_PUBLICATION_BYTES), Wire.Publication.class)));
            case "running" -> {
                host.running(request(call, Progress.class));
                answer(call, new Wire.Nothing());
            }
            case "ended" -> {
                host.ended(request(call, Result.class));
                answer(call, new Wire.Nothing());
            }
            default -> throw new Refusal(HTTP_NOT_FOUND, "The endpoint does not know this request. Upgrade Stowage.");
        }
    }

    private void list(Call call, Wire.Patterns patterns) throws IOException {
        Exclusions unwanted;
        try {
            unwanted = Exclusions.of(patterns.exclusions());
        } catch (IllegalArgumentException e) {
            throw new Refusal(HTTP_BAD_REQUEST, String.valueOf(e.getMessage()));
        }
        OutputStream out = new BufferedOutputStream(call.answer(-1));
        try {
            side.list(unwanted, new Side.Listing() {
                @Override
                public void file(Entry entry) throws IOException {
                    if (!hidden.excludes(entry.path())) {
                        send(out, new Item.File(entry));
                    }
                }

                @Override
                public void skipped(String path, String reason) throws IOException {
                    if (!hidden.excludes(path) && !hidden.excludesFolder(path)) {
                        send(out, new Item.Skipped(path, reason));
                    }
                }
            });
            send(out, new Item.End());
        } catch (IOException e) {
            send(out, new Item.Failed(SecureServer.describe(e)));
        }
        out.flush();
    }

    private static void send(OutputStream out, Item item) throws IOException {
        out.write(Wire.JSON.writeValueAsBytes(item));
        out.write('\n');
    }

    private void read(Call call, Wire.Range range) throws IOException {
        allow(terms.reads(), "The source takes files from devices and gives none: its direction is Pull.");
        try (InputStream bytes = side.read(visible(range.path()), range.version(), range.offset(), range.length())) {
            bytes.transferTo(call.answer(range.length()));
        } catch (IndexOutOfBoundsException e) {
            throw new Refusal(HTTP_BAD_REQUEST, "The range is not within the file.");
        }
    }

    /** The digests of ever longer beginnings of a file would give its bytes away to a device that may not read. */
    private Entry whole(Entry asked) throws IOException {
        return side.stat(visible(asked.path()))
                .filter(entry -> entry.version().equals(asked.version()) && entry.size() == asked.size())
                .orElseThrow(() -> new ChangedException(asked.path()));
    }

    private void stage(Call call, Upload upload) throws IOException {
        long offset = call.number("offset");
        var ended = new CompletableFuture<Boolean>();
        arriving.putIfAbsent(upload.id(), ended);
        try {
            side.stage(upload, offset, call.body());
        } catch (IOException e) {
            // A device hears the cause only after it has sent all, and would otherwise take the endpoint for gone.
            call.body().transferTo(OutputStream.nullOutputStream());
            throw e;
        } finally {
            arriving.remove(upload.id(), ended);
            ended.complete(true);
        }
        answer(call, new Wire.Nothing());
    }

    /** Waits for an attempt that broke off, whose last bytes may still be coming in. */
    private Wire.Resumption resume(Upload upload) throws IOException {
        CompletableFuture<Boolean> earlier = arriving.get(upload.id());
        if (earlier != null) {
            earlier.join();
        }
        OptionalLong offset = side.resumeAt(upload);
        if (offset.isPresent() && upload.size() - offset.getAsLong() > host.freeBytes()) {
            throw new Refusal(HTTP_ENTITY_TOO_LARGE, "The volume has no room for it. Expand the claim.");
        }
        return new Wire.Resumption(offset.orElse(-1));
    }

    private Wire.Outcomes publish(Wire.Publication publication) throws IOException {
        List<Change> changes =
                publication.steps().stream().map(Wire.Step::change).toList();
        List<Optional<Outcome>> refusals = changes.stream().map(this::refusal).toList();
        List<Change> permitted = IntStream.range(0, changes.size())
                .filter(index -> refusals.get(index).isEmpty())
                .mapToObj(changes::get)
                .toList();
        Iterator<Outcome> others = (publication.gang() && permitted.size() < changes.size()
                        ? Collections.<Outcome>nCopies(permitted.size(), new Outcome.Stale())
                        : side.publish(permitted, publication.gang()))
                .iterator();
        List<Wire.Verdict> verdicts = new ArrayList<>();
        for (Optional<Outcome> refusal : refusals) {
            verdicts.add(Wire.Verdict.of(refusal.isPresent() ? refusal.get() : others.next()));
        }
        return new Wire.Outcomes(verdicts);
    }

    private Optional<Outcome> refusal(Change change) {
        String expected = Objects.requireNonNullElse(change.expected(), "");
        try {
            writable(change.path());
            allow(
                    terms.deletes() || change instanceof Change.Put,
                    "The source lets no device delete. Set its propagateDeletions.");
            allow(
                    expected.length() <= LONGEST_VERSION && expected.chars().noneMatch(Character::isISOControl),
                    "The expected version is none that this endpoint gave.");
            return Optional.empty();
        } catch (Refusal e) {
            return Optional.of(new Outcome.Refused(SecureServer.describe(e)));
        }
    }

    private Upload writable(Upload upload) throws Refusal {
        writable(upload.path());
        return upload;
    }

    private void writable(String path) throws Refusal {
        allow(terms.writes(), "The source gives files to devices and takes none: its direction is Push.");
        visible(path);
    }

    private String visible(String path) throws Refusal {
        Optional<String> fault = Names.fault(path);
        if (fault.isPresent()) {
            throw new Refusal(HTTP_BAD_REQUEST, fault.get());
        }
        allow(!hidden.excludes(path), "The source excludes this path.");
        return path;
    }

    private static void allow(boolean allowed, String otherwise) throws Refusal {
        if (!allowed) {
            throw new Refusal(HTTP_FORBIDDEN, otherwise);
        }
    }

    private static Upload uploadOf(Call call) throws IOException {
        try {
            return parse(Base64.getUrlDecoder().decode(call.parameter("upload")), Upload.class);
        } catch (IllegalArgumentException e) {
            throw new Refusal(HTTP_BAD_REQUEST, "The parameter upload is not in Base64.");
        }
    }

    private static <T> T request(Call call, Class<T> type) throws IOException {
        return parse(call.body(MOST_REQUEST_BYTES), type);
    }

    private static <T> T parse(byte[] json, Class<T> type) throws IOException {
        try {
            return Optional.ofNullable(Wire.JSON.readValue(json, type))
                    .orElseThrow(() -> new Refusal(HTTP_BAD_REQUEST, "The request is null."));
        } catch (JacksonException e) {
            throw new Refusal(HTTP_BAD_REQUEST, "The request is malformed: " + e.getOriginalMessage());
        }
    }

    private static void answer(Call call, Object message) throws IOException {
        call.answer(Wire.JSON.writeValueAsBytes(message));
    }
}
