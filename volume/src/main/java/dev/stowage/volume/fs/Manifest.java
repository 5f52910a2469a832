package dev.stowage.volume.fs;

import static dev.stowage.volume.fs.FsException.Code.E2BIG;
import static dev.stowage.volume.fs.FsException.Code.EFBIG;
import static dev.stowage.volume.fs.FsException.Code.EINVAL;
import static dev.stowage.volume.fs.FsException.Code.ENAMETOOLONG;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stowage.volume.meta.Extent;
import dev.stowage.volume.meta.Inode;
import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Pattern;

/**
 * Reads what is to be published: fields that each end with a NUL. Names need not be text in any encoding, so strings here
 * hold one byte in each character.
 */
final class Manifest {
    static final int MOST_ENTRIES = 10_000;
    static final int MOST_BYTES = 8 << 20;
    private static final int PATH_BYTES = 4095;
    private static final int REFERENCE_BYTES = 4096;
    private static final Pattern SOURCE = Pattern.compile("[a-z0-9-]{1,64}");

    private final String text;
    private int position;

    /** A relative path that cannot lead upwards. */
    record Path(String text) {
        /** Empty for the folder that paths start from. */
        String parent() {
            return text.substring(0, Math.max(0, text.lastIndexOf('/')));
        }

        byte[] name() {
            return text.substring(text.lastIndexOf('/') + 1).getBytes(ISO_8859_1);
        }
    }

    /** What a name must stand for. */
    sealed interface Expected {
        record Absent() implements Expected {}

        record Any() implements Expected {}

        record Version(long inode, long size, long mtime, long ctime) implements Expected {
            static Version of(Inode file) {
                return new Version(file.number(), file.size(), file.get(Inode.MTIME), file.get(Inode.CTIME));
            }
        }
    }

    sealed interface Entry {}

    /** An entry that takes away the file that has a name, if there is one. */
    sealed interface Replacing extends Entry {
        Path path();

        Expected expected();
    }

    record MakeDirectory(Path path, int mode) implements Entry {}

    record RemoveDirectory(Path path) implements Entry {}

    record Move(Path from, Expected moved, Path path, Expected expected) implements Replacing {}

    record Delete(Path path, Expected expected) implements Replacing {}

    record MakeOutside(
            Path path, Expected expected, long mtime, int mode, Extent.Outside data, Map<String, String> attributes)
            implements Replacing {}

    private Manifest(byte[] bytes) {
        this.text = new String(bytes, ISO_8859_1);
    }

    /** The file that holds the entries, if the value only names one. */
    static Optional<Path> listIn(byte[] value) {
        Manifest in = new Manifest(value);
        if (!in.takes("list")) {
            return Optional.empty();
        }
        Path path = in.path();
        EINVAL.throwIf(in.hasMore());
        return Optional.of(path);
    }

    /** @throws Refusal with the first entry that is malformed */
    static List<Entry> parse(byte[] bytes) {
        Manifest in = new Manifest(bytes);
        List<Entry> entries = new ArrayList<>();
        while (in.hasMore()) {
            E2BIG.throwIf(entries.size() == MOST_ENTRIES);
            try {
                entries.add(in.entry());
            } catch (FsException e) {
                throw new Refusal(Map.of(entries.size(), e.code()));
            }
        }
        return entries;
    }

    private Entry entry() {
        return switch (field()) {
            case "mkdir" -> new MakeDirectory(path(), mode(01777));
            case "rmdir" -> new RemoveDirectory(path());
            case "move" -> new Move(path(), expected(), path(), expected());
            case "delete" -> new Delete(path(), expected());
            case "outside" -> outside();
            default -> throw EINVAL.exception();
        };
    }

    private MakeOutside outside() {
        Path path = path();
        Expected expected = expected();
        long size = number(field(), 10);
        long mtime = number(field(), 10);
        int mode = mode(0777);
        String source = field();
        String reference = field();
        EINVAL.throwIf(size < 0 || !SOURCE.matcher(source).matches());
        EFBIG.throwIf(size > Limits.FILE_BYTES);
        E2BIG.throwIf(reference.length() > REFERENCE_BYTES);
        return new MakeOutside(
                path, expected, mtime, mode, new Extent.Outside(size, 0, source, decoded(reference)), attributes());
    }

    private Map<String, String> attributes() {
        Map<String, String> attributes = new LinkedHashMap<>();
        for (int listed = 0; takes("attr"); ) {
            String name = field();
            String value = field();
            listed += name.length() + 1;
            EINVAL.throwIf(!name.startsWith("user.")
                    || name.equals("user.")
                    || Controls.isReserved(name.getBytes(ISO_8859_1)));
            E2BIG.throwIf(
                    name.length() > Limits.NAME_BYTES || Math.max(listed, value.length()) > Limits.ATTRIBUTE_BYTES);
            attributes.put(name, value);
        }
        return attributes;
    }

    private Path path() {
        String path = field();
        ENAMETOOLONG.throwIf(path.length() > PATH_BYTES);
        for (String name : path.split("/", -1)) {
            EINVAL.throwIf(name.isEmpty() || name.equals(".") || name.equals(".."));
        }
        return new Path(path);
    }

    private Expected expected() {
        String field = field();
        if (field.equals("-")) {
            return new Expected.Absent();
        }
        if (field.equals("*")) {
            return new Expected.Any();
        }
        String[] parts = field.split(":", 5);
        EINVAL.throwIf(parts.length != 4);
        return new Expected.Version(
                number(parts[0], 10), number(parts[1], 10), number(parts[2], 10), number(parts[3], 10));
    }

    private int mode(int allowed) {
        long mode = number(field(), 8);
        EINVAL.throwIf((mode & ~07777) != 0);
        return (int) mode & allowed;
    }

    private static long number(String digits, int radix) {
        try {
            return Long.parseLong(digits, radix);
        } catch (NumberFormatException e) {
            throw EINVAL.exception();
        }
    }

    private static String decoded(String bytes) {
        try {
            return UTF_8.newDecoder()
                    .decode(ByteBuffer.wrap(bytes.getBytes(ISO_8859_1)))
                    .toString();
        } catch (CharacterCodingException e) {
            throw EINVAL.exception();
        }
    }

    private boolean takes(String word) {
        boolean found = text.startsWith(word + '\0', position);
        position += found ? word.length() + 1 : 0;
        return found;
    }

    private String field() {
        int end = text.indexOf('\0', position);
        EINVAL.throwIf(end < 0);
        String field = text.substring(position, end);
        position = end + 1;
        return field;
    }

    private boolean hasMore() {
        return position < text.length();
    }
}
