package dev.stowage.sync;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.WRITE;

import dev.stowage.sync.Tree.Folder;
import dev.stowage.sync.Tree.Status;
import java.io.IOException;
import java.io.InputStream;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.file.AccessDeniedException;
import java.nio.file.DirectoryIteratorException;
import java.nio.file.InvalidPathException;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import java.util.UUID;
import java.util.function.LongConsumer;

/**
 * A POSIX folder. POSIX has no conditional rename, so a target is checked just before it is replaced or removed, and
 * nothing tells whether a file is open. {@link VolumeSide} has neither gap.
 */
public sealed class FolderSide implements Side permits VolumeSide {
    private static final String IDENTITY = "identity";
    /** Longer than a tick of the clock that Linux stamps files with. */
    private static final Duration TICK = Duration.ofMillis(20);

    final Tree tree;
    final Staging staging;

    FolderSide(Tree tree) {
        this.tree = tree;
        this.staging = new Staging(tree);
    }

    /** Any folder. The root itself may be reached through symbolic links. */
    public static FolderSide plain(Path root) {
        Path absolute = root.toAbsolutePath();
        return new FolderSide(new Tree(absolute, absolute));
    }

    /**
     * A folder of a mounted Stowage volume. No part of its path may be a symbolic link.
     *
     * @param sourceId names the source to the mount, which asks it for the bytes of lazy files
     */
    public static VolumeSide onVolume(Path root, String sourceId) {
        return new VolumeSide(new Tree(Path.of("/"), root.toAbsolutePath().normalize()), sourceId);
    }

    /** A random name in a file of the folder, and that file's inode. A copy or a bare mount point has another. */
    @Override
    public synchronized String identity() throws IOException {
        try (Folder folder = tree.make(Names.RESERVED)) {
            if (folder.status(IDENTITY).filter(Status::isFile).isEmpty()) {
                String draft = UUID.randomUUID().toString();
                try (FileChannel file = folder.open(draft, CREATE, WRITE)) {
                    Channels.newOutputStream(file).write(draft.getBytes(US_ASCII));
                    file.force(true);
                }
                folder.setAttributes(draft, Instant.now(), 0644);
                folder.move(draft, folder, IDENTITY);
                tree.sync(Names.RESERVED);
            }
            try (InputStream text = Channels.newInputStream(folder.open(IDENTITY, READ))) {
                long inode = folder.status(IDENTITY).map(Status::inode).orElse(0L);
                return "folder:" + new String(text.readNBytes(36), US_ASCII) + ":" + inode;
            }
        } catch (UnavailableException e) {
            throw e;
        } catch (IOException e) {
            throw new UnavailableException(
                    "Cannot keep state in " + tree.resolve(Names.RESERVED) + ": " + Failures.describe(e), e);
        }
    }

    @Override
    public void list(Exclusions exclusions, Listing listing) throws IOException {
        list(exclusions, listing, _ -> {});
    }

    /** @param inodes is told of every file and folder that is not excluded */
    final void list(Exclusions exclusions, Listing listing, LongConsumer inodes) throws IOException {
        try (Folder root = tree.openRoot()) {
            staging.sweep();
            Tree.status(root.path()).ifPresent(status -> inodes.accept(status.inode()));
            walk(root, "", exclusions, listing, inodes);
        } catch (DirectoryIteratorException e) {
            throw new IOException("Cannot list " + tree.root() + ": " + e.getMessage(), e);
        }
    }

    @Override
    public Optional<Entry> stat(String path) throws IOException {
        Optional<Status> status = file(Names.require(path));
        return status.isEmpty() ? Optional.empty() : Optional.of(status.get().entry(path, busy(path, status.get())));
    }

    @Override
    public InputStream read(String path, String version, long offset, long length) throws IOException {
        Status status = require(Names.require(path), version);
        if (offset < 0 || length < 0 || length > status.size() - offset) {
            throw new IOException("the range lies outside the file");
        }
        awaitNextTick(status);
        RangeStream.Check unchanged = () -> {
            if (busy(path, require(path, version))) {
                throw new ChangedException(path);
            }
        };
        if (length == 0) {
            unchanged.run();
            return InputStream.nullInputStream();
        }
        try (Folder folder = tree.find(Tree.parent(path)).orElseThrow(() -> new ChangedException(path))) {
            FileChannel file = folder.open(Tree.last(path), READ);
            return new RangeStream(Channels.newInputStream(file.position(offset)), length, unchanged);
        } catch (NoSuchFileException _) {
            throw new ChangedException(path);
        }
    }

    @Override
    public OptionalLong resumeAt(Upload upload) throws IOException {
        Names.require(upload.path());
        return staging.resumeAt(upload);
    }

    @Override
    public void stage(Upload upload, long offset, InputStream rest) throws IOException {
        Names.require(upload.path());
        staging.stage(upload, offset, rest);
    }

    @Override
    public void discard(Upload upload) throws IOException {
        staging.discard(upload);
    }

    @Override
    public synchronized List<Outcome> publish(List<Change> changes, boolean gang) throws IOException {
        if (gang) {
            List<Optional<Outcome>> obstacles = new ArrayList<>();
            for (Change change : changes) {
                obstacles.add(obstacle(change));
            }
            if (obstacles.stream().anyMatch(Optional::isPresent)) {
                return obstacles.stream()
                        .map(obstacle -> obstacle.orElse(new Outcome.Stale()))
                        .toList();
            }
        }
        List<Outcome> outcomes = new ArrayList<>();
        Set<String> touched = new HashSet<>();
        for (Change change : changes) {
            Optional<Outcome> obstacle = obstacle(change);
            outcomes.add(obstacle.isPresent() ? obstacle.get() : make(change, touched));
        }
        for (String folder : touched) {
            tree.sync(folder);
        }
        return outcomes;
    }

    /** Whether a writer may be in the middle of a file. */
    boolean busy(String path, Status status) throws IOException {
        return false;
    }

    private Optional<Status> file(String path) throws IOException {
        Optional<Status> status = tree.status(path).filter(found -> !found.isFolder());
        if (status.isPresent() && !status.get().isFile()) {
            throw new IOException("it is a symbolic link or a special file");
        }
        return status;
    }

    private Status require(String path, String version) throws IOException {
        return file(path)
                .filter(status -> status.version().equals(version))
                .orElseThrow(() -> new ChangedException(path));
    }

    /** A second write within the tick of the first would leave the version as it is. */
    private static void awaitNextTick(Status status) throws IOException {
        Duration age = Duration.between(status.changed(), Instant.now());
        if (age.abs().compareTo(TICK) < 0) {
            try {
                Thread.sleep(TICK.minus(age));
            } catch (InterruptedException _) {
                Thread.currentThread().interrupt();
                throw Parallel.interrupted();
            }
        }
    }

    private Optional<Outcome> obstacle(Change change) throws UnavailableException {
        try {
            boolean staged = !(change instanceof Change.Put put)
                    || staging.whole(put.upload()).isPresent();
            Optional<String> version = file(Names.require(change.path())).map(Status::version);
            return staged && version.equals(Optional.ofNullable(change.expected()))
                    ? Optional.empty()
                    : Optional.of(new Outcome.Stale());
        } catch (UnavailableException e) {
            throw e;
        } catch (IOException e) {
            return Optional.of(new Outcome.Refused(Failures.describe(e)));
        }
    }

    private Outcome make(Change change, Set<String> touched) throws UnavailableException {
        touched.add(Tree.parent(change.path()));
        try {
            return switch (change) {
                case Change.Put put -> put(put);
                case Change.Delete delete -> delete(delete, touched);
            };
        } catch (UnavailableException e) {
            throw e;
        } catch (IOException e) {
            return new Outcome.Refused(Failures.describe(e));
        }
    }

    private Outcome put(Change.Put put) throws IOException {
        String name = Tree.last(put.path());
        try (Folder from = tree.make(Staging.FOLDER);
                Folder to = tree.make(Tree.parent(put.path()))) {
            Status staged = from.status(put.upload().id()).orElseThrow(() -> new NoSuchFileException(name));
            if (to.status(name).filter(Status::isFolder).isPresent()) {
                to.deleteFolder(name);
            }
            if (!isExpected(to, put)) {
                return new Outcome.Stale();
            }
            from.move(put.upload().id(), to, name);
            // The rename moved the change time. A writer that came since must not pass for what was published.
            return new Outcome.Done(to.status(name)
                    .filter(now -> now.inode() == staged.inode()
                            && now.size() == staged.size()
                            && now.modified().equals(staged.modified()))
                    .orElse(staged)
                    .version());
        }
    }

    private Outcome delete(Change.Delete delete, Set<String> touched) throws IOException {
        try (Folder folder = tree.make(Tree.parent(delete.path()))) {
            if (!isExpected(folder, delete)) {
                return new Outcome.Stale();
            }
            folder.deleteIfExists(Tree.last(delete.path()));
        }
        for (String emptied : Names.ancestors(delete.path()).reversed()) {
            try (Folder parent = tree.make(Tree.parent(emptied))) {
                parent.deleteFolder(Tree.last(emptied));
                touched.add(Tree.parent(emptied));
            } catch (IOException _) {
                // It holds something, or is not ours to remove.
                break;
            }
        }
        return new Outcome.Done("");
    }

    private static boolean isExpected(Folder folder, Change change) throws IOException {
        return folder.status(Tree.last(change.path()))
                .map(Status::version)
                .equals(Optional.ofNullable(change.expected()));
    }

    private static void walk(Folder folder, String prefix, Exclusions exclusions, Listing listing, LongConsumer inodes)
            throws IOException {
        for (Path child : folder.stream()) {
            String name = String.valueOf(child.getFileName());
            String path = prefix + name;
            Optional<Status> found;
            try {
                found = Tree.status(child);
            } catch (AccessDeniedException e) {
                if (!exclusions.excludesFolder(path)) {
                    listing.skipped(path, Failures.describe(e));
                }
                continue;
            }
            if (found.isEmpty()
                    || (found.get().isFolder() ? exclusions.excludesFolder(path) : exclusions.excludes(path))) {
                continue;
            }
            Status status = found.get();
            inodes.accept(status.inode());
            Optional<String> fault = Names.fault(path).or(() -> encodingFault(child, name));
            if (fault.isPresent()) {
                listing.skipped(path, fault.get());
            } else if (status.isFile()) {
                listing.file(status.entry(path, false));
            } else if (!status.isFolder()) {
                listing.skipped(path, "symbolic links and special files are not synchronised");
            } else {
                Optional<Folder> opened = open(folder, name, path, listing);
                if (opened.isPresent()) {
                    try (Folder inner = opened.get()) {
                        walk(inner, path + "/", exclusions, listing, inodes);
                    }
                }
            }
        }
    }

    private static Optional<Folder> open(Folder parent, String name, String path, Listing listing) throws IOException {
        try {
            return Optional.of(parent.child(name));
        } catch (IOException e) {
            listing.skipped(path, "the folder cannot be listed: " + Failures.describe(e));
            return Optional.empty();
        }
    }

    private static Optional<String> encodingFault(Path child, String name) {
        String fault = "the name is not UTF-8, or LANG is not a UTF-8 locale";
        try {
            return child.resolveSibling(name).equals(child) ? Optional.empty() : Optional.of(fault);
        } catch (InvalidPathException _) {
            return Optional.of(fault);
        }
    }
}
