package dev.stowage.node.fuse;

import static dev.stowage.volume.fs.FsException.Code.ENOSYS;

import dev.stowage.volume.fs.FileSystem;
import dev.stowage.volume.fs.Limits;
import dev.stowage.volume.platform.LocalFiles;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;

/** Carries out a request, by its opcode. */
final class Dispatcher {
    private static final int PROTOCOL_MAJOR = 7;
    private static final int PROTOCOL_MINOR = 38;
    private static final int ASYNC_READ = 1;
    private static final int POSIX_LOCKS = 1 << 1;
    private static final int EXPORT_SUPPORT = 1 << 4;
    private static final int BIG_WRITES = 1 << 5;
    private static final int FLOCK_LOCKS = 1 << 10;
    private static final int AUTO_INVAL_DATA = 1 << 12;
    private static final int DO_READDIRPLUS = 1 << 13;

    private static final int PARALLEL_DIROPS = 1 << 18;
    private static final int MAX_PAGES = 1 << 22;
    private static final int CACHE_SYMLINKS = 1 << 23;
    private static final int WANTED = ASYNC_READ
            | POSIX_LOCKS
            | EXPORT_SUPPORT
            | BIG_WRITES
            | FLOCK_LOCKS
            | AUTO_INVAL_DATA
            | DO_READDIRPLUS
            | PARALLEL_DIROPS
            | MAX_PAGES
            | CACHE_SYMLINKS;
    /** In the second word of flags. */
    private static final int HAS_RESEND = 1 << 7;

    private static final int MOST_BACKGROUND = 48;
    private static final int PAGE_BYTES = pageBytes();

    private final Connection connection;
    private final RequestBuffers buffers;
    private final NameRequests names;
    private final AttributeRequests attributes;
    private final DataRequests data;
    private final LockRequests locks;

    Dispatcher(
            FileSystem files, KernelCaches caches, Connection connection, RequestBuffers buffers, LockRequests locks) {
        this.connection = connection;
        this.buffers = buffers;
        this.names = new NameRequests(files, caches);
        this.attributes = new AttributeRequests(files, caches);
        this.data = new DataRequests(files, caches);
        this.locks = locks;
    }

    /** Gives whether the kernel expects a reply. */
    boolean dispatch(Request in, Reply out) {
        switch (in.opcode) {
            case Opcode.FORGET -> names.forget(in.node);
            case Opcode.BATCH_FORGET -> names.forgetMany(in);
            case Opcode.INTERRUPT -> locks.interrupt(in);
            default -> {
                answer(in, out);
                return true;
            }
        }
        return false;
    }

    private void answer(Request in, Reply out) {
        switch (in.opcode) {
            case Opcode.INIT -> init(in, out);
            case Opcode.DESTROY -> {}
            case Opcode.LOOKUP -> names.lookup(in, out);
            case Opcode.CREATE -> names.create(in, out);
            case Opcode.MKNOD -> names.makeNode(in, out);
            case Opcode.MKDIR -> names.makeDirectory(in, out);
            case Opcode.SYMLINK -> names.symlink(in, out);
            case Opcode.LINK -> names.link(in, out);
            case Opcode.UNLINK, Opcode.RMDIR -> names.remove(in, in.opcode == Opcode.RMDIR);
            case Opcode.RENAME, Opcode.RENAME2 -> names.rename(in, in.opcode == Opcode.RENAME2);
            case Opcode.READDIR, Opcode.READDIRPLUS -> names.readDirectory(in, out, in.opcode == Opcode.READDIRPLUS);
            case Opcode.GETATTR -> attributes.get(in, out);
            case Opcode.SETATTR -> attributes.set(in, out);
            case Opcode.READLINK -> attributes.readLink(in, out);
            case Opcode.GETXATTR -> attributes.getExtended(in, out);
            case Opcode.LISTXATTR -> attributes.listExtended(in, out);
            case Opcode.SETXATTR -> attributes.setExtended(in);
            case Opcode.REMOVEXATTR -> attributes.removeExtended(in);
            case Opcode.STATFS -> attributes.statfs(out);
            case Opcode.OPEN -> data.open(in, out);
            case Opcode.OPENDIR -> data.openDirectory(in, out);
            case Opcode.READ -> data.read(in, out);
            case Opcode.WRITE -> data.write(in, out);
            case Opcode.FLUSH -> data.flush(in);
            case Opcode.FSYNC, Opcode.FSYNCDIR -> data.sync(in);
            case Opcode.RELEASE, Opcode.RELEASEDIR -> data.release(in);
            case Opcode.FALLOCATE -> data.allocate(in);
            case Opcode.LSEEK -> data.seek(in, out);
            case Opcode.GETLK -> locks.test(in, out);
            case Opcode.SETLK, Opcode.SETLKW -> locks.set(in, in.opcode == Opcode.SETLKW);
            // The kernel does without, or does the work itself, as for copy_file_range.
            default -> throw ENOSYS.exception();
        }
    }

    /** The kernel counts a request's size in its own pages, which are not 4 KiB on every machine. */
    private static int pageBytes() {
        long atPageSize = 6;
        ByteBuffer facts = ByteBuffer.wrap(LocalFiles.get(() -> Files.readAllBytes(Path.of("/proc/self/auxv"))))
                .order(ByteOrder.nativeOrder());
        while (facts.getLong() != atPageSize) {
            facts.getLong();
        }
        return (int) facts.getLong();
    }

    private void init(Request in, Reply out) {
        connection.begin();
        int offered = in.skip(12).int32();
        buffers.kernelCanResend(in.hasMore() && (in.int32() & HAS_RESEND) != 0);
        // The kernel keeps the smaller of its own read-ahead and this one, so the mount's setting decides.
        out.int32(PROTOCOL_MAJOR).int32(PROTOCOL_MINOR).int32(Integer.MAX_VALUE).int32(offered & WANTED);
        out.int16(MOST_BACKGROUND)
                .int16(MOST_BACKGROUND)
                .int32(Limits.WRITE_BYTES)
                .int32(1);
        out.int16(Limits.WRITE_BYTES / PAGE_BYTES).zeros(34);
    }
}
