package dev.stowage.sync;

import static java.nio.file.LinkOption.NOFOLLOW_LINKS;
import static java.util.Objects.requireNonNull;

import java.io.Closeable;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.DirectoryStream;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.NoSuchFileException;
import java.nio.file.NotDirectoryException;
import java.nio.file.OpenOption;
import java.nio.file.Path;
import java.nio.file.SecureDirectoryStream;
import java.nio.file.attribute.FileTime;
import java.nio.file.attribute.PosixFileAttributeView;
import java.nio.file.attribute.PosixFilePermission;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.Instant;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.TimeUnit;

/**
 * The files below a root, reached without following a symbolic link. Each folder is opened from the descriptor of its
 * parent, and files are opened, renamed and removed by such a descriptor, so a link that is swapped in meanwhile leads
 * nowhere. Java can make a folder and read a change time only by path; both are done once the parent has been opened.
 */
final class Tree {
    private static final int TYPE_BITS = 0170000;
    private static final int FILE = 0100000;
    private static final int FOLDER = 0040000;

    private final Path anchor;
    private final Path root;

    /** What {@code lstat} says. */
    record Status(long inode, int mode, long size, Instant modified, Instant changed) {
        boolean isFile() {
            return (mode & TYPE_BITS) == FILE;
        }

        boolean isFolder() {
            return (mode & TYPE_BITS) == FOLDER;
        }

        /** The form is the one that a Stowage mount compares. */
        String version() {
            return Long.toUnsignedString(inode) + ":" + size + ":" + nanos(modified) + ":" + nanos(changed);
        }

        Entry entry(String path, boolean busy) {
            return new Entry(path, size, modified, mode, version(), busy);
        }
    }

    /** An open folder. */
    record Folder(Path path, SecureDirectoryStream<Path> stream) implements Closeable {
        Optional<Status> status(String name) throws IOException {
            return Tree.status(path.resolve(name(name)));
        }

        Folder child(String name) throws IOException {
            return new Folder(path.resolve(name(name)), stream.newDirectoryStream(name(name), NOFOLLOW_LINKS));
        }

        FileChannel open(String name, OpenOption... options) throws IOException {
            Set<OpenOption> all = new HashSet<>(List.of(options));
            all.add(NOFOLLOW_LINKS);
            return (FileChannel)
                    stream.newByteChannel(name(name), all, PosixFilePermissions.asFileAttribute(permissions(0600)));
        }

        void setAttributes(String name, Instant modified, int mode) throws IOException {
            var view = stream.getFileAttributeView(name(name), PosixFileAttributeView.class, NOFOLLOW_LINKS);
            view.setTimes(FileTime.from(modified), FileTime.from(modified), null);
            view.setPermissions(permissions(mode));
        }

        void move(String name, Folder target, String newName) throws IOException {
            stream.move(name(name), target.stream, name(newName));
        }

        void deleteIfExists(String name) throws IOException {
            if (status(name).isPresent()) {
                stream.deleteFile(name(name));
            }
        }

        void deleteFolder(String name) throws IOException {
            stream.deleteDirectory(name(name));
        }

        @Override
        public void close() throws IOException {
            stream.close();
        }
    }

    /** @param anchor the root, or a folder above it: links are followed down to here, and no further */
    Tree(Path anchor, Path root) {
        this.anchor = anchor;
        this.root = root;
    }

    Path root() {
        return root;
    }

    Path resolve(String path) throws IOException {
        return root.resolve(name(path));
    }

    /** Opens a folder, {@code ""} being the root; empty if it is missing or a file is in its way. */
    Optional<Folder> find(String path) throws IOException {
        try {
            return Optional.of(descend(openRoot(), names(path), false));
        } catch (NoSuchFileException | NotDirectoryException _) {
            return Optional.empty();
        }
    }

    /** Opens a folder, making what is missing below the root. A new folder has the permissions of its parent. */
    Folder make(String path) throws IOException {
        return descend(openRoot(), names(path), true);
    }

    Optional<Status> status(String path) throws IOException {
        Optional<Folder> parent = find(parent(path));
        if (parent.isEmpty()) {
            return Optional.empty();
        }
        try (Folder folder = parent.get()) {
            return folder.status(last(path));
        }
    }

    /** Makes the names in a folder durable, if it still exists. */
    void sync(String path) throws IOException {
        if (Files.isDirectory(resolve(path), NOFOLLOW_LINKS)) {
            force(resolve(path));
        }
    }

    static String parent(String path) {
        return path.substring(0, Math.max(0, path.lastIndexOf('/')));
    }

    static String last(String path) {
        return path.substring(path.lastIndexOf('/') + 1);
    }

    static long nanos(Instant time) {
        return FileTime.from(time).to(TimeUnit.NANOSECONDS);
    }

    static Optional<Status> status(Path path) throws IOException {
        try {
            Map<String, Object> values =
                    Files.readAttributes(path, "unix:ino,mode,size,lastModifiedTime,ctime", NOFOLLOW_LINKS);
            return Optional.of(new Status(
                    (Long) requireNonNull(values.get("ino")),
                    (Integer) requireNonNull(values.get("mode")),
                    (Long) requireNonNull(values.get("size")),
                    ((FileTime) requireNonNull(values.get("lastModifiedTime"))).toInstant(),
                    ((FileTime) requireNonNull(values.get("ctime"))).toInstant()));
        } catch (NoSuchFileException _) {
            return Optional.empty();
        }
    }

    Folder openRoot() throws UnavailableException {
        try {
            return descend(openAnchor(), names(anchor.relativize(root).toString()), false);
        } catch (IOException e) {
            throw new UnavailableException("Cannot open the folder " + root + ": " + Failures.describe(e), e);
        }
    }

    @SuppressWarnings("StreamResourceLeak") // The folder owns it.
    private Folder openAnchor() throws IOException {
        DirectoryStream<Path> stream = Files.newDirectoryStream(anchor);
        if (stream instanceof SecureDirectoryStream<Path> secure) {
            return new Folder(anchor, secure);
        }
        stream.close();
        throw new IOException("this system cannot open files relative to a folder");
    }

    /** Closes {@code start}, unless it is the result. */
    private static Folder descend(Folder start, List<String> names, boolean make) throws IOException {
        Folder folder = start;
        for (String name : names) {
            try (Folder parent = folder) {
                Optional<Status> found = parent.status(name);
                if (found.isEmpty() && make) {
                    makeChild(parent, name);
                } else if (found.isPresent() && !found.get().isFolder()) {
                    throw found.get().isFile()
                            ? new NotDirectoryException(name)
                            : new IOException("'" + name + "' is a symbolic link or a special file");
                }
                folder = parent.child(name);
            }
        }
        return folder;
    }

    private static void makeChild(Folder parent, String name) throws IOException {
        try {
            Files.createDirectory(parent.path().resolve(name(name)));
        } catch (FileAlreadyExistsException _) {
            return;
        }
        int mode = status(parent.path()).map(Status::mode).orElse(0) | 0700;
        var view = parent.stream().getFileAttributeView(name(name), PosixFileAttributeView.class, NOFOLLOW_LINKS);
        if (!view.readAttributes().permissions().equals(permissions(mode))) {
            view.setPermissions(permissions(mode));
        }
        force(parent.path());
    }

    static void force(Path folder) throws IOException {
        try (FileChannel channel = FileChannel.open(folder)) {
            channel.force(true);
        }
    }

    private static List<String> names(String path) {
        return path.isEmpty() ? List.of() : List.of(path.split("/", -1));
    }

    private static Path name(String name) throws IOException {
        try {
            return Path.of(name);
        } catch (InvalidPathException e) {
            throw new IOException("the name cannot be written in this locale; set LANG=C.UTF-8", e);
        }
    }

    private static Set<PosixFilePermission> permissions(int mode) {
        var text = new StringBuilder();
        for (int bit = 0; bit < 9; bit++) {
            text.append((mode & (0400 >> bit)) == 0 ? '-' : "rwx".charAt(bit % 3));
        }
        return PosixFilePermissions.fromString(text.toString());
    }
}
