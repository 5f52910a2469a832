package dev.stowage.cache;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.stowage.cache.DiskIndex.Hold;
import java.io.IOException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * The partitions and the pins, kept beside the pages so that they hold from the first write after a restart. The file
 * {@code partitions} has a store and a size on each line, and {@code pins/<label>} the name of a page. A line that
 * cannot be read is passed over. One thread changes them, and any may ask.
 */
final class Reservations {
    private static final Pattern PARTITION = Pattern.compile("[0-9a-f]{1,64} [0-9]{1,18}");

    private final Path partitionsFile;
    private final Path pinsFolder;
    private final Map<Pin, Pinned> pins = new ConcurrentHashMap<>();

    private static final class Pinned {
        final Set<PageKey> pages = ConcurrentHashMap.newKeySet();
        long addedAtNanos = System.nanoTime();
    }

    Reservations(Path folder) {
        partitionsFile = folder.resolve("partitions");
        pinsFolder = folder.resolve("pins");
    }

    /** In the order in which they were saved. */
    Map<String, Long> loadPartitions() throws IOException {
        Map<String, Long> sizes = new LinkedHashMap<>();
        if (Files.isRegularFile(partitionsFile)) {
            for (String line : Files.readAllLines(partitionsFile, ISO_8859_1)) {
                if (PARTITION.matcher(line).matches()) {
                    String[] words = line.split(" ", -1);
                    sizes.put(words[0], Long.parseLong(words[1]));
                }
            }
        }
        return sizes;
    }

    void savePartitions(Map<String, Long> sizes) throws IOException {
        if (sizes.isEmpty()) {
            Files.deleteIfExists(partitionsFile);
            return;
        }
        List<String> lines = sizes.entrySet().stream()
                .map(size -> size.getKey() + " " + size.getValue())
                .toList();
        replace(partitionsFile, lines);
    }

    void loadPins() throws IOException {
        if (!Files.isDirectory(pinsFolder)) {
            return;
        }
        try (DirectoryStream<Path> files = Files.newDirectoryStream(pinsFolder)) {
            for (Path file : files) {
                String label = String.valueOf(file.getFileName());
                if (Pin.isLabel(label) && Files.isRegularFile(file)) {
                    Pinned pinned = pins.computeIfAbsent(new Pin(label, true), _ -> new Pinned());
                    try (Stream<String> lines = Files.lines(file, ISO_8859_1)) {
                        lines.flatMap(line -> PageFiles.parse(line).stream()).forEach(pinned.pages::add);
                    }
                }
            }
        }
    }

    void add(PageKey key, Pin pin) throws IOException {
        Pinned pinned = pins.computeIfAbsent(pin, _ -> new Pinned());
        pinned.addedAtNanos = System.nanoTime();
        if (pin.lasting() && !pinned.pages.contains(key)) {
            // The line break goes first, which ends a line that a crash has torn.
            Files.writeString(
                    Files.createDirectories(pinsFolder).resolve(pin.label()),
                    "\n" + PageFiles.name(key),
                    StandardOpenOption.CREATE,
                    StandardOpenOption.APPEND);
        }
        pinned.pages.add(key);
    }

    /** Takes every pin off these pages. */
    void remove(Set<PageKey> keys) throws IOException {
        for (Map.Entry<Pin, Pinned> pin : pins.entrySet()) {
            Set<PageKey> pages = pin.getValue().pages;
            if (pages.removeAll(keys) && pin.getKey().lasting()) {
                replace(
                        pinsFolder.resolve(pin.getKey().label()),
                        pages.stream().map(PageFiles::name).toList());
            }
        }
    }

    private static void replace(Path file, List<String> lines) throws IOException {
        Path next = Files.write(file.resolveSibling(file.getFileName() + ".next"), lines, ISO_8859_1);
        Files.move(next, file, StandardCopyOption.ATOMIC_MOVE);
    }

    /** Removes the other pins, unless they were added to within the grace, and gives their pages. */
    Set<PageKey> retain(Set<String> labels, long graceNanos) throws IOException {
        Set<PageKey> released = new HashSet<>();
        for (Map.Entry<Pin, Pinned> pin : Map.copyOf(pins).entrySet()) {
            String label = pin.getKey().label();
            if (!labels.contains(label) && System.nanoTime() - pin.getValue().addedAtNanos >= graceNanos) {
                Files.deleteIfExists(pinsFolder.resolve(label));
                pins.remove(pin.getKey());
                released.addAll(pin.getValue().pages);
            }
        }
        return released;
    }

    List<Pin> on(PageKey key) {
        List<Pin> found = new ArrayList<>();
        pins.forEach((pin, pinned) -> {
            if (pinned.pages.contains(key)) {
                found.add(pin);
            }
        });
        return found;
    }

    static Hold strongest(List<Pin> pins) {
        if (pins.isEmpty()) {
            return Hold.NONE;
        }
        return pins.stream().anyMatch(Pin::lasting) ? Hold.LASTING : Hold.PASSING;
    }
}
