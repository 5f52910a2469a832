package dev.stowage.e2e.bench;

import static java.lang.foreign.ValueLayout.JAVA_LONG_UNALIGNED;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stowage.volume.fs.Caller;
import dev.stowage.volume.fs.FileSystem;
import dev.stowage.volume.fs.Names;
import dev.stowage.volume.meta.Tree;
import java.lang.foreign.MemorySegment;
import java.util.SplittableRandom;

/**
 * Numbered files, used as the FUSE server would use them. Each 4 KiB begins with the number of its file and its offset,
 * and every read checks these.
 */
final class StampedFiles {
    static final int STAMP_EVERY = 4096;

    /** The largest request that the kernel makes. */
    private static final int REQUEST_BYTES = 1 << 20;

    private final FileSystem files;

    StampedFiles(FileSystem files) {
        this.files = files;
    }

    static MemorySegment content(int file, int length) {
        byte[] bytes = new byte[length];
        new SplittableRandom(file).nextBytes(bytes);
        MemorySegment content = MemorySegment.ofArray(bytes);
        for (int at = 0; at < length; at += STAMP_EVERY) {
            content.set(JAVA_LONG_UNALIGNED, at, stamp(file, at));
        }
        return content;
    }

    static void check(int file, int offset, MemorySegment bytes) {
        for (int at = 0; at < bytes.byteSize(); at += STAMP_EVERY) {
            if (bytes.get(JAVA_LONG_UNALIGNED, at) != stamp(file, offset + at)) {
                throw new IllegalStateException("File " + file + " has wrong bytes at " + (offset + at));
            }
        }
    }

    private static long stamp(int file, int offset) {
        return (file + 1L) << 32 | offset;
    }

    void create(int file, int length) {
        Names.Created created = files.names().create(Caller.ROOT, Tree.ROOT, name(file), 0644, true);
        writeAndClose(created.handle(), created.inode().number(), content(file, length));
    }

    MemorySegment read(int file, int offset, int length) {
        MemorySegment bytes = MemorySegment.ofArray(new byte[length]);
        long inode = inode(file);
        long handle = files.open(Caller.ROOT, inode, false);
        try {
            for (int at = 0; at < length; at += REQUEST_BYTES) {
                files.reads().read(handle, inode, offset + at, bytes.asSlice(at, Math.min(REQUEST_BYTES, length - at)));
            }
        } finally {
            files.release(handle, inode);
        }
        check(file, offset, bytes);
        return bytes;
    }

    /** Changes every 4 KiB, so that all of the file is new. */
    void rewrite(int file, int length) {
        MemorySegment bytes = read(file, 0, length);
        for (int at = Long.BYTES; at < length; at += STAMP_EVERY) {
            bytes.set(JAVA_LONG_UNALIGNED, at, bytes.get(JAVA_LONG_UNALIGNED, at) + 1);
        }
        long inode = inode(file);
        writeAndClose(files.open(Caller.ROOT, inode, true), inode, bytes);
    }

    private void writeAndClose(long handle, long inode, MemorySegment bytes) {
        try {
            for (long at = 0; at < bytes.byteSize(); at += REQUEST_BYTES) {
                MemorySegment part = bytes.asSlice(at, Math.min(REQUEST_BYTES, bytes.byteSize() - at));
                files.writes().write(Caller.ROOT, handle, inode, at, part);
            }
            files.writes().sync(handle, inode);
            files.writes().flush(handle, inode);
        } finally {
            files.release(handle, inode);
        }
    }

    private long inode(int file) {
        return files.directories().lookup(Tree.ROOT, name(file)).orElseThrow().number();
    }

    private static byte[] name(int file) {
        return ("file-" + file).getBytes(UTF_8);
    }
}
