package dev.stowage.volume;

import dev.stowage.volume.kv.View;
import dev.stowage.volume.log.Followers;
import dev.stowage.volume.log.Log;
import dev.stowage.volume.log.Replica;
import dev.stowage.volume.meta.Fields;
import dev.stowage.volume.meta.Fork;
import dev.stowage.volume.meta.LogEntry;
import dev.stowage.volume.meta.SessionRecord;
import dev.stowage.volume.meta.Tree;
import dev.stowage.volume.meta.TreeState;
import dev.stowage.volume.platform.LocalFiles;
import dev.stowage.volume.platform.Monitor;
import dev.stowage.volume.session.UnavailableException;
import java.lang.System.Logger.Level;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;

/**
 * Copies a tree within its family's log, with a replica of its own. It opens no session, so it takes no mount's privilege
 * and fences nobody. All its progress is in the log, where any number of copiers can carry on from any point.
 */
final class Copier implements AutoCloseable {
    private static final System.Logger LOG = System.getLogger(Copier.class.getName());

    /** Bounds the disk that a process's copiers take. Further ones wait. */
    private static final int FOLDERS = 8;

    private final Host host;
    private final Path folder;
    private final Runnable unlock;
    private final Replica replica;
    private final Followers followers;

    private Copier(Log log, Host host, Path folder, Runnable unlock) {
        this.host = host;
        this.folder = folder;
        this.unlock = unlock;
        LocalFiles.deleteTree(folder);
        this.replica = new Replica(log, host.replicas().apply(folder), new Monitor(host.platform()), host.platform());
        this.followers = new Followers(replica);
    }

    static Copier open(Log log, Host host) {
        for (int attempt = 0; ; attempt++) {
            Path slot = host.folder().resolve("copier" + attempt % FOLDERS);
            Optional<Runnable> unlock = FolderLock.tryLock(slot);
            if (unlock.isPresent()) {
                try {
                    return new Copier(log, host, slot.resolve("replica"), unlock.get());
                } catch (RuntimeException e) {
                    unlock.get().run();
                    throw e;
                }
            }
            if (attempt >= FOLDERS) {
                pause(host);
            }
        }
    }

    /** A mount that reads only format 1 would stop serving at the first entry of a copy. */
    void requireNoOldMount() {
        List<Integer> outdated = followers.outdated();
        replica.catchUp();
        for (SessionRecord session : SessionRecord.all(replica.store())) {
            if (outdated.contains(session.id())) {
                throw new VolumeException(
                        VolumeException.Reason.OLD_AGENT,
                        "The volume is mounted on " + session.opening().node()
                                + ", whose release of Stowage knows no snapshots or clones. Wait until its agent is upgraded.");
            }
        }
    }

    long usedBytes(Tree tree) {
        return Fields.decode(replica.store().get(tree.usage())).get(Tree.USED_BYTES);
    }

    /** Gives false if either tree was dropped first. */
    boolean copy(Tree from, Tree to) {
        followers.append(List.of(new LogEntry.Branch(from, to)));
        awaitFlush(from, to);
        while (TreeState.of(replica.store(), to) == TreeState.COPYING) {
            followers.advance(new LogEntry.Copy(from, to, host.tuning().stepRows()));
        }
        return TreeState.of(replica.store(), to) == TreeState.WHOLE;
    }

    /** Waits until the log has what the source's only mount has acknowledged, or that mount counts as dead. */
    private void awaitFlush(Tree from, Tree to) {
        Optional<SessionRecord> holder = awaited(from, to);
        long heardAt = host.platform().nanoTime();
        long progressAt = heardAt;
        while (holder.isPresent()) {
            SessionRecord before = holder.get();
            long now = host.platform().nanoTime();
            if (now - heardAt > before.opening().timeoutMillis() * 1_000_000) {
                LOG.log(
                        Level.WARNING,
                        before.opening().node()
                                + " does not answer. The copy of its volume lacks what only its journal has.");
                return;
            }
            if (now - progressAt > host.tuning().patience().toNanos()) {
                throw new UnavailableException(before.opening().node() + " has not got its changes into Ceph for "
                        + host.tuning().patience().toSeconds() + " s. Ceph may be full.");
            }
            pause(host);
            replica.catchUp();
            holder = awaited(from, to);
            heardAt = holder.filter(before::isSilentSince).isPresent()
                    ? heardAt
                    : host.platform().nanoTime();
            progressAt = holder.filter(after -> after.lastSequence() == before.lastSequence())
                            .isPresent()
                    ? progressAt
                    : host.platform().nanoTime();
        }
    }

    private Optional<SessionRecord> awaited(Tree from, Tree to) {
        View view = replica.store();
        return Fork.into(view, to)
                .filter(fork -> fork.phase() == Fork.ASKED)
                .flatMap(_ -> SessionRecord.find(view, SessionRecord.privileged(view, from)));
    }

    private static void pause(Host host) {
        new Monitor(host.platform()).await(() -> false, host.tuning().tick().dividedBy(20));
    }

    @Override
    public void close() {
        try {
            replica.store().close();
            LocalFiles.deleteTree(folder);
        } finally {
            unlock.run();
        }
    }
}
