package dev.stowage.volume.fs;

import static dev.stowage.volume.fs.FsException.Code.EACCES;
import static dev.stowage.volume.fs.FsException.Code.EPERM;

import dev.stowage.volume.meta.Inode;

/** The permission checks that the kernel makes for ordinary calls, for paths that it never sees. */
record Access(Caller caller, MountGroup group) {
    static final int READ = 4;
    static final int WRITE = 2;
    static final int SEARCH = 1;
    private static final int STICKY = 01000;

    /** The kernel tells no supplementary groups, so who may be in the group or not needs the rights of both cases. */
    void require(Inode stored, int rights) {
        Inode inode = group.show(stored);
        int mode = inode.mode();
        int given = owns(inode)
                ? mode >> 6
                : inode.get(Inode.GID) == Integer.toUnsignedLong(caller.gid()) ? mode >> 3 : mode & mode >> 3;
        EACCES.throwIf(caller.uid() != 0 && (given & rights) != rights);
    }

    void requireRemovable(Inode directory, Inode file) {
        require(directory, WRITE | SEARCH);
        EPERM.throwIf((directory.mode() & STICKY) != 0 && caller.uid() != 0 && !owns(directory) && !owns(file));
    }

    private boolean owns(Inode inode) {
        return inode.get(Inode.UID) == Integer.toUnsignedLong(caller.uid());
    }
}
