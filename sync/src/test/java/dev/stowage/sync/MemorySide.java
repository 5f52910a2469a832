package dev.stowage.sync;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import java.util.TreeMap;
import java.util.UUID;

/** A side in memory. Like a bucket, it lets a file and a folder share a name. */
final class MemorySide implements Side {
    private final Map<String, File> files = new TreeMap<>();
    private final Map<String, ByteArrayOutputStream> parts = new HashMap<>();
    private final Map<String, Origin> lazyUploads = new HashMap<>();
    final Set<String> busy = new HashSet<>();
    String identity = UUID.randomUUID().toString();
    boolean atomic;
    boolean readable = true;
    /** Where lazy files have their bytes. */
    MemorySide outside;
    /** Runs before each change that is published alone. */
    HookedSide.Hook betweenChanges = _ -> {};

    private int versions;

    private static final class File {
        Entry entry;
        byte[] bytes;
        Origin origin;
    }

    synchronized void write(String path, String text) {
        write(path, text.getBytes(UTF_8));
    }

    synchronized void write(String path, byte[] bytes) {
        put(path, bytes.length, Instant.ofEpochSecond(10L * versions), 0644).bytes = bytes;
    }

    synchronized void remove(String path) {
        files.remove(path);
    }

    synchronized void rename(String from, String to) {
        File old = files.remove(from);
        File file = put(to, old.entry.size(), old.entry.modified(), old.entry.mode());
        file.bytes = old.bytes;
        file.origin = old.origin;
    }

    synchronized void chmod(String path, int mode) {
        rename(path, path);
        Entry entry = files.get(path).entry;
        files.get(path).entry = new Entry(path, entry.size(), entry.modified(), mode, entry.version(), false);
    }

    /** The text of every file; that of an unfetched one is {@code (lazy)}. */
    synchronized Map<String, String> texts() {
        Map<String, String> texts = new TreeMap<>();
        files.forEach((path, file) -> texts.put(path, file.bytes == null ? "(lazy)" : new String(file.bytes, UTF_8)));
        return texts;
    }

    synchronized int stagedCount() {
        return parts.size();
    }

    @Override
    public String identity() {
        return identity;
    }

    @Override
    public synchronized void list(Exclusions exclusions, Listing listing) throws IOException {
        for (File file : List.copyOf(files.values()).reversed()) {
            if (!exclusions.excludes(file.entry.path())) {
                listing.file(file.entry);
            }
        }
    }

    @Override
    public synchronized Optional<Entry> stat(String path) throws IOException {
        return Optional.ofNullable(files.get(Names.require(path)))
                .map(file -> file.entry)
                .map(it -> new Entry(path, it.size(), it.modified(), it.mode(), it.version(), busy.contains(path)));
    }

    @Override
    public synchronized InputStream read(String path, String version, long offset, long length) throws IOException {
        if (!isAt(Names.require(path), version)) {
            throw new ChangedException(path);
        }
        fetch(path);
        return new ByteArrayInputStream(files.get(path).bytes, (int) offset, (int) length);
    }

    @Override
    public synchronized OptionalLong resumeAt(Upload upload) throws IOException {
        Names.require(upload.path());
        ByteArrayOutputStream part = parts.get(upload.id());
        return part != null && part.size() == upload.size()
                ? OptionalLong.empty()
                : OptionalLong.of(part == null ? 0 : part.size());
    }

    @Override
    public void stage(Upload upload, long offset, InputStream rest) throws IOException {
        Names.require(upload.path());
        ByteArrayOutputStream part;
        synchronized (this) {
            part = parts.computeIfAbsent(upload.id(), _ -> new ByteArrayOutputStream());
        }
        rest.transferTo(part);
        if (part.size() != upload.size()) {
            throw new EOFException();
        }
    }

    @Override
    public synchronized void stageLazily(Upload upload, Origin origin) {
        lazyUploads.put(upload.id(), origin);
    }

    @Override
    public synchronized Optional<Origin> origin(Entry entry) {
        return Optional.ofNullable(files.get(entry.path())).map(file -> file.origin);
    }

    @Override
    public synchronized void fetch(String path) throws IOException {
        File file = files.get(path);
        if (file != null && file.origin != null) {
            try (InputStream bytes = outside.read(file.origin.path(), file.origin.version(), 0, file.entry.size())) {
                file.bytes = bytes.readAllBytes();
                file.origin = null;
            } catch (ChangedException e) {
                throw new IOException("Input/output error", e);
            }
        }
    }

    @Override
    public synchronized void discard(Upload upload) {
        parts.remove(upload.id());
    }

    @Override
    public List<Outcome> publish(List<Change> changes, boolean gang) throws IOException {
        if (gang && !changes.stream().allMatch(this::possible)) {
            return Collections.nCopies(changes.size(), new Outcome.Stale());
        }
        List<Outcome> outcomes = new ArrayList<>();
        for (Change change : changes) {
            if (!(gang && atomic)) {
                betweenChanges.at("during publish");
            }
            outcomes.add(make(change));
        }
        return outcomes;
    }

    @Override
    public boolean atomic() {
        return atomic;
    }

    @Override
    public boolean readable() {
        return readable;
    }

    private synchronized Outcome make(Change change) {
        if (Names.fault(change.path()).isPresent()) {
            return new Outcome.Refused("invalid");
        }
        if (!possible(change)) {
            return new Outcome.Stale();
        }
        if (!(change instanceof Change.Put put)) {
            files.remove(change.path());
            return new Outcome.Done("");
        }
        Upload upload = put.upload();
        File file = put(upload.path(), upload.size(), upload.modified(), upload.mode());
        file.origin = lazyUploads.remove(upload.id());
        file.bytes = file.origin == null ? parts.remove(upload.id()).toByteArray() : null;
        return new Outcome.Done(file.entry.version());
    }

    private synchronized boolean possible(Change change) {
        if (change instanceof Change.Put put
                && !lazyUploads.containsKey(put.upload().id())) {
            ByteArrayOutputStream part = parts.get(put.upload().id());
            if (part == null || part.size() != put.upload().size()) {
                return false;
            }
        }
        return isAt(change.path(), change.expected());
    }

    private boolean isAt(String path, String version) {
        File file = files.get(path);
        return Objects.equals(file == null ? null : file.entry.version(), version);
    }

    private File put(String path, long size, Instant modified, int mode) {
        var file = new File();
        file.entry = new Entry(path, size, modified, mode, "v" + ++versions, false);
        files.put(path, file);
        return file;
    }
}
