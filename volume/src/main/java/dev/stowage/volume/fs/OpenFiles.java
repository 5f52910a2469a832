package dev.stowage.volume.fs;

import static dev.stowage.volume.fs.FsException.Code.EIO;
import static dev.stowage.volume.fs.FsException.Code.ENFILE;

import dev.stowage.volume.platform.LocalFiles;
import dev.stowage.volume.platform.Platform;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.time.Duration;
import java.util.BitSet;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * The handles that the kernel holds. They are kept in a file of fixed slots, because they outlive this process. A
 * handle's lower half is its slot, and its upper half is random, so that releasing one twice does no harm.
 */
public final class OpenFiles implements AutoCloseable {
    private static final int SLOT_BYTES = 32;

    /** Opened for writing. */
    static final int WRITABLE = 1;
    /** A lock was taken through it. */
    static final int LOCKED = 2;
    /** Its writes or its locks were lost, so all that is asked of it fails. */
    private static final int BROKEN = 4;

    /** It may write only for as long as the session lasts. */
    private static final int TIED = 8;

    private final Platform platform;
    private final FileChannel file;
    private final Map<Long, Open> handles = new HashMap<>();
    private final Map<Long, Integer> counts = new HashMap<>();
    private final Map<Long, Long> lingering = new HashMap<>();
    private final Set<Long> lost = new HashSet<>();
    private boolean sessionReplaced;
    private int writingFlags = WRITABLE;
    private final BitSet slots = new BitSet();

    private record Open(long inode, long flags, long request) {}

    public OpenFiles(Path path, Platform platform) {
        this.platform = platform;
        this.file = LocalFiles.open(path);
        ByteBuffer stored = ByteBuffer.allocate(Math.toIntExact(LocalFiles.get(file::size)));
        LocalFiles.readFully(file, 0, stored);
        for (stored.flip(); stored.remaining() >= SLOT_BYTES; ) {
            long handle = stored.getLong();
            Open open = new Open(stored.getLong(), stored.getLong(), stored.getLong());
            if (open.inode() != 0 && (int) handle == stored.position() / SLOT_BYTES - 1) {
                remember(handle, open);
            }
        }
    }

    /** A request that comes again gets the handle that it had. */
    synchronized long open(Caller caller, long inode, boolean writable) {
        if (caller.resent()) {
            for (Map.Entry<Long, Open> earlier : handles.entrySet()) {
                if (earlier.getValue().request() == caller.request()
                        && earlier.getValue().inode() == inode) {
                    return earlier.getKey();
                }
            }
        }
        int slot = slots.nextClearBit(0);
        ENFILE.throwIf(slot >= Limits.OPEN_FILES);
        long handle = platform.randomLong() << 32 | slot;
        Open open = new Open(inode, writable ? writingFlags : 0, caller.request());
        store(handle, open);
        remember(handle, open);
        return handle;
    }

    synchronized void release(long handle) {
        Open open = handles.remove(handle);
        if (open != null) {
            slots.clear((int) handle);
            counts.computeIfPresent(open.inode(), (_, count) -> count == 1 ? null : count - 1);
            store(handle, new Open(0, 0, 0));
        }
    }

    synchronized boolean has(long handle, int flag) {
        Open open = handles.get(handle);
        return open != null && (open.flags() & flag) != 0;
    }

    synchronized void mark(long handle, int flag) {
        Open open = handles.get(handle);
        if (open != null && (open.flags() & flag) == 0) {
            Open marked = new Open(open.inode(), open.flags() | flag, open.request());
            handles.put(handle, marked);
            store(handle, marked);
        }
    }

    /** Fails with EIO if what was done through a handle may be lost. */
    void requireSound(long handle) {
        EIO.throwIf(isBroken(handle));
    }

    synchronized boolean isBroken(long handle) {
        return !handles.containsKey(handle) || has(handle, BROKEN);
    }

    /** Whether changes to a file were lost that no {@code fsync} has failed for yet, through whatever handle. */
    synchronized boolean takeLoss(long inode) {
        return lost.remove(inode);
    }

    /** Whether this process has had to start a new session, and so has nothing that the log knew of the old one. */
    synchronized boolean sessionReplaced() {
        return sessionReplaced;
    }

    /** Makes every handle that can write, now or later, break with its session. */
    synchronized void tieToSession() {
        writingFlags = WRITABLE | TIED;
        List.copyOf(handles.keySet()).stream()
                .filter(handle -> has(handle, WRITABLE))
                .forEach(handle -> mark(handle, TIED));
    }

    synchronized boolean hasBrokenTied() {
        return handles.values().stream().anyMatch(open -> (open.flags() & (TIED | BROKEN)) == (TIED | BROKEN));
    }

    synchronized void breakLocked() {
        sessionReplaced = true;
        List.copyOf(handles.keySet()).stream()
                .filter(handle -> has(handle, LOCKED | TIED))
                .forEach(handle -> mark(handle, BROKEN));
    }

    synchronized void breakFiles(Set<Long> inodes) {
        lost.addAll(inodes);
        Map.copyOf(handles).forEach((handle, open) -> {
            if (inodes.contains(open.inode())) {
                mark(handle, BROKEN);
            }
        });
    }

    /** Keeps an inode that can be in use without a handle, such as a FIFO, until the kernel forgets it or a time has passed. */
    synchronized void linger(long inode, Duration most) {
        lingering.put(inode, platform.nanoTime() + most.toNanos());
    }

    synchronized void forget(long inode) {
        lingering.remove(inode);
    }

    public synchronized boolean inUse(long inode) {
        Long until = lingering.get(inode);
        return isOpen(inode) || (until != null && until - platform.nanoTime() > 0);
    }

    synchronized boolean isOpen(long inode) {
        return counts.containsKey(inode);
    }

    /** The files with a handle that can still write. */
    synchronized Set<Long> writable() {
        return handles.values().stream()
                .filter(open -> (open.flags() & (WRITABLE | BROKEN)) == WRITABLE)
                .map(Open::inode)
                .collect(Collectors.toSet());
    }

    synchronized List<Long> inUse() {
        lingering.values().removeIf(until -> until - platform.nanoTime() <= 0);
        return Stream.concat(counts.keySet().stream(), lingering.keySet().stream())
                .distinct()
                .sorted()
                .toList();
    }

    synchronized void clear() {
        handles.clear();
        counts.clear();
        lingering.clear();
        slots.clear();
        LocalFiles.run(() -> file.truncate(0));
    }

    @Override
    public void close() {
        LocalFiles.run(file::close);
    }

    private void remember(long handle, Open open) {
        handles.put(handle, open);
        counts.merge(open.inode(), 1, Integer::sum);
        slots.set((int) handle);
    }

    private void store(long handle, Open open) {
        ByteBuffer slot = ByteBuffer.allocate(SLOT_BYTES)
                .putLong(handle)
                .putLong(open.inode())
                .putLong(open.flags())
                .putLong(open.request());
        LocalFiles.writeFully(file, (long) (int) handle * SLOT_BYTES, slot.flip());
    }
}
