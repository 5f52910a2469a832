package dev.stowage.sync;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.security.DigestOutputStream;
import java.security.MessageDigest;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;

/**
 * A tree of regular files that others may change at any time. A file arrives in two steps: it is <em>staged</em> where
 * no reader looks, and then <em>published</em> whole.
 *
 * <p>Several threads call a side at once, for different paths. {@link UnavailableException} ends a run; any other
 * {@link IOException} concerns one file. Every method refuses a path that {@link Names#fault} finds fault with.
 */
public interface Side {
    /** Receives a listing, from one thread at a time. */
    interface Listing {
        void file(Entry entry) throws IOException;

        /** Something that is there but cannot be synchronised. Nothing at or below its path is touched. */
        void skipped(String path, String reason) throws IOException;
    }

    /** Names this very tree. It differs for another bucket or prefix, and for another folder at the same path. */
    String identity() throws IOException;

    /** Lists every file that is not excluded, in any order. It throws unless the listing is complete. */
    void list(Exclusions exclusions, Listing listing) throws IOException;

    /** The file at a path, with its attributes and {@link Entry#busy}, which a listing may lack. */
    Optional<Entry> stat(String path) throws IOException;

    /**
     * Reads a range that lies within one version of a file. If any byte might be of another version, this or the stream
     * throws {@link ChangedException} before the last byte is handed out.
     */
    InputStream read(String path, String version, long offset, long length) throws IOException;

    /** The SHA-256 of a version's bytes, in hexadecimal. A distant side computes it where the bytes are. */
    default String digest(Entry entry) throws IOException {
        MessageDigest digest = Digests.start();
        try (InputStream bytes = read(entry.path(), entry.version(), 0, entry.size())) {
            bytes.transferTo(new DigestOutputStream(OutputStream.nullOutputStream(), digest));
        }
        return Digests.finish(digest);
    }

    /** The offset from which {@link #stage} must go on: 0 for a new upload, and empty if it is wholly staged. */
    OptionalLong resumeAt(Upload upload) throws IOException;

    /**
     * Stages the bytes from the offset that {@link #resumeAt} gave to the end. They are durable on return. It throws if
     * the stream ends early, and keeps what it can for the next attempt.
     */
    void stage(Upload upload, long offset, InputStream rest) throws IOException;

    /** Stages a file without bytes, which stands for a version of a file on the other side. */
    default void stageLazily(Upload upload, Origin origin) throws IOException {
        throw new UnavailableException("Only a folder of a Stowage volume can be bound lazily. Turn lazy off.");
    }

    /** What a lazily staged file stands for, as long as none of its bytes was fetched or written. */
    default Optional<Origin> origin(Entry entry) throws IOException {
        return Optional.empty();
    }

    /** Brings in whatever bytes of a lazy file are still on the other side. Its version stays. */
    default void fetch(String path) throws IOException {}

    /** Drops what is staged of an upload, if anything is. */
    void discard(Upload upload) throws IOException;

    /**
     * Makes changes to distinct paths, and returns the outcome of each. Deletions come first in the list. What is done
     * is durable. If it throws, any of them may have been made.
     *
     * @param gang whether to make none unless all paths are as expected
     */
    List<Outcome> publish(List<Change> changes, boolean gang) throws IOException;

    /** Whether {@link #read} is allowed. An endpoint may take files and hand out none. */
    default boolean readable() {
        return true;
    }

    /** Whether a gang is published in one step, which neither a reader nor a crash can split. */
    default boolean atomic() {
        return false;
    }
}
