package dev.stowage.cache;

import dev.stowage.cache.PageCache.Part;
import java.io.IOException;
import java.nio.file.FileVisitResult;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.SimpleFileVisitor;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HexFormat;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.function.IntFunction;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * One file per page, at {@code <store>/<shard>/<family>-<block>-<page>}, holding the page's bytes and nothing else. A
 * block's pages share a folder. Nothing is synced, because a torn file fails verification like any other wrong copy.
 */
class PageFiles implements AutoCloseable {
    private static final Pattern NAME =
            Pattern.compile("[0-9a-f]{1,64}/[0-9a-f]{2}/[0-9a-f]{1,64}-[0-9a-f]{16}-[0-9]{1,9}");

    private final Path root;
    private final OpenPages open = new OpenPages(this::path);
    private final WholePages whole = new WholePages();

    record Found(PageKey key, int length, long modifiedMillis) {}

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

    /** As {@link WholePages#write}. */
    void write(PageKey key, byte[] page, boolean behind) throws IOException {
        Path file = path(key);
        open.forget(key);
        try {
            whole.write(file, page, behind);
        } catch (NoSuchFileException e) {
            Files.createDirectories(Objects.requireNonNull(file.getParent()));
            whole.write(file, page, behind);
        }
    }

    byte[] read(PageKey key, IntFunction<byte[]> arrays) throws IOException {
        return whole.read(path(key), arrays);
    }

    void read(PageKey key, Part... parts) throws IOException {
        open.read(key, parts);
    }

    void delete(PageKey key) throws IOException {
        Files.deleteIfExists(path(key));
        open.forget(key);
    }

    long freeBytes() throws IOException {
        long free = root.toFile().getUsableSpace();
        // A folder that was deleted shows no space either.
        return free > 0 ? free : Files.createDirectories(root).toFile().getUsableSpace();
    }

    @Override
    public void close() throws IOException {
        open.close();
    }
}
