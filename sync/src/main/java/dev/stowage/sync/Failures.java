package dev.stowage.sync;

import java.nio.file.AccessDeniedException;
import java.nio.file.DirectoryNotEmptyException;
import java.nio.file.FileSystemException;
import java.nio.file.NoSuchFileException;
import java.nio.file.NotDirectoryException;
import java.util.Objects;

/** Words for what went wrong. */
final class Failures {
    private Failures() {}

    /** Java's file exceptions often hold nothing but a path. */
    static String describe(Exception failure) {
        return switch (failure) {
            case AccessDeniedException _ -> "permission denied";
            case NoSuchFileException _ -> "no such file or folder";
            case NotDirectoryException e -> "'" + e.getFile() + "' is a file, where a folder is needed";
            case DirectoryNotEmptyException _ -> "a folder of that name is in the way";
            case FileSystemException e when e.getReason() != null -> e.getReason();
            default -> Objects.requireNonNullElse(failure.getMessage(), failure.toString());
        };
    }
}
