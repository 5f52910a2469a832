package dev.stowage.node.source;

import static java.nio.file.LinkOption.NOFOLLOW_LINKS;
import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.WRITE;

import dev.stowage.sync.Names;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.channels.OverlappingFileLockException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * A source's folder, held by a lock that all nodes see. Kubernetes may run two pods of one Deployment, as when one is
 * evicted; the second waits here.
 */
final class BoundFolder implements AutoCloseable {
    private final Path root;
    private final Path state;
    private final Path lockFile;
    private final FileChannel lock;
    private final String lockedFile;

    private BoundFolder(Path root, Path state, Path lockFile, FileChannel lock) throws IOException {
        this.root = root;
        this.state = state;
        this.lockFile = lockFile;
        this.lock = lock;
        this.lockedFile = identify(lockFile);
    }

    /** Makes the folders that are missing, and follows no symbolic link. */
    static BoundFolder take(Path volume, List<String> names, String id) throws IOException {
        if (!names.isEmpty()) {
            Optional<String> fault = Names.fault(String.join("/", names));
            if (fault.isPresent()) {
                throw new IOException("spec.folder: " + fault.get() + ". Bind another folder.");
            }
        }
        Path state = volume;
        for (String name : toState(names, id)) {
            state = state.resolve(name);
            make(volume, state);
        }
        Path lockFile = state.resolve("worker.lock");
        FileChannel lock = FileChannel.open(lockFile, CREATE, WRITE, NOFOLLOW_LINKS);
        try {
            if (!tryLock(lock)) {
                throw new IOException("Another worker still holds the folder. This one begins when that has ended.");
            }
            return new BoundFolder(volume.resolve(String.join("/", names)), state, lockFile, lock);
        } catch (IOException e) {
            lock.close();
            throw e;
        }
    }

    static Path state(Path volume, List<String> names, String id) {
        return volume.resolve(String.join("/", toState(names, id)));
    }

    private static List<String> toState(List<String> names, String id) {
        return Stream.concat(names.stream(), Stream.of(Names.RESERVED, id)).toList();
    }

    private static boolean tryLock(FileChannel file) throws IOException {
        try {
            return file.tryLock() != null;
        } catch (OverlappingFileLockException e) {
            return false;
        }
    }

    private static void make(Path volume, Path folder) throws IOException {
        if (Files.isDirectory(folder, NOFOLLOW_LINKS)) {
            return;
        }
        try {
            Files.createDirectory(folder);
        } catch (FileAlreadyExistsException e) {
            throw new IOException(
                    "spec.folder: /%s is a file or a symbolic link. Move it away, or bind another folder."
                            .formatted(volume.relativize(folder)),
                    e);
        }
    }

    Path root() {
        return root;
    }

    /** Where this source keeps its base. */
    Path state() {
        return state;
    }

    /** Whether the path still leads to the folder that was taken. */
    boolean isIntact() throws IOException {
        try {
            return identify(lockFile).equals(lockedFile);
        } catch (NoSuchFileException e) {
            return false;
        }
    }

    private static String identify(Path file) throws IOException {
        return Objects.toString(
                        Files.readAttributes(file, BasicFileAttributes.class).fileKey())
                + file.toRealPath();
    }

    @Override
    public void close() throws IOException {
        lock.close();
    }
}
