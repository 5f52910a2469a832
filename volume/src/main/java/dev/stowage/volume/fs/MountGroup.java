package dev.stowage.volume.fs;

import dev.stowage.volume.meta.Fields;
import dev.stowage.volume.meta.Inode;
import dev.stowage.volume.meta.Tree;
import dev.stowage.volume.session.Draft;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Gives a group access to every file without changing any: this node shows each inode as the kubelet's walk would have
 * left it. A mode or a group that is chosen after the grant is shown as it is, since programs such as PostgreSQL and ssh
 * insist on private files.
 */
public final class MountGroup {
    private final Consequences consequences;
    private volatile @Nullable Grant grant;

    /**
     * A group's access, from a time in nanoseconds since 1970.
     *
     * @param several whether further groups need access; an inode has one group, so they get it as others
     */
    public record Grant(long gid, long since, boolean several) {}

    MountGroup(Consequences consequences) {
        this.consequences = consequences;
    }

    /** The kernel keeps other inodes' attributes for up to a second, but asks again before it denies access. */
    public void set(Optional<Grant> newGrant) {
        grant = newGrant.orElse(null);
        consequences.attributesChanged(Tree.ROOT);
    }

    Inode show(Inode stored) {
        Grant now = grant;
        if (now == null) {
            return stored;
        }
        int mode = stored.mode();
        if (stored.get(Inode.MODE_CHOSEN) < now.since()) {
            mode |= stored.isDirectory() ? Inode.SET_GID | 0770 : 0660;
        }
        if (now.several()) {
            mode |= (mode >> 3) & 07;
        }
        Inode shown = stored.with(Inode.MODE, mode);
        return stored.get(Inode.GROUP_CHOSEN) < now.since() ? shown.with(Inode.GID, now.gid()) : shown;
    }

    /** A new inode that gives its group nothing is meant to be private. */
    Fields made(Fields fresh, long time) {
        Grant now = grant;
        return now != null && (fresh.get(Inode.MODE) & 070) == 0
                ? fresh.with(Inode.MODE_CHOSEN, Math.max(time, now.since()))
                : fresh;
    }

    /** Notes that a caller sets these fields of an inode. */
    void chosen(Draft draft, long inode, Set<Integer> fields) {
        Grant now = grant;
        if (now != null && fields.contains(Inode.MODE)) {
            draft.set(inode, Inode.MODE_CHOSEN, Math.max(draft.now(), now.since()));
        }
        if (now != null && fields.contains(Inode.GID)) {
            draft.set(inode, Inode.GROUP_CHOSEN, Math.max(draft.now(), now.since()));
        }
    }
}
