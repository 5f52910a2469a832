package dev.stowage.node.linux;

import static java.lang.foreign.ValueLayout.ADDRESS;
import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.lang.foreign.ValueLayout.JAVA_LONG;

import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.lang.invoke.MethodHandle;
import java.nio.file.Path;

/** Makes and removes mounts. Needs {@code CAP_SYS_ADMIN}. */
public final class Mounts {
    /** The file system type that the mount table shows. */
    public static final String FUSE_TYPE = "fuse.stowage";

    private static final long MS_NOSUID = 2;
    private static final long MS_NODEV = 4;
    private static final long MS_RDONLY = 1;
    private static final long MS_NOEXEC = 8;
    private static final long MS_REMOUNT = 32;
    private static final long MS_NOSYMFOLLOW = 256;
    private static final long MS_BIND = 4096;
    private static final int MNT_DETACH = 2;
    private static final int UMOUNT_NOFOLLOW = 8;

    private static final MethodHandle MOUNT =
            Native.bind("mount", JAVA_INT, ADDRESS, ADDRESS, ADDRESS, JAVA_LONG, ADDRESS);
    private static final MethodHandle UMOUNT2 = Native.bind("umount2", JAVA_INT, ADDRESS, JAVA_INT);

    private Mounts() {}

    /**
     * Mounts a new FUSE connection on a folder, and gives its descriptor, which does not block and which the caller
     * closes. Every use of the folder waits until a server has answered the kernel's INIT.
     *
     * @param source what the mount table shows as the device
     */
    public static int mountFuse(Path folder, String source) throws ErrnoException {
        return mountFuse(folder, source, false);
    }

    public static int mountFuse(Path folder, String source, boolean readOnly) throws ErrnoException {
        int descriptor = ErrnoException.check(
                Libc.open("/dev/fuse", Libc.O_RDWR | Libc.O_CLOEXEC | Libc.O_NONBLOCK), "open /dev/fuse");
        String options = "fd=" + descriptor + ",rootmode=40000,user_id=0,group_id=0,allow_other,default_permissions";
        long result = mount(source, folder, FUSE_TYPE, MS_NOSUID | MS_NODEV | (readOnly ? MS_RDONLY : 0), options);
        if (result < 0) {
            Libc.close(descriptor);
            throw new ErrnoException("mount FUSE on " + folder, (int) -result);
        }
        KernelReadAhead.widen(source);
        return descriptor;
    }

    /** Whether a FUSE connection still has a file system, which it loses when unmounted everywhere or aborted. */
    public static boolean isConnected(int descriptor) {
        int events = Libc.pollOne(descriptor, 0, 0);
        return events < 0 || (events & Libc.POLLERR) == 0;
    }

    /**
     * Shows a mount at a second place, without asking its file system anything.
     *
     * <p>Other mount namespaces get a copy of a bind as it is made, and no later change of its flags. So the flags are
     * set on a bind in the scratch folder, and that one is bound to the target.
     */
    public static void bind(Path source, Path target, Path scratch, boolean readOnly, boolean noExec)
            throws ErrnoException {
        try {
            bindWith((readOnly ? MS_RDONLY : 0) | (noExec ? MS_NOEXEC : 0), source, scratch);
            bindAsItIs(scratch, target);
        } finally {
            unmount(scratch);
        }
    }

    /** Shows a mount, writable, on a private folder where no symbolic link is followed. Linux before 5.10 ignores that. */
    public static void bindWithoutLinks(Path source, Path scratch) throws ErrnoException {
        bindWith(MS_NOSYMFOLLOW | MS_NOEXEC, source, scratch);
    }

    /** Shows a folder on a folder, or a device on a file, with the flags that its mount has. */
    public static void bindAsItIs(Path source, Path target) throws ErrnoException {
        ErrnoException.check(mount(source.toString(), target, "", MS_BIND, ""), "bind " + source + " to " + target);
    }

    private static void bindWith(long flags, Path source, Path target) throws ErrnoException {
        bindAsItIs(source, target);
        ErrnoException.check(
                mount("", target, "", MS_REMOUNT | MS_BIND | MS_NOSUID | MS_NODEV | flags, ""),
                "set the flags of a bind of " + source);
    }

    /**
     * Removes the topmost mount from a folder at once, even if it is dead or in use. Its file system ends with its last
     * user.
     *
     * @return false if nothing was mounted there
     */
    public static boolean unmount(Path folder) throws ErrnoException {
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment path = arena.allocateFrom(folder.toString());
            long result = Native.call(state -> (int) UMOUNT2.invokeExact(state, path, MNT_DETACH | UMOUNT_NOFOLLOW));
            if (result == -Errno.EINVAL || result == -Errno.ENOENT) {
                return false;
            }
            ErrnoException.check(result, "unmount " + folder);
            return true;
        }
    }

    private static long mount(String source, Path target, String type, long flags, String options) {
        try (Arena arena = Arena.ofConfined()) {
            return Native.call(state -> (int) MOUNT.invokeExact(
                    state,
                    arena.allocateFrom(source),
                    arena.allocateFrom(target.toString()),
                    arena.allocateFrom(type),
                    flags,
                    arena.allocateFrom(options)));
        }
    }
}
