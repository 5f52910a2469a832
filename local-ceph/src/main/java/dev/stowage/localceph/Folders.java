package dev.stowage.localceph;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.NotDirectoryException;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import java.util.stream.Stream;

/** File operations that throw unchecked exceptions, and make the folders they need. */
public final class Folders {
    private Folders() {}

    /** The last part of a path. */
    public static String name(Path path) {
        return String.valueOf(path.getFileName());
    }

    public static Path create(Path folder) {
        try {
            return Files.createDirectories(folder);
        } catch (IOException e) {
            throw new UncheckedIOException("Cannot create the folder " + folder, e);
        }
    }

    /** Makes a folder that only its owner can enter. */
    public static Path createPrivate(Path folder) {
        return permit(create(folder), "rwx------");
    }

    public static Path write(Path file, String text) {
        create(requireNonNull(file.toAbsolutePath().getParent()));
        try {
            return Files.writeString(file, text);
        } catch (IOException e) {
            throw new UncheckedIOException("Cannot write " + file, e);
        }
    }

    /** Writes a file that has its permissions, such as {@code rw-------}, before it has its content. */
    public static Path write(Path file, String text, String permissions) {
        permit(write(file, ""), permissions);
        return write(file, text);
    }

    public static String read(Path file) {
        try {
            return new String(Files.readAllBytes(file), UTF_8);
        } catch (IOException e) {
            throw new UncheckedIOException("Cannot read " + file, e);
        }
    }

    /** Renames at once, replacing a file that is there. */
    public static void move(Path from, Path to) {
        try {
            Files.move(from, to, StandardCopyOption.ATOMIC_MOVE);
        } catch (IOException e) {
            throw new UncheckedIOException("Cannot rename " + from + " to " + to, e);
        }
    }

    /** What a folder holds, sorted; nothing if there is no such folder. */
    public static List<Path> list(Path folder) {
        // Files.list opens what it is given, which fails on a socket and waits for ever on a pipe.
        if (Files.exists(folder) && !Files.isDirectory(folder)) {
            return List.of();
        }
        try (Stream<Path> entries = Files.list(folder)) {
            return entries.sorted().toList();
        } catch (NoSuchFileException | NotDirectoryException _) {
            return List.of();
        } catch (IOException e) {
            throw new UncheckedIOException("Cannot list " + folder, e);
        }
    }

    /** The files at or below a path, sorted; none if it does not exist. */
    public static List<Path> filesBelow(Path path) {
        return Files.isRegularFile(path)
                ? List.of(path)
                : list(path).stream()
                        .flatMap(entry -> filesBelow(entry).stream())
                        .toList();
    }

    /** Deletes a file or a tree, if it exists, and never descends into another file system. */
    public static void delete(Path path) {
        Command.of("rm", "-rf", "--one-file-system", "--", path).run();
    }

    private static Path permit(Path path, String permissions) {
        try {
            return Files.setPosixFilePermissions(path, PosixFilePermissions.fromString(permissions));
        } catch (IOException e) {
            throw new UncheckedIOException("Cannot set the permissions of " + path, e);
        }
    }
}
