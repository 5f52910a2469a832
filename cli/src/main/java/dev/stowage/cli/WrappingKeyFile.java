package dev.stowage.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stowage.admission.InputException;
import dev.stowage.admission.TextFile;
import dev.stowage.volume.Volumes;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A file with the bytes of a wrapping Secret. People save one with a line end, in base64 as kubectl shows it, or in their
 * editor's encoding. Only the right bytes open a volume, so each reading can safely be tried.
 */
final class WrappingKeyFile {
    /** The most that a Secret holds, in base64 and UTF-32. */
    private static final int MOST_BYTES = 6 << 20;

    private WrappingKeyFile() {}

    /** The volume's store, with the key if the volume needs one. */
    static Volumes unlock(CephVolumes.Found found, @Nullable Path file) {
        if (!found.volume().encrypted()) {
            return found.volumes();
        }
        if (file == null) {
            throw new InputException(
                    found.claim()
                            + " is encrypted. Save the key from the Secret that its StorageSLA names in a file, and add --wrapping-key FILE.");
        }
        return readings(read(file)).stream()
                .map(found.volumes()::withKey)
                .filter(volumes -> volumes.opens(found.volume()))
                .findFirst()
                .orElseThrow(() -> new InputException(file + " does not hold the key that " + found.claim()
                        + " was made with. It must have the Secret's value alone, plain or in base64."));
    }

    private static byte[] read(Path file) {
        try (InputStream in = Files.newInputStream(file)) {
            byte[] bytes = in.readNBytes(MOST_BYTES + 1);
            if (bytes.length > MOST_BYTES) {
                throw new InputException(file + ": the file is too large to be a Secret's value.");
            }
            return bytes;
        } catch (NoSuchFileException e) {
            throw new InputException(file + ": there is no such file.", e);
        } catch (AccessDeniedException e) {
            throw new InputException(file + ": permission to read it is denied.", e);
        } catch (IOException e) {
            throw new InputException(file + ": cannot read it: " + e.getMessage(), e);
        }
    }

    static List<byte[]> readings(byte[] bytes) {
        List<byte[]> readings = new ArrayList<>(List.of(bytes));
        try {
            String text = TextFile.readLeniently("-", new ByteArrayInputStream(bytes))
                    .text()
                    .strip();
            Stream.of("", "\n", "\r\n").forEach(end -> readings.add((text + end).getBytes(UTF_8)));
            readings.add(Base64.getMimeDecoder().decode(text));
        } catch (InputException | IllegalArgumentException e) {
            // It is not text, or not base64.
        }
        return readings;
    }
}
