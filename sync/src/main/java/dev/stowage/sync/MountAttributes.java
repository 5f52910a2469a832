package dev.stowage.sync;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.nio.file.LinkOption.NOFOLLOW_LINKS;
import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.UserDefinedFileAttributeView;

/** The reserved extended attributes through which a Stowage mount does what POSIX lacks. */
final class MountAttributes {
    /** The kernel's limit. */
    static final int LONGEST_VALUE_BYTES = 64 << 10;

    private static final String PREFIX = "stowage.fs.";

    private MountAttributes() {}

    static String read(Path path, String name) throws IOException {
        ByteBuffer value = ByteBuffer.allocate(LONGEST_VALUE_BYTES);
        view(path).read(PREFIX + name, value);
        return UTF_8.decode(value.flip()).toString();
    }

    static void write(Path path, String name, byte[] value) throws IOException {
        view(path).write(PREFIX + name, ByteBuffer.wrap(value));
    }

    private static UserDefinedFileAttributeView view(Path path) {
        return requireNonNull(Files.getFileAttributeView(path, UserDefinedFileAttributeView.class, NOFOLLOW_LINKS));
    }
}
