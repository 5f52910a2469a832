package dev.stowage.sync.s3;

import static java.util.Objects.requireNonNull;

import dev.stowage.sync.Upload;
import java.time.Instant;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** A file's attributes as user metadata: {@code mtime} in seconds since 1970, and {@code mode} in octal. */
final class Metadata {
    static final int DEFAULT_MODE = 0644;

    private static final Pattern TIME = Pattern.compile("(\\d{1,10})(?:\\.(\\d{1,9}))?");
    private static final Pattern OCTAL_MODE = Pattern.compile("[0-7]{3,4}|0?10[0-7]{4}");
    private static final Pattern DECIMAL_MODE = Pattern.compile("3\\d{4}");

    private Metadata() {}

    static Map<String, String> of(Upload upload) {
        Instant time = upload.modified();
        return Map.of(
                "mtime", String.format(Locale.ROOT, "%d.%09d", time.getEpochSecond(), time.getNano()),
                "mode", Integer.toOctalString(0100000 | upload.mode()));
    }

    static Instant modified(Map<String, String> metadata, Instant otherwise) {
        Matcher time = TIME.matcher(metadata.getOrDefault("mtime", ""));
        if (!time.matches()) {
            return otherwise;
        }
        String fraction = Objects.requireNonNullElse(time.group(2), "") + "000000000";
        return Instant.ofEpochSecond(
                Long.parseLong(requireNonNull(time.group(1))), Long.parseLong(fraction.substring(0, 9)));
    }

    /** Some tools write {@code st_mode} in decimal, which for a regular file has five digits. */
    static int mode(Map<String, String> metadata) {
        String text = metadata.getOrDefault("mode", "");
        if (OCTAL_MODE.matcher(text).matches()) {
            return Integer.parseInt(text, 8) & 0777;
        }
        return DECIMAL_MODE.matcher(text).matches() ? Integer.parseInt(text) & 0777 : DEFAULT_MODE;
    }
}
