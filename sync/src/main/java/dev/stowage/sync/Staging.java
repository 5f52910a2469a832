package dev.stowage.sync;

import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.WRITE;

import dev.stowage.sync.Tree.Folder;
import dev.stowage.sync.Tree.Status;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/**
 * Files on their way into a folder: {@code ID.part} while they arrive, and {@code ID} once they are whole. A part is
 * forced to disk at every checkpoint before it grows past it, so its length tells how much of it survived a power cut.
 */
final class Staging {
    static final String FOLDER = Names.RESERVED + "/staged";
    static final int CHECKPOINT_BYTES = 8 << 20;

    private static final Duration ABANDONED_AFTER = Duration.ofDays(7);
    /** A file that its owner cannot read could never be compared or sent again. */
    private static final int OWNER_READS = 0400;

    private static final String PART = ".part";

    private final Tree tree;
    private final Set<String> arriving = ConcurrentHashMap.newKeySet();

    Staging(Tree tree) {
        this.tree = tree;
    }

    static String path(Upload upload) {
        return FOLDER + "/" + upload.id();
    }

    Optional<Status> whole(Upload upload) throws IOException {
        return tree.status(path(upload)).filter(status -> status.isFile() && status.size() == upload.size());
    }

    OptionalLong resumeAt(Upload upload) throws IOException {
        return whole(upload).isPresent()
                ? OptionalLong.empty()
                : OptionalLong.of(checkpoint(
                        tree.status(path(upload) + PART).map(Status::size).orElse(0L), upload));
    }

    void stage(Upload upload, long offset, InputStream rest) throws IOException {
        requireRoom(upload.size() - offset);
        if (!arriving.add(upload.id())) {
            throw new IOException("an earlier attempt is still sending this file");
        }
        String part = upload.id() + PART;
        try (Folder folder = tree.make(FOLDER)) {
            if (offset == 0) {
                folder.deleteIfExists(part);
            } else if (folder.status(part).isPresent()) {
                // An attempt that died just before its rename may have left it read-only.
                folder.setAttributes(part, Instant.now(), 0600);
            }
            try (FileChannel file = folder.open(part, CREATE, WRITE)) {
                if (offset != checkpoint(file.size(), upload)) {
                    throw new IOException("the staged part does not end at byte " + offset);
                }
                copy(rest, file.position(offset), upload.size());
            }
            folder.setAttributes(part, upload.modified(), upload.mode() | OWNER_READS);
            folder.move(part, folder, upload.id());
            tree.sync(FOLDER);
        } finally {
            arriving.remove(upload.id());
        }
    }

    void discard(Upload upload) throws IOException {
        try (Folder folder = tree.make(FOLDER)) {
            folder.deleteIfExists(upload.id());
            folder.deleteIfExists(upload.id() + PART);
        }
    }

    /** Removes what a device or a binding that never came back left behind. */
    void sweep() throws IOException {
        Instant limit = Instant.now().minus(ABANDONED_AFTER);
        try (Folder folder = tree.make(FOLDER)) {
            for (Path path : folder.stream()) {
                String name = String.valueOf(path.getFileName());
                if (folder.status(name)
                        .filter(status -> status.isFile() && status.changed().isBefore(limit))
                        .isPresent()) {
                    folder.deleteIfExists(name);
                }
            }
        }
    }

    /** A part that can never be finished would leave the disk full for everyone else. */
    private void requireRoom(long bytes) throws IOException {
        if (bytes > CHECKPOINT_BYTES) {
            long free = tree.root().toFile().getUsableSpace();
            if (bytes > free) {
                throw new IOException("it needs %d more bytes, and only %d are free".formatted(bytes, free));
            }
        }
    }

    private static long checkpoint(long length, Upload upload) {
        return length > upload.size() ? 0 : Math.max(0, length - 1) / CHECKPOINT_BYTES * CHECKPOINT_BYTES;
    }

    private static void copy(InputStream bytes, FileChannel file, long size) throws IOException {
        byte[] buffer = new byte[Math.clamp(size, 1, 1 << 20)];
        for (long at = file.position(); at < size; ) {
            int wanted = (int) Math.min(buffer.length, size - at);
            if (bytes.readNBytes(buffer, 0, wanted) < wanted) {
                throw new EOFException("the file ended before its " + size + " bytes had arrived");
            }
            for (ByteBuffer piece = ByteBuffer.wrap(buffer, 0, wanted); piece.hasRemaining(); ) {
                at += file.write(piece);
            }
            if (at % CHECKPOINT_BYTES == 0 && at < size) {
                file.force(true);
            }
        }
        file.force(true);
    }
}
