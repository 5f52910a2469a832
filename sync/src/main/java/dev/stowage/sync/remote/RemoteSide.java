package dev.stowage.sync.remote;

import com.fasterxml.jackson.databind.MappingIterator;
import dev.stowage.sync.Change;
import dev.stowage.sync.ChangedException;
import dev.stowage.sync.Entry;
import dev.stowage.sync.Exclusions;
import dev.stowage.sync.Names;
import dev.stowage.sync.Outcome;
import dev.stowage.sync.Progress;
import dev.stowage.sync.Result;
import dev.stowage.sync.Side;
import dev.stowage.sync.UnavailableException;
import dev.stowage.sync.Upload;
import dev.stowage.sync.remote.Wire.Item;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.time.Duration;
import java.util.Base64;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;

/** The folder behind a {@link FolderEndpoint}. */
public final class RemoteSide implements Side {
    private static final Duration PATIENCE = Duration.ofMinutes(5);
    private static final Duration BRIEFLY = Duration.ofSeconds(20);

    private final Connection connection;
    private final Wire.Hello hello;

    /** Asks the endpoint for its terms. */
    public RemoteSide(Connection connection) throws IOException {
        this.connection = connection;
        this.hello = hello();
    }

    public Terms terms() {
        return hello.terms();
    }

    /** Differs after any change to a file. */
    public static String stamp(Connection connection) throws IOException {
        return parse(post(connection, "stamp", "", new Wire.Nothing(), PATIENCE), Wire.Text.class)
                .text();
    }

    /** For the source's status. */
    public static void tell(Connection connection, Progress progress) throws IOException {
        parse(post(connection, "running", "", progress, BRIEFLY), Wire.Nothing.class);
    }

    public static void tell(Connection connection, Result result) throws IOException {
        parse(post(connection, "ended", "", result, BRIEFLY), Wire.Nothing.class);
    }

    @Override
    public String identity() throws IOException {
        return hello().identity();
    }

    @Override
    public boolean readable() {
        return terms().reads();
    }

    @Override
    public boolean atomic() {
        return hello.atomic();
    }

    @Override
    public void list(Exclusions exclusions, Listing listing) throws IOException {
        try (InputStream in = post(connection, "list", "", new Wire.Patterns(exclusions.patterns()), PATIENCE);
                MappingIterator<Item> items = Wire.JSON.readerFor(Item.class).readValues(in)) {
            while (items.hasNextValue()) {
                switch (items.nextValue()) {
                    case Item.File(Entry entry) -> {
                        Optional<String> fault = Names.fault(entry.path());
                        if (fault.isPresent()) {
                            listing.skipped(entry.path(), fault.get());
                        } else if (!exclusions.excludes(entry.path())) {
                            listing.file(entry);
                        }
                    }
                    case Item.Skipped(String path, String reason) -> listing.skipped(path, reason);
                    case Item.Failed(String reason) -> throw new UnavailableException(reason);
                    case Item.End _ -> {
                        // A file that the source has begun to exclude must not look deleted.
                        if (!hello().terms().exclusions().equals(terms().exclusions())) {
                            throw new UnavailableException("The source's exclusions have changed. Run again.");
                        }
                        return;
                    }
                }
            }
        }
        throw new UnavailableException("The endpoint's listing broke off. Run again.");
    }

    @Override
    public Optional<Entry> stat(String path) throws IOException {
        return ask("stat", path, new Wire.Text(Names.require(path)), Wire.Entries.class, PATIENCE).entries().stream()
                .filter(entry -> entry.path().equals(path))
                .findFirst();
    }

    @Override
    public InputStream read(String path, String version, long offset, long length) throws IOException {
        InputStream answer =
                post(connection, "read", path, new Wire.Range(Names.require(path), version, offset, length), PATIENCE);
        return new InputStream() {
            private long left = length;

            @Override
            public int read() throws IOException {
                byte[] one = new byte[1];
                return read(one, 0, 1) < 0 ? -1 : one[0] & 0xff;
            }

            @Override
            public int read(byte[] bytes, int at, int most) throws IOException {
                if (most == 0 || left == 0) {
                    return most == 0 ? 0 : -1;
                }
                int count;
                try {
                    count = answer.read(bytes, at, (int) Math.min(most, left));
                } catch (IOException e) {
                    throw whyCut(path, version);
                }
                if (count < 0) {
                    throw whyCut(path, version);
                }
                left -= count;
                return count;
            }

            @Override
            public void close() throws IOException {
                answer.close();
            }
        };
    }

    /** An endpoint that finds a file changed while it sends it can only cut the connection. */
    private IOException whyCut(String path, String version) throws IOException {
        return stat(path).filter(entry -> entry.version().equals(version)).isPresent()
                ? new IOException("the transfer broke off, and the next run resumes it")
                : new ChangedException(path);
    }

    @Override
    public String digest(Entry entry) throws IOException {
        Names.require(entry.path());
        return ask("digest", entry.path(), entry, Wire.Text.class, PATIENCE.plusSeconds(entry.size() >> 20))
                .text();
    }

    @Override
    public OptionalLong resumeAt(Upload upload) throws IOException {
        long offset = ask("resume", Names.require(upload.path()), upload, Wire.Resumption.class, PATIENCE)
                .offset();
        return offset < 0 ? OptionalLong.empty() : OptionalLong.of(offset);
    }

    @Override
    public void stage(Upload upload, long offset, InputStream rest) throws IOException {
        String route = "stage?offset=%s&upload=%s"
                .formatted(
                        offset,
                        Base64.getUrlEncoder().withoutPadding().encodeToString(Wire.JSON.writeValueAsBytes(upload)));
        // The endpoint answers once the bytes are durable, which is paced by the site's upload rate.
        Duration patience = PATIENCE.plusSeconds(upload.size() >> 17);
        parse(
                connection.post(route, Names.require(upload.path()), rest, upload.size() - offset, patience),
                Wire.Nothing.class);
    }

    @Override
    public void discard(Upload upload) throws IOException {
        ask("discard", Names.require(upload.path()), upload, Wire.Nothing.class, PATIENCE);
    }

    @Override
    public List<Outcome> publish(List<Change> changes, boolean gang) throws IOException {
        var publication =
                new Wire.Publication(changes.stream().map(Wire.Step::of).toList(), gang);
        List<Wire.Verdict> verdicts =
                ask("publish", "", publication, Wire.Outcomes.class, PATIENCE).verdicts();
        if (verdicts.size() != changes.size()) {
            throw new UnavailableException("The endpoint did not answer for each change.");
        }
        return verdicts.stream().map(Wire.Verdict::outcome).toList();
    }

    private Wire.Hello hello() throws IOException {
        return ask("hello", "", new Wire.Nothing(), Wire.Hello.class, BRIEFLY);
    }

    private <T> T ask(String route, String path, Object request, Class<T> answer, Duration patience)
            throws IOException {
        return parse(post(connection, route, path, request, patience), answer);
    }

    private static InputStream post(Connection connection, String route, String path, Object request, Duration patience)
            throws IOException {
        byte[] json = Wire.JSON.writeValueAsBytes(request);
        return connection.post(route, path, new ByteArrayInputStream(json), json.length, patience);
    }

    private static <T> T parse(InputStream answer, Class<T> type) throws UnavailableException {
        try (answer) {
            return Wire.JSON.readValue(answer.readAllBytes(), type);
        } catch (IOException e) {
            throw new UnavailableException("The endpoint's answer broke off or is malformed. Run again.", e);
        }
    }
}
