package dev.stowage.volume.journal;

import static java.util.Objects.requireNonNull;

import dev.stowage.volume.cipher.FamilyKey;
import dev.stowage.volume.codec.Decoder;
import dev.stowage.volume.codec.Encoder;
import dev.stowage.volume.codec.Frame;
import dev.stowage.volume.platform.LocalFiles;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.HexFormat;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentNavigableMap;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.function.BiConsumer;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Records in a series of files, each named for its first position. It is never synced: it outlives its process, and
 * after a power cut some first part of it is left. One thread writes at a time; any may read what is not trimmed.
 */
public final class Journal implements AutoCloseable {

    private final Path folder;
    private final long fileBytes;
    private final ConcurrentNavigableMap<Long, FileChannel> files = new ConcurrentSkipListMap<>();
    private final @Nullable JournalCipher cipher;
    private long end;

    /** Opens or makes a journal, and gives each intact record to {@code replay}, with the data that follows it. */
    public Journal(Path folder, long fileBytes, BiConsumer<JournalRecord, Span> replay) {
        this(folder, fileBytes, Optional.empty(), replay);
    }

    public Journal(Path folder, long fileBytes, Optional<FamilyKey> key, BiConsumer<JournalRecord, Span> replay) {
        this.cipher = key.map(JournalCipher::new).orElse(null);
        this.fileBytes = fileBytes;
        this.folder = folder;
        LocalFiles.run(() -> Files.createDirectories(folder));
        for (Path path : LocalFiles.list(folder)) {
            long start = HexFormat.fromHexDigitsToLong(LocalFiles.name(path));
            if (files.isEmpty() || start == end) {
                FileChannel file = LocalFiles.open(path);
                files.put(start, file);
                end = start;
                replay(file, start, replay);
            } else {
                // What follows a gap may depend on what the gap held. It is put aside, not deleted.
                LocalFiles.run(() -> Files.move(
                        path,
                        Files.createDirectories(folder.resolveSibling("torn-" + folder.getFileName()))
                                .resolve(LocalFiles.name(path)),
                        StandardCopyOption.REPLACE_EXISTING));
            }
        }
    }

    /** Gives the place of the data. If it fails, the record does not count. */
    public Span append(JournalRecord record, ByteBuffer data) {
        Encoder head = new Encoder();
        record.encode(head);
        int dataBytes = data.remaining();
        ByteBuffer[] frame = cipher == null
                ? Frame.gather(Frame.Kind.JOURNAL_RECORD, head.toBytes(), data)
                : cipher.frame(end + Frame.HEADER_BYTES, head.toBytes(), data);
        if (files.isEmpty() || end - files.lastKey() >= fileBytes) {
            files.put(end, LocalFiles.open(path(end)));
        }
        Map.Entry<Long, FileChannel> last = requireNonNull(files.lastEntry());
        LocalFiles.run(() -> {
            FileChannel file = last.getValue().position(end - last.getKey());
            while (frame[frame.length - 1].hasRemaining()) {
                file.write(frame);
            }
        });
        int headBytes = head.size() + (cipher == null ? 0 : FamilyKey.SALT_BYTES);
        Span span = new Span(end + Frame.HEADER_BYTES + headBytes, dataBytes);
        end += Frame.OVERHEAD_BYTES + headBytes + dataBytes;
        return span;
    }

    public void append(JournalRecord record) {
        append(record, ByteBuffer.allocate(0));
    }

    public void read(long position, ByteBuffer into) {
        Map.Entry<Long, FileChannel> file = files.floorEntry(position);
        if (file == null) {
            throw new IllegalStateException("The journal in " + folder + " no longer has position " + position + ".");
        }
        if (cipher == null) {
            LocalFiles.readFully(file.getValue(), position - file.getKey(), into);
        } else {
            byte[] bytes = new byte[into.remaining()];
            LocalFiles.readFully(file.getValue(), position - file.getKey(), ByteBuffer.wrap(bytes));
            cipher.decrypt(position, bytes);
            into.put(bytes);
        }
    }

    public long end() {
        return end;
    }

    /** Deletes the files that lie wholly before a position. The last always stays. */
    public void trim(LongSupplier floor) {
        if (files.size() < 2) {
            return;
        }
        Long keep = files.floorKey(floor.getAsLong());
        while (keep != null && files.firstKey() < keep) {
            long start = files.firstKey();
            LocalFiles.run(() -> Files.delete(path(start)));
            LocalFiles.run(requireNonNull(files.remove(start))::close);
        }
    }

    @Override
    public void close() {
        files.values().forEach(file -> LocalFiles.run(file::close));
    }

    private void replay(FileChannel file, long start, BiConsumer<JournalRecord, Span> replay) {
        ByteBuffer bytes = ByteBuffer.allocate(Math.toIntExact(LocalFiles.get(file::size)));
        LocalFiles.readFully(file, 0, bytes);
        int offset = 0;
        while (Frame.isIntact(bytes.array(), offset)) {
            Decoder in = new Decoder(
                    cipher == null
                            ? Frame.unwrap(Frame.Kind.JOURNAL_RECORD, bytes.array(), offset)
                            : cipher.replay(
                                    start + offset + Frame.HEADER_BYTES,
                                    Frame.unwrap(Frame.Kind.ENCRYPTED_JOURNAL_RECORD, bytes.array(), offset)));
            JournalRecord record = JournalRecord.decode(in);
            int dataBytes = in.remaining();
            offset += Frame.size(bytes.array(), offset);
            end = start + offset;
            replay.accept(record, new Span(end - 4 - dataBytes, dataBytes));
        }
        LocalFiles.run(() -> file.truncate(end - start));
    }

    private Path path(long start) {
        return folder.resolve(HexFormat.of().toHexDigits(start));
    }
}
