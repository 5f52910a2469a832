package dev.stowage.node.linux;

import java.io.IOException;
import java.lang.System.Logger.Level;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.Optional;

/** How far the kernel reads ahead in a FUSE mount. Its default of 128 KiB costs a request for every 30 µs of copying. */
final class KernelReadAhead {
    private static final System.Logger LOG = System.getLogger(KernelReadAhead.class.getName());
    private static final String KIBIBYTES = "512";

    private KernelReadAhead() {}

    /** For the newest mount of a source. Where {@code /sys} cannot be written, large files are only read more slowly. */
    static void widen(String source) {
        try {
            Optional<String> device = MountTable.newestDevice(source);
            if (device.isPresent()) {
                Files.writeString(
                        Path.of("/sys/class/bdi", device.get(), "read_ahead_kb"), KIBIBYTES, StandardOpenOption.WRITE);
            }
        } catch (IOException e) {
            LOG.log(Level.DEBUG, "Keeping the kernel's read-ahead for {0}: {1}", source, e);
        }
    }
}
