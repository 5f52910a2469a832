package dev.stowage.node.service;

import com.fasterxml.jackson.core.JsonProcessingException;
import dev.stowage.csi.Calls;
import dev.stowage.node.handover.Json;
import dev.stowage.node.linux.MountTable;
import io.grpc.Status;
import java.io.IOException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Predicate;
import java.util.regex.Pattern;

/**
 * Block volumes. Each is a volume with one file, behind a loop device; read-only users have a device of their own.
 *
 * <p>The kernel cannot say which connection is behind a device without asking its file system. So each device has a
 * record, written before it is attached and removed after it is detached. A record counts only while its device is
 * attached to an image. The caller has the volume's turn, and is not {@link AgentLink#inStep}: these calls wait for the
 * agent, which may first need an exchange.
 */
final class LoopDevices {
    static final String IMAGE = "stowage-disk.img";

    private static final Pattern BIND_ROOT = Pattern.compile("/loop\\d+");
    private static final int ATTEMPTS = 8;
    private static final Duration CLOSING_TIME = Duration.ofSeconds(2);

    private final Path records;
    private final Set<String> attaching = ConcurrentHashMap.newKeySet();

    record Device(String name, String connection, boolean readOnly) {
        Path node() {
            return Path.of("/dev", name);
        }
    }

    LoopDevices(Path records) throws IOException {
        this.records = Files.createDirectories(records);
    }

    static boolean isBind(MountTable.Entry entry) {
        return BIND_ROOT.matcher(entry.root()).matches();
    }

    /** The device that a mount shows, if it is one of ours. */
    Optional<Device> shownBy(MountTable.Entry entry) throws IOException {
        return isBind(entry) ? read(entry.root().substring(1)) : Optional.empty();
    }

    /** Gives the connection's device, of at least this size. */
    Device attach(String connection, long bytes, boolean readOnly) throws IOException {
        // One that no pod has may have been cut short, or broken when this node was fenced.
        detachUnused(connection::equals);
        grow(connection, bytes);
        for (Device device : of(connection)) {
            if (device.readOnly() == readOnly && !isClosing(device)) {
                return device;
            }
        }
        return Folders.withoutLinks(connection, volume -> {
            for (int attempt = 1; ; attempt++) {
                try {
                    return attachFree(connection, volume.resolve(IMAGE), readOnly);
                } catch (TakenException e) {
                    if (attempt == ATTEMPTS) {
                        throw e;
                    }
                }
            }
        });
    }

    /** Another program attached the device first. */
    private static final class TakenException extends IOException {
        TakenException(IOException cause) {
            super(cause.getMessage(), cause);
        }
    }

    private Device attachFree(String connection, Path image, boolean readOnly) throws IOException {
        Device device = new Device(reserve(), connection, readOnly);
        List<String> words = new ArrayList<>(List.of("losetup", "--direct-io=on", "--sector-size=512"));
        if (readOnly) {
            words.add("--read-only");
        }
        words.addAll(List.of(device.node().toString(), image.toString()));
        try {
            Path draft = Files.write(records.resolve("." + device.name()), Json.MAPPER.writeValueAsBytes(device));
            Files.move(draft, records.resolve(device.name()), StandardCopyOption.ATOMIC_MOVE);
            Programs.run(words.toArray(String[]::new));
            // losetup resolves links by itself, and the image may have become one since it was grown.
            if (!setting(device.name(), "backing_file").equals(image.toString())) {
                Programs.run("losetup", "--detach", device.node().toString());
                throw new IOException(IMAGE + " is no plain file of the volume");
            }
            return device;
        } catch (IOException e) {
            boolean taken = String.valueOf(e.getMessage()).contains("busy");
            if (taken || !isAttached(device.name())) {
                Files.deleteIfExists(records.resolve(device.name()));
            }
            throw taken ? new TakenException(e) : e;
        } finally {
            attaching.remove(device.name());
        }
    }

    /** Chooses for itself, since the kernel would offer two volumes the same device until one has attached it. */
    private synchronized String reserve() {
        for (int number = 0; ; number++) {
            String name = "loop" + number;
            if (!Files.exists(settings(name)) && attaching.add(name)) {
                return name;
            }
        }
    }

    /** Makes the image and its devices at least this large. */
    void grow(String connection, long bytes) throws IOException {
        var _ = Folders.withoutLinks(connection, volume -> {
            Programs.run(
                    "truncate", "--size", ">" + bytes, volume.resolve(IMAGE).toString());
            return volume;
        });
        for (Device device : of(connection)) {
            Programs.run("losetup", "--set-capacity", device.node().toString());
        }
    }

    /** Detaches the devices of these connections that no mount shows, and returns once they have written all that they held. */
    void detachUnused(Predicate<String> connections) throws IOException {
        MountTable table = MountTable.read();
        for (Device device : all()) {
            if (connections.test(device.connection())
                    && table.entries().stream().noneMatch(entry -> entry.root().equals("/" + device.name()))) {
                detach(device);
            }
        }
    }

    private void detach(Device device) throws IOException {
        if (!isClosing(device)) {
            Programs.run("losetup", "--detach", device.node().toString());
        }
        // The kernel detaches a device when its last user closes it, and udev may be having a look.
        long until = System.nanoTime() + CLOSING_TIME.toNanos();
        while (isClosing(device)) {
            if (System.nanoTime() - until > 0) {
                throw Calls.refusal(
                        Status.FAILED_PRECONDITION,
                        "%s is still open on this node. Stop the process, or unmount the file system, that uses it."
                                .formatted(device.node()));
            }
            LockSupport.parkNanos(Duration.ofMillis(20).toNanos());
        }
        forget(device);
    }

    /** The number is free again, so the record may already be another volume's. */
    private synchronized void forget(Device device) throws IOException {
        if (!attaching.contains(device.name()) && recordOf(device.name()).equals(Optional.of(device))) {
            Files.deleteIfExists(records.resolve(device.name()));
        }
    }

    List<Device> of(String connection) throws IOException {
        return all().stream()
                .filter(device -> device.connection().equals(connection))
                .toList();
    }

    List<Device> all() throws IOException {
        List<Device> devices = new ArrayList<>();
        try (DirectoryStream<Path> files = Files.newDirectoryStream(records, "loop*")) {
            for (Path file : files) {
                read(String.valueOf(file.getFileName())).ifPresent(devices::add);
            }
        }
        return devices;
    }

    /** In this order, because a device that is attached has its record by then. */
    private Optional<Device> read(String name) throws IOException {
        return isAttached(name) ? recordOf(name) : Optional.empty();
    }

    private Optional<Device> recordOf(String name) throws IOException {
        try {
            return Optional.of(Json.MAPPER.readValue(Files.readAllBytes(records.resolve(name)), Device.class));
        } catch (NoSuchFileException | JsonProcessingException e) {
            // Not ours, or torn by a power cut, which also ended its device.
            return Optional.empty();
        }
    }

    private static boolean isAttached(String name) {
        return setting(name, "backing_file").contains("/" + IMAGE);
    }

    private static boolean isClosing(Device device) {
        return isAttached(device.name()) && setting(device.name(), "autoclear").equals("1");
    }

    /** Empty if the device is not attached. */
    private static String setting(String name, String setting) {
        try {
            return Files.readString(settings(name).resolve(setting)).strip();
        } catch (IOException e) {
            return "";
        }
    }

    private static Path settings(String name) {
        return Path.of("/sys/block", name, "loop");
    }
}
