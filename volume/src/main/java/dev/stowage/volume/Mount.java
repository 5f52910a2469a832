package dev.stowage.volume;

import dev.stowage.ceph.ObjectStore;
import dev.stowage.volume.block.BlockReader;
import dev.stowage.volume.block.BlockWriter;
import dev.stowage.volume.block.Layouts;
import dev.stowage.volume.block.Pace;
import dev.stowage.volume.catalog.Catalog;
import dev.stowage.volume.catalog.StoreRecord;
import dev.stowage.volume.catalog.VolumeHandle;
import dev.stowage.volume.catalog.VolumeRecord;
import dev.stowage.volume.clean.Checker;
import dev.stowage.volume.clean.Cleaner;
import dev.stowage.volume.codec.CorruptDataException;
import dev.stowage.volume.fs.Consequences;
import dev.stowage.volume.fs.FileSystem;
import dev.stowage.volume.fs.Gate;
import dev.stowage.volume.fs.OpenFiles;
import dev.stowage.volume.fs.Space;
import dev.stowage.volume.kv.KeyValueStore;
import dev.stowage.volume.log.Log;
import dev.stowage.volume.log.Replica;
import dev.stowage.volume.meta.Block;
import dev.stowage.volume.meta.SessionRecord;
import dev.stowage.volume.meta.Tree;
import dev.stowage.volume.platform.Monitor;
import dev.stowage.volume.platform.Platform;
import dev.stowage.volume.platform.Workers;
import dev.stowage.volume.session.Context;
import dev.stowage.volume.session.Ledger;
import dev.stowage.volume.session.Session;
import dev.stowage.volume.session.Tuning;
import dev.stowage.volume.session.UnavailableException;
import java.lang.System.Logger.Level;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Predicate;

/** A volume that this node has a session on. A node has at most one for a volume. */
public final class Mount {
    private static final System.Logger LOG = System.getLogger(Mount.class.getName());
    private static final Duration CATALOG_INTERVAL = Duration.ofSeconds(5);
    private static final Duration PARTING_TIME = Duration.ofSeconds(10);

    private final VolumeHandle handle;
    private final Path folder;
    private final Runnable unlock;
    private final Context context;
    private final Layouts layouts;
    private final BlockWriter writer;
    private final BlockReader reader;
    private final OpenFiles open;
    private final Session session;
    private final Ledger ledger;
    private final FileSystem fileSystem;
    private final Cleaner cleaner;
    private final GroupGrants groups;
    private final AtomicBoolean detached = new AtomicBoolean();
    private volatile boolean released;

    /** Where a volume is, and how this node reaches it. */
    record Source(ObjectStore objects, Catalog catalog, StoreRecord store, VolumeRecord volume, Log log, String site) {}

    Mount(Source source, Host host, Path folder, Runnable unlock, MountListener listener) {
        VolumeRecord volume = source.volume();
        Platform platform = host.platform();
        Monitor monitor = new Monitor(platform);
        Log log = source.log();
        this.handle = new VolumeHandle(source.store().id(), volume.id());
        this.folder = folder;
        this.unlock = unlock;
        this.layouts = new Layouts(source.catalog(), source.store());
        Pace pace = new Pace(host.pacer(), layouts, source.site());
        this.writer = new BlockWriter(
                source.objects(),
                log.names(),
                layouts,
                host.cache(),
                pace,
                host.tuning().pageBytes(),
                log.key());
        this.reader = new BlockReader(
                source.objects(), log.names(), pace, layouts, host.cache(), host.window(), platform, log.key());
        this.open = new OpenFiles(folder.resolve("handles"), platform);
        Replica replica = new Replica(log, host.replicas().apply(folder.resolve("replica")), monitor, platform);
        replica.onAbandoned(reader::forget);
        this.context = new Context(
                platform,
                monitor,
                new Workers(platform, handle.toString()),
                host.tuning(),
                replica,
                layouts,
                new Tree(volume.tree()));
        Consequences consequences = new Consequences(context.tree(), open, message -> {
            LOG.log(Level.ERROR, "Volume " + handle + ": " + message);
            listener.changesLost(message);
        });
        this.session = new Session(context, writer, folder, host.name(), consequences);
        this.ledger = new Ledger(context, session);
        this.fileSystem = new FileSystem(
                context,
                ledger,
                open,
                consequences,
                reader,
                () -> layouts.store().volume(volume.id()).orElse(volume).sizeBytes(),
                host.forSources());
        if (volume.isSnapshot()) {
            fileSystem.gate().freeze();
        }
        this.groups = new GroupGrants(folder.resolve("groups"), fileSystem.group(), platform);
        this.cleaner = new Cleaner(context, ledger, open, reader, writer, pace, volume.id());
    }

    void start() {
        session.start();
        fileSystem.format();
        fileSystem.gate().resume(folder.resolve("single-node"));
        Workers workers = context.workers();
        Tuning tuning = context.tuning();
        workers.repeat("write back dirty files", tuning.idleAge().dividedBy(2), ledger::writeBackAged);
        workers.repeat("settle its pools", tuning.tick().dividedBy(2), writer::settleIfQuiet);
        workers.repeat("read its store's record", CATALOG_INTERVAL, layouts::refresh);
        workers.repeat("seal a log segment", tuning.tick(), () -> {
            reader.window().trim();
            context.replica().rollPast(tuning.segmentBytes(), layouts::logPool);
        });

        cleaner.start();
    }

    /** The family's live sessions, as the log has them now. */
    List<SessionRecord> sessions() {
        context.replica().catchUp();
        return context.monitor().get(() -> SessionRecord.all(context.decided()));
    }

    Context context() {
        return context;
    }

    BlockReader reader() {
        return reader;
    }

    /** Moves what it can to the newest layout, and gives whether all is there. */
    boolean move() {
        return cleaner.move();
    }

    public VolumeHandle handle() {
        return handle;
    }

    /** Whether a volume is this one, or shares its family. Never waits for Ceph. */
    public boolean isRelatedTo(VolumeHandle other) {
        StoreRecord store = layouts.store();
        Optional<String> family = store.volume(other.volume()).map(VolumeRecord::family);
        return other.store().equals(handle.store())
                && family.isPresent()
                && family.equals(store.volume(handle.volume()).map(VolumeRecord::family));
    }

    /** This mount's own folder on the node, for state that a successor needs. */
    public Path folder() {
        return folder;
    }

    public FileSystem fileSystem() {
        return fileSystem;
    }

    /** Bytes and inodes, as far as they are in the log. Never waits for Ceph. */
    public Space.Usage usage() {
        return fileSystem.space().lastKnownUsage();
    }

    /** Reads the store's record now, and so learns of a new size, which otherwise takes up to five seconds. */
    public void refresh() {
        layouts.refresh();
    }

    /** What is wrong with the mount, if anything. Never waits for Ceph. */
    public Optional<String> problem() {
        if (layouts.store().volume(handle.volume()).isEmpty()) {
            return Optional.of("The volume was deleted.");
        }
        Gate gate = fileSystem.gate();
        if (gate.holdLost()) {
            return Optional.of(
                    "This node was cut off for too long, and another has taken the single-node volume. Stop the pod here.");
        }
        return session.problem()
                .or(() -> gate.hasBrokenWriter()
                        ? Optional.of(
                                "This node was cut off for too long, and files that were open for writing now fail. Restart the pod.")
                        : Optional.empty());
    }

    /**
     * Makes this the only node that holds the volume, until its session ends. If the holder is silent, this waits until it is
     * fenced. Once this node has been fenced itself, changes fail while another has the hold, and handles that could write stay broken.
     *
     * @throws VolumeException if another node holds it
     */
    public void keepToThisNode() {
        fileSystem.gate().hold().ifPresent(node -> {
            throw new VolumeException(
                    VolumeException.Reason.ELSEWHERE,
                    "Volume " + handle + " is for one node at a time, and " + node
                            + " has it. Stop the pods that use it there, or claim a ReadWriteMany volume.");
        });
    }

    /**
     * Gives groups access to all files on this node, in a time that does not depend on their number. Never waits for Ceph.
     *
     * @param gidByTarget every present use of the mount that has a group; it replaces what the last call gave
     */
    public void grantGroups(Map<String, Long> gidByTarget) {
        groups.set(gidByTarget);
    }

    /**
     * Gives the pages that a file, or all files below a directory, have in Ceph, while the visitor gives true. A page may come
     * more than once. The visitor may block.
     *
     * @return the number of regular files seen, or nothing if there is no such path; symbolic links are not followed
     */
    public OptionalLong pages(String path, Predicate<Page> visitor) {
        context.replica().catchUp();
        return new PageWalk(context, reader, visitor).walk(path);
    }

    /** Returns once every acknowledged change is in Ceph. */
    public void sync() {
        ledger.syncAll();
    }

    /** Reclaims space, compacts files and takes a checkpoint now, which the mount otherwise does when it sees fit. */
    public Cleaner.Result collect() {
        return cleaner.collect();
    }

    /** Checks the metadata, and with {@code data} reads every block from Ceph too. Changes nothing. */
    public Checker.Report check(boolean data) {
        context.replica().catchUp();
        try (KeyValueStore.Snapshot snapshot =
                context.monitor().get(context.replica().store()::snapshot)) {
            return Checker.check(snapshot, context.tree(), block -> {
                if (data) {
                    verifyIfLive(block);
                }
            });
        }
    }

    /**
     * Commits every acknowledged change, ends the session and stops. Call it once nothing uses the file system.
     *
     * @throws VolumeException if Ceph does not take the changes in time; the mount then lives on, and can be closed again
     */
    public void close() {
        if (detached.get()) {
            return;
        }
        try {
            if (!ledger.isSettled()) {
                ledger.syncAll();
            }
            part();
            // Housekeeping may have queued something since.
            while (!session.close()) {
                ledger.syncAll();
            }
        } catch (UnavailableException e) {
            if (!session.volumeDeleted()) {
                throw new VolumeException(
                        VolumeException.Reason.UNSYNCED,
                        "Volume " + handle + " has changes that are only in " + folder + ". " + e.getMessage());
            }
        }
        fileSystem.gate().end();
        detach();
    }

    /** Stops at once, as if the process had died. The next mount from the same folder takes up the session and its journal. */
    public void detach() {
        if (detached.compareAndSet(false, true)) {
            context.workers().stop();
            session.detach();
            fileSystem.endReads();
            // A worker may be reading a snapshot of the replica, which must stay open for it.
            var _ = context.platform().spawn(() -> {
                context.workers().awaitEnd();
                context.monitor().run(context.replica().store()::close);
                open.close();
                unlock.run();
                released = true;
                context.monitor().signal();
            });
        }
        context.monitor().await(() -> released, PARTING_TIME);
    }

    /** Leaves the volume tidy for the next reader, unless that takes long. */
    private void part() {
        AtomicBoolean done = new AtomicBoolean();
        context.workers().start("tidy up before unmounting", () -> {
            try {
                fileSystem.beginConnection();
                writer.settle();
                cleaner.reclaim();
            } finally {
                done.set(true);
                context.monitor().signal();
            }
        });
        context.monitor().await(done::get, PARTING_TIME);
    }

    private void verifyIfLive(Block block) {
        try {
            reader.verify(block);
        } catch (CorruptDataException e) {
            context.replica().catchUp();
            if (context.monitor()
                    .get(() -> Block.find(context.decided(), block.id()))
                    .equals(Optional.of(block))) {
                throw e;
            }
        }
    }
}
