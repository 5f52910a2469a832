package dev.stowage.node.fuse;

import dev.stowage.node.linux.Libc;
import dev.stowage.volume.meta.Inode;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import java.util.function.ToLongFunction;

/** A message to the kernel, written field by field into a buffer that is used again and again. */
final class Reply {
    static final int HEADER_BYTES = 16;
    static final int ENTRY_BYTES = 128;
    private static final long NANOS = 1_000_000_000;
    /** The size of I/O that programs are told to prefer. */
    private static final int PREFERRED_IO_BYTES = 128 << 10;

    private final MemorySegment buffer;
    private long position = HEADER_BYTES;

    Reply(MemorySegment buffer) {
        this.buffer = buffer;
    }

    Reply int16(int value) {
        buffer.set(ValueLayout.JAVA_SHORT_UNALIGNED, advance(2), (short) value);
        return this;
    }

    Reply int32(long value) {
        buffer.set(ValueLayout.JAVA_INT_UNALIGNED, advance(4), (int) value);
        return this;
    }

    Reply int64(long value) {
        buffer.set(ValueLayout.JAVA_LONG_UNALIGNED, advance(8), value);
        return this;
    }

    Reply bytes(byte[] value) {
        MemorySegment.copy(value, 0, buffer, ValueLayout.JAVA_BYTE, advance(value.length), value.length);
        return this;
    }

    Reply zeros(long count) {
        buffer.asSlice(advance(count), count).fill((byte) 0);
        return this;
    }

    /** Lets a reader put up to {@code most} bytes straight into the message, and say how many it did. */
    void fill(long most, ToLongFunction<MemorySegment> reader) {
        advance(reader.applyAsLong(buffer.asSlice(position, most)));
    }

    long bodyBytes() {
        return position - HEADER_BYTES;
    }

    /** A {@code fuse_entry_out}. Inode numbers are never reused, so the generation is always 0. */
    Reply entry(Inode inode, long nameNanos, long attributeNanos) {
        int64(inode.number()).int64(0).int64(nameNanos / NANOS).int64(attributeNanos / NANOS);
        return int32(nameNanos % NANOS).int32(attributeNanos % NANOS).stat(inode);
    }

    /** A {@code fuse_attr_out}. */
    Reply attributes(Inode inode, long validNanos) {
        return int64(validNanos / NANOS).int32(validNanos % NANOS).int32(0).stat(inode);
    }

    /** Sends the message, and gives 0 or a negative error number. For a notification the id is 0 and the code its type. */
    int send(int descriptor, long unique, int code) {
        return (int) Math.min(0, Libc.write(descriptor, finish(unique, code)));
    }

    /** Fills in the header, and gives the whole message. */
    MemorySegment finish(long unique, int code) {
        long length = code < 0 ? HEADER_BYTES : position;
        position = 0;
        int32(length).int32(code).int64(unique);
        return buffer.asSlice(0, length);
    }

    private Reply stat(Inode inode) {
        long[] times = {inode.get(Inode.ATIME), inode.get(Inode.MTIME), inode.get(Inode.CTIME)};
        long blocks = inode.isDirectory() ? 8 : 8 * Math.ceilDiv(inode.get(Inode.ALLOCATED), 4096);
        int64(inode.number()).int64(inode.size()).int64(blocks);
        for (long time : times) {
            int64(Math.floorDiv(time, NANOS));
        }
        for (long time : times) {
            int32(Math.floorMod(time, NANOS));
        }
        int32(inode.mode()).int32(inode.links()).int32(inode.get(Inode.UID)).int32(inode.get(Inode.GID));
        return int32(inode.isDirectory() ? 0 : inode.get(Inode.PARENT_OR_DEVICE))
                .int32(PREFERRED_IO_BYTES)
                .int32(0);
    }

    private long advance(long count) {
        position += count;
        return position - count;
    }
}
