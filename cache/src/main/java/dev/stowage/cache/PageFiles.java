package dev.stowage.cache;

import com.sun.management.UnixOperatingSystemMXBean;
import dev.stowage.cache.PageCache.Part;
import java.io.EOFException;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.ByteBuffer;
import java.nio.channels.ClosedChannelException;
import java.nio.channels.FileChannel;
import java.nio.file.FileVisitResult;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.SimpleFileVisitor;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HexFormat;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.SequencedMap;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * One file per page, at {@code <store>/<shard>/<family>-<block>-<page>}, holding the page's bytes and nothing else. A
 * block's pages share a folder. Nothing is synced, because a torn file fails verification like any other wrong copy.
 */
class PageFiles implements AutoCloseable {
    /** Enough for every page of a tier of 16 GiB. */
    private static final int MOST_OPEN_FILES = 16_384;

    private static final int FEWEST_OPEN_FILES = 256;

    /** Takes the checksums and tags of a page of 1 MiB. */
    private static final int MOST_TAIL_BYTES = 1536;

    private static final Pattern NAME =
            Pattern.compile("[0-9a-f]{1,64}/[0-9a-f]{2}/[0-9a-f]{1,64}-[0-9a-f]{16}-[0-9]{1,9}");

    private final Path root;
    private int maxOpenFiles;
    private final SequencedMap<PageKey, OpenFile> open = new LinkedHashMap<>(16, 0.75f, true);

    record Found(PageKey key, int length, long modifiedMillis) {}

    private static final class OpenFile {
        final FileChannel channel;

        /** The end of the page, once it has been read. */
        volatile @Nullable Part tail;

        OpenFile(FileChannel channel) {
            this.channel = channel;
        }
    }

    PageFiles(Path root) {
        this.root = root;
    }

    Path path(PageKey key) {
        return root.resolve(name(key));
    }

    /** The path of a page from the tier's folder. */
    static String name(PageKey key) {
        HexFormat hex = HexFormat.of();
        return key.store() + "/" + hex.toHexDigits((byte) Long.hashCode(key.block())) + "/" + key.family() + "-"
                + hex.toHexDigits(key.block()) + "-" + key.page();
    }

    /** Lists the pages, oldest first. Files of any other name are left alone. */
    List<Found> scan() throws IOException {
        List<Found> found = new ArrayList<>();
        Files.walkFileTree(Files.createDirectories(root).toRealPath(), new SimpleFileVisitor<>() {
            @Override
            public FileVisitResult visitFile(Path file, BasicFileAttributes attributes) {
                PageKey key = parse(file);
                if (key != null && attributes.isRegularFile()) {
                    int length = (int) Math.min(attributes.size(), Integer.MAX_VALUE);
                    found.add(
                            new Found(key, length, attributes.lastModifiedTime().toMillis()));
                }
                return FileVisitResult.CONTINUE;
            }

            @Override
            public FileVisitResult visitFileFailed(Path file, IOException failure) {
                return FileVisitResult.CONTINUE;
            }
        });
        found.sort(Comparator.comparingLong(Found::modifiedMillis));
        return found;
    }

    private static @Nullable PageKey parse(Path file) {
        int depth = file.getNameCount();
        return parse(file.subpath(Math.max(0, depth - 3), depth).toString()).orElse(null);
    }

    /** The reverse of {@link #name}. */
    static Optional<PageKey> parse(String name) {
        if (!NAME.matcher(name).matches()) {
            return Optional.empty();
        }
        String[] parts = name.split("[/-]", -1);
        return Optional.of(new PageKey(
                parts[0].intern(),
                parts[2].intern(),
                HexFormat.fromHexDigitsToLong(parts[3]),
                Integer.parseInt(parts[4])));
    }

    void write(PageKey key, byte[] page) throws IOException {
        Path file = path(key);
        forget(key);
        try {
            writeWhole(file, page);
        } catch (NoSuchFileException e) {
            Files.createDirectories(Objects.requireNonNull(file.getParent()));
            writeWhole(file, page);
        }
    }

    // Files.write would make a system call for every 8 KiB.
    private static void writeWhole(Path file, byte[] page) throws IOException {
        try (var out = Files.newOutputStream(file)) {
            out.write(page);
        }
    }

    byte[] read(PageKey key) throws IOException {
        try (FileChannel channel = FileChannel.open(path(key))) {
            long length = channel.size();
            if (length > Wire.MAX_PAGE_BYTES) {
                throw new IOException(path(key) + " is too long for a page");
            }
            byte[] page = new byte[(int) length];
            ByteBuffer buffer = Buffers.borrow();
            try {
                for (int at = 0; at < page.length; at += buffer.limit()) {
                    fill(channel, buffer.clear().limit(Math.min(buffer.capacity(), page.length - at)), at);
                    buffer.get(0, page, at, buffer.limit());
                }
            } finally {
                Buffers.giveBack(buffer);
            }
            return page;
        }
    }

    /**
     * Keeps the file open, since small reads come in runs. Each of them also asks for the page's checksums, as the last of
     * several parts, so that part is kept too and the disk is read once.
     */
    void read(PageKey key, Part... parts) throws IOException {
        try {
            fill(opened(key), parts);
        } catch (ClosedChannelException e) {
            // Another thread made room for its own file, or was interrupted in this one.
            fill(opened(key), parts);
        }
    }

    private static void fill(OpenFile file, Part... parts) throws IOException {
        Part tail = file.tail;
        for (int i = 0; i < parts.length; i++) {
            Part part = parts[i];
            byte[] into = part.into();
            if (tail != null && tail.offset() == part.offset() && tail.into().length == into.length) {
                System.arraycopy(tail.into(), 0, into, 0, into.length);
            } else {
                fill(file.channel, ByteBuffer.wrap(into), part.offset());
                if (i > 0 && i == parts.length - 1 && into.length <= MOST_TAIL_BYTES) {
                    file.tail = new Part(part.offset(), into.clone());
                }
            }
        }
    }

    private static void fill(FileChannel channel, ByteBuffer buffer, long offset) throws IOException {
        while (buffer.hasRemaining()) {
            if (channel.read(buffer, offset + buffer.position()) < 0) {
                throw new EOFException("A cached page is shorter than it should be");
            }
        }
    }

    private synchronized OpenFile opened(PageKey key) throws IOException {
        OpenFile file = open.get(key);
        if (file == null || !file.channel.isOpen()) {
            file = new OpenFile(FileChannel.open(path(key)));
            open.put(key, file);
            if (open.size() > FEWEST_OPEN_FILES && open.size() > maxOpenFiles()) {
                forget(open.keySet().iterator().next());
            }
        }
        return file;
    }

    /** A quarter of what the process may open. Asking loads many classes, so it is put off until it matters. */
    private synchronized int maxOpenFiles() {
        if (maxOpenFiles == 0) {
            maxOpenFiles = ManagementFactory.getOperatingSystemMXBean() instanceof UnixOperatingSystemMXBean system
                    ? Math.clamp(system.getMaxFileDescriptorCount() / 4, FEWEST_OPEN_FILES, MOST_OPEN_FILES)
                    : FEWEST_OPEN_FILES;
        }
        return maxOpenFiles;
    }

    private synchronized void forget(PageKey key) throws IOException {
        OpenFile file = open.remove(key);
        if (file != null) {
            file.channel.close();
        }
    }

    void delete(PageKey key) throws IOException {
        Files.deleteIfExists(path(key));
        forget(key);
    }

    long freeBytes() throws IOException {
        long free = root.toFile().getUsableSpace();
        // A folder that was deleted shows no space either.
        return free > 0 ? free : Files.createDirectories(root).toFile().getUsableSpace();
    }

    @Override
    public synchronized void close() throws IOException {
        for (PageKey key : List.copyOf(open.keySet())) {
            forget(key);
        }
    }
}
