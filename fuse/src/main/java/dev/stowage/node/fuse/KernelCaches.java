package dev.stowage.node.fuse;

import static java.util.Objects.requireNonNull;

import dev.stowage.node.linux.DetachedWrite;
import dev.stowage.node.linux.Libc;
import dev.stowage.volume.fs.CacheListener;
import dev.stowage.volume.platform.Monitor;
import dev.stowage.volume.platform.Platform;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.Optional;

/**
 * Keeps what the kernel caches from outliving another node's change.
 *
 * <p>The notifications that drop names and pages wait for kernel locks, which a request to this very process may hold. A
 * process killed during such a wait could never exit, and its successor never start. So only attributes, whose
 * notification does not wait, are dropped in the background:
 *
 * <ul>
 *   <li>A name is cached for a second. A change to it is acknowledged once that has passed, and the directory's names are
 *       then not cached for a while, so a busy directory does not stall its writer again.
 *   <li>Pages are dropped by the kernel itself, when a read finds a new modification time, and when a file is opened
 *       that is not known to be unchanged.
 * </ul>
 */
final class KernelCaches implements CacheListener {
    private static final long VALID_NANOS = Duration.ofSeconds(1).toNanos();
    private static final long TICK_SLACK_NANOS = Duration.ofMillis(20).toNanos();
    private static final long BUSY_NANOS = Duration.ofSeconds(30).toNanos();
    private static final long STALLED_NANOS = Duration.ofSeconds(10).toNanos();
    private static final int MOST_TRUSTED = 200_000;
    private static final int NOTIFY_INVALIDATE_INODE = 2;

    private final int descriptor;
    private final Monitor monitor = new Monitor(Platform.system());
    /** Files whose cached pages no other node has outdated, least recently opened first. */
    private final LinkedHashSet<Long> trusted = new LinkedHashSet<>();

    private final LinkedHashSet<Long> outdated = new LinkedHashSet<>();
    private final Deadlines namesCached = new Deadlines();
    private final Deadlines busy = new Deadlines();
    private long notCachingNamesUntil = System.nanoTime();
    /** Until then the kernel may hold any name, from a predecessor. */
    private final long inheritedUntil;

    private long staleNamesUntil = System.nanoTime();
    private boolean dropping;
    private boolean stopped;

    KernelCaches(int descriptor, boolean resumed) {
        this.descriptor = descriptor;
        this.inheritedUntil = System.nanoTime() + (resumed ? VALID_NANOS : 0);
    }

    /** How long the kernel may keep what is read from now on. Take it before reading, and use it after. */
    record Grant(long namesUntil, long attributesUntil) {
        long nameNanos() {
            return Math.max(0, namesUntil - System.nanoTime());
        }

        long attributeNanos() {
            return Math.max(0, attributesUntil - System.nanoTime());
        }
    }

    Grant grantAttributes() {
        long now = System.nanoTime();
        return new Grant(now, now + VALID_NANOS);
    }

    Grant grantNames(long directory) {
        return monitor.get(() -> {
            long now = System.nanoTime();
            if (notCachingNamesUntil - now > 0 || busy.left(directory, now) > 0) {
                return grantAttributes();
            }
            namesCached.set(directory, now, VALID_NANOS);
            return new Grant(now + VALID_NANOS, now + VALID_NANOS);
        });
    }

    /** The kernel moves a cached name from one directory to the other, with the time that it has left. */
    void noteMoved(long one, long other) {
        monitor.run(() -> {
            long now = System.nanoTime();
            long left = Math.max(namesCached.left(one, now), namesCached.left(other, now));
            if (left > 0) {
                namesCached.set(one, now, left);
                namesCached.set(other, now, left);
            }
        });
    }

    /** Whether the kernel may keep a file's pages. If not, the caller must have them dropped. */
    boolean trust(long inode) {
        return monitor.get(() -> {
            boolean known = trusted.remove(inode);
            trusted.add(inode);
            if (trusted.size() > MOST_TRUSTED) {
                trusted.removeFirst();
            }
            return known;
        });
    }

    /** The kernel has nothing of this inode any more. */
    void forget(long inode) {
        monitor.run(() -> trusted.remove(inode));
    }

    /** The kernel refuses it for an inode that it does not hold, which is as good. */
    void dropAttributes(long inode) {
        try (Arena arena = Arena.ofConfined()) {
            Libc.write(descriptor, invalidation(arena, inode, -1));
        }
    }

    /** For a new holder of a lock, whose mappings of the file would otherwise stay as they are. */
    void dropPagesIfOutdated(long inode) {
        if (!trust(inode)) {
            try (Arena arena = Arena.ofConfined()) {
                MemorySegment message = invalidation(arena, inode, 0);
                // The kernel waits here for reads that only this process, or its successor, can answer.
                if (!DetachedWrite.write(descriptor, message.toArray(ValueLayout.JAVA_BYTE))) {
                    Libc.write(descriptor, message);
                }
            }
        }
    }

    @Override
    public void attributesChanged(long inode) {
        monitor.run(() -> {
            outdated.add(inode);
            if (!dropping && !stopped) {
                dropping = true;
                var _ = Platform.system().spawn(this::dropOutdated);
            }
        });
    }

    @Override
    public void dataChanged(long inode) {
        forget(inode);
        attributesChanged(inode);
    }

    @Override
    public void entryChanged(long directory) {
        monitor.run(() -> {
            long now = System.nanoTime();
            long left = Math.max(namesCached.left(directory, now), inheritedUntil - now);
            busy.set(directory, now, BUSY_NANOS);
            if (left > 0) {
                staleNamesUntil = now + Math.max(left + TICK_SLACK_NANOS, staleNamesUntil - now);
                notCachingNamesUntil = now + STALLED_NANOS;
            }
        });
    }

    @Override
    public void allChanged() {
        monitor.run(trusted::clear);
    }

    @Override
    public void awaitDropped() {
        monitor.run(() -> {
            long namesStaleFor = staleNamesUntil - System.nanoTime();
            monitor.await(() -> stopped, Duration.ofNanos(namesStaleFor));
            Long last = outdated.isEmpty() ? null : outdated.getLast();
            monitor.await(
                    () -> stopped || !outdated.contains(last),
                    Duration.ofNanos(VALID_NANOS - Math.max(0, namesStaleFor)));
        });
    }

    /** Returns once the descriptor is no longer used. */
    void stop() {
        monitor.run(() -> {
            stopped = true;
            monitor.signal();
            monitor.await(() -> !dropping, Duration.ofSeconds(10));
        });
    }

    private void dropOutdated() {
        while (true) {
            Optional<Long> next = monitor.get(() -> {
                dropping = !outdated.isEmpty() && !stopped;
                monitor.signal();
                return dropping ? Optional.of(outdated.getFirst()) : Optional.<Long>empty();
            });
            if (next.isEmpty()) {
                return;
            }
            // Under the monitor, so that a change to the same inode meanwhile is not taken for dropped.
            monitor.run(() -> {
                dropAttributes(next.get());
                outdated.remove(next.get());
            });
        }
    }

    private static MemorySegment invalidation(Arena arena, long inode, long pagesFrom) {
        return new Reply(arena.allocate(Reply.HEADER_BYTES + 24))
                .int64(inode)
                .int64(pagesFrom)
                .int64(0)
                .finish(0, NOTIFY_INVALIDATE_INODE);
    }

    /** Directories, each until a time. Those that have ended are dropped from the oldest on. */
    private static final class Deadlines {
        private final LinkedHashMap<Long, Long> ends = new LinkedHashMap<>();

        void set(long directory, long now, long nanos) {
            ends.putLast(directory, now + nanos);
            while (requireNonNull(ends.firstEntry()).getValue() - now <= 0) {
                ends.pollFirstEntry();
            }
        }

        long left(long directory, long now) {
            return ends.getOrDefault(directory, now) - now;
        }
    }
}
