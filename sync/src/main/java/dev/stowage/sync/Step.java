package dev.stowage.sync;

import java.time.Instant;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * One planned change.
 *
 * @param file what is copied or deleted
 * @param other the version at that path on the side that is copied to, if there is one
 * @param digest of the bytes, once they were staged in one go; else empty
 */
record Step(Kind kind, Entry file, @Nullable String other, String digest) {
    enum Kind {
        PULL("pull"),
        BIND("pull lazily"),
        PUSH("push"),
        COPY_CONFLICT("copy the remote version of"),
        DELETE_LOCAL("delete local"),
        DELETE_REMOTE("delete remote");

        final String words;

        Kind(String words) {
            this.words = words;
        }
    }

    static final Table.Codec<Entry> ENTRY = new Table.Codec<>(
            Step::fields,
            fields -> new Entry(
                    fields.next(),
                    Long.parseLong(fields.next()),
                    Instant.ofEpochSecond(Long.parseLong(fields.next()), Long.parseLong(fields.next())),
                    Integer.parseInt(fields.next()),
                    fields.next(),
                    false));

    static final Table.Codec<Step> CODEC = new Table.Codec<>(
            it -> Stream.concat(
                            fields(it.file).stream(),
                            Stream.of(it.kind, Objects.requireNonNullElse(it.other, ""), it.digest))
                    .toList(),
            fields -> {
                Entry file = ENTRY.value().apply(fields);
                Kind kind = Kind.valueOf(fields.next());
                String other = fields.next();
                return new Step(kind, file, other.isEmpty() ? null : other, fields.next());
            });

    Step(Kind kind, Entry file, @Nullable Entry other) {
        this(kind, file, other == null ? null : other.version(), "");
    }

    String path() {
        return file.path();
    }

    boolean changesRemote() {
        return kind == Kind.PUSH || kind == Kind.DELETE_REMOTE;
    }

    boolean deletes() {
        return kind == Kind.DELETE_LOCAL || kind == Kind.DELETE_REMOTE;
    }

    long bytes() {
        return deletes() || kind == Kind.BIND ? 0 : file.size();
    }

    /** @param binding keeps apart the uploads of several bindings of one folder */
    Upload upload(String binding) {
        String target = kind == Kind.COPY_CONFLICT ? Names.conflictCopy(path(), file.version()) : path();
        String id = Digests.name(binding, kind.name(), target, file.version());
        return new Upload(id, target, file.size(), file.modified(), file.mode());
    }

    Change change(String binding) {
        return deletes()
                ? new Change.Delete(path(), file.version())
                : new Change.Put(upload(binding), kind == Kind.COPY_CONFLICT ? null : other);
    }

    private static List<Object> fields(Entry file) {
        Instant time = file.modified();
        return List.of(file.path(), file.size(), time.getEpochSecond(), time.getNano(), file.mode(), file.version());
    }
}
