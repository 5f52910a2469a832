package dev.stowage.sync.watch;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stowage.sync.Exclusions;
import java.io.IOException;
import java.nio.file.FileVisitResult;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.SimpleFileVisitor;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.Objects;
import java.util.UUID;

/** The stamp of any folder: a digest of a walk. */
public final class FolderStamp extends Stamp {
    private final Path folder;
    private final Exclusions exclusions;

    public FolderStamp(Path folder, Exclusions exclusions) {
        this.folder = folder;
        this.exclusions = exclusions;
    }

    /** A folder's own time counts, because removing the copy of a conflict changes nothing else. */
    @Override
    String look() throws IOException {
        Path root = folder.toRealPath();
        var visitor = new SimpleFileVisitor<Path>() {
            long sum;

            @Override
            public FileVisitResult preVisitDirectory(Path inner, BasicFileAttributes attributes) {
                if (!inner.equals(root)
                        && exclusions.excludesFolder(root.relativize(inner).toString())) {
                    return FileVisitResult.SKIP_SUBTREE;
                }
                return add(inner, describe(attributes));
            }

            @Override
            public FileVisitResult visitFile(Path file, BasicFileAttributes attributes) {
                return exclusions.excludes(root.relativize(file).toString())
                        ? FileVisitResult.CONTINUE
                        : add(file, describe(attributes) + " " + changeTime(file));
            }

            @Override
            public FileVisitResult visitFileFailed(Path file, IOException failure) {
                return add(file, "unreadable");
            }

            private FileVisitResult add(Path path, String state) {
                sum += UUID.nameUUIDFromBytes((path + "\0" + state).getBytes(UTF_8))
                        .getLeastSignificantBits();
                return FileVisitResult.CONTINUE;
            }
        };
        Files.walkFileTree(root, visitor);
        return Long.toHexString(visitor.sum);
    }

    /** A program can put back a file's modification time, but not this one. */
    private static String changeTime(Path file) {
        try {
            return String.valueOf(Files.getAttribute(file, "unix:ctime", LinkOption.NOFOLLOW_LINKS));
        } catch (IOException | UnsupportedOperationException e) {
            return "";
        }
    }

    private static String describe(BasicFileAttributes attributes) {
        return Objects.toString(attributes.fileKey()) + " " + attributes.size() + " " + attributes.lastModifiedTime();
    }
}
