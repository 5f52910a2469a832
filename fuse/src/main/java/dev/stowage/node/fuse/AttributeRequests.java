package dev.stowage.node.fuse;

import static dev.stowage.volume.fs.FsException.Code.EINVAL;
import static dev.stowage.volume.fs.FsException.Code.ERANGE;
import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.stowage.volume.codec.Encoder;
import dev.stowage.volume.fs.Attributes;
import dev.stowage.volume.fs.Controls;
import dev.stowage.volume.fs.FileSystem;
import dev.stowage.volume.fs.Limits;
import dev.stowage.volume.fs.Space;
import dev.stowage.volume.meta.Inode;
import java.lang.foreign.ValueLayout;
import java.util.HashMap;
import java.util.Map;

/** The requests about attributes, of inodes and of the volume. */
final class AttributeRequests {
    private static final int SET_MODE = 1;
    private static final int SET_UID = 1 << 1;
    private static final int SET_GID = 1 << 2;
    private static final int SET_SIZE = 1 << 3;
    private static final int SET_ATIME = 1 << 4;
    private static final int SET_MTIME = 1 << 5;
    private static final int ATIME_NOW = 1 << 7;
    private static final int MTIME_NOW = 1 << 8;
    private static final long LAST_SECOND = Long.MAX_VALUE / 1_000_000_000 - 1;
    private static final int BLOCK_BYTES = 4096;

    private final FileSystem files;
    private final KernelCaches caches;

    AttributeRequests(FileSystem files, KernelCaches caches) {
        this.files = files;
        this.caches = caches;
    }

    void get(Request in, Reply out) {
        KernelCaches.Grant grant = caches.grantAttributes();
        out.attributes(files.attributes().get(in.node), grant.attributeNanos());
    }

    void set(Request in, Reply out) {
        int valid = in.int32();
        long size = in.skip(12).int64();
        long atimeSeconds = in.skip(8).int64();
        long mtimeSeconds = in.int64();
        long atime = nanos(atimeSeconds, in.skip(8).int32());
        long mtime = nanos(mtimeSeconds, in.int32());
        Map<Integer, Long> fields = new HashMap<>();
        fields.put(Inode.MODE, in.skip(4).uint32());
        fields.put(Inode.UID, in.skip(4).uint32());
        fields.put(Inode.GID, in.uint32());
        fields.put(Inode.SIZE, size);
        fields.put(Inode.ATIME, (valid & ATIME_NOW) != 0 ? Attributes.NOW : atime);
        fields.put(Inode.MTIME, (valid & MTIME_NOW) != 0 ? Attributes.NOW : mtime);
        fields.keySet().removeIf(field -> (valid & flagOf(field)) == 0);
        KernelCaches.Grant grant = caches.grantAttributes();
        out.attributes(files.attributes().set(in.caller, in.node, fields), grant.attributeNanos());
    }

    void readLink(Request in, Reply out) {
        out.bytes(files.attributes().get(in.node).fields().tail());
    }

    void getExtended(Request in, Reply out) {
        int room = in.int32();
        byte[] name = in.skip(4).name();
        sized(
                out,
                room,
                Controls.isReserved(name)
                        ? files.controls().get(in.caller, in.node, name)
                        : files.attributes().getExtended(in.node, name));
    }

    /** As on a local disk, only root is shown the names in the trusted namespace. */
    void listExtended(Request in, Reply out) {
        Encoder names = new Encoder();
        files.attributes().listExtended(in.node).stream()
                .filter(name -> in.caller.uid() == 0 || !new String(name, ISO_8859_1).startsWith("trusted."))
                .forEach(name -> names.raw(name).octet(0));
        sized(out, in.int32(), names.toBytes());
    }

    void setExtended(Request in) {
        int size = in.int32();
        Attributes.Expect expect = switch (in.int32()) {
            case 0 -> Attributes.Expect.ANY;
            case 1 -> Attributes.Expect.ABSENT;
            case 2 -> Attributes.Expect.PRESENT;
            default -> throw EINVAL.exception();
        };
        byte[] name = in.name();
        byte[] value = in.data(size).toArray(ValueLayout.JAVA_BYTE);
        if (Controls.isReserved(name)) {
            files.controls().set(in.caller, in.node, name, value);
        } else {
            files.attributes().setExtended(in.caller, in.node, name, value, expect);
        }
    }

    void removeExtended(Request in) {
        files.attributes().removeExtended(in.caller, in.node, in.name());
    }

    void statfs(Reply out) {
        Space.Usage usage = files.space().usage();
        long free = Math.ceilDiv(usage.freeBytes(), BLOCK_BYTES);
        out.int64(Math.ceilDiv(usage.capacityBytes(), BLOCK_BYTES)).int64(free).int64(free);
        out.int64(usage.inodeLimit()).int64(Math.max(0, usage.inodeLimit() - usage.usedInodes()));
        out.int32(BLOCK_BYTES).int32(Limits.NAME_BYTES).int32(BLOCK_BYTES).zeros(28);
    }

    /** A caller that offers no room is asking for the size. */
    private static void sized(Reply out, int room, byte[] value) {
        if (room == 0) {
            out.int32(value.length).int32(0);
        } else {
            ERANGE.throwIf(value.length > room);
            out.bytes(value);
        }
    }

    private static int flagOf(int field) {
        return switch (field) {
            case Inode.MODE -> SET_MODE;
            case Inode.UID -> SET_UID;
            case Inode.GID -> SET_GID;
            case Inode.SIZE -> SET_SIZE;
            case Inode.ATIME -> SET_ATIME;
            default -> SET_MTIME;
        };
    }

    /** Times outside the years 1678 to 2261 are clamped, as other file systems clamp theirs. */
    private static long nanos(long seconds, int nanos) {
        return Math.clamp(seconds, -LAST_SECOND, LAST_SECOND) * 1_000_000_000 + nanos;
    }
}
