package dev.stowage.sync;

import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.WRITE;
import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.channels.OverlappingFileLockException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.util.UUID;
import org.h2.mvstore.MVStore;
import org.h2.mvstore.MVStoreException;

/**
 * What a binding remembers between runs. A crash leaves it as of the last {@link #commit}. It may lag behind the sides,
 * or be lost, at the price of comparing contents; it never runs ahead of them. While open it is locked.
 */
final class State implements AutoCloseable {
    private static final String FORMAT = "1";

    final Table<Agreed> base;
    final Table<Dispute> disputes;
    /** The steps that may have staged something, by the id of their upload. */
    final Table<Step> staged;
    /** The steps of a gang that is being published, which are not yet known to be done. */
    final Table<Step> gang;

    final Arrivals localArrivals;
    final Arrivals remoteArrivals;

    private final Table<String> facts;
    private final MVStore store;
    private final FileChannel lock;

    private State(MVStore store, FileChannel lock) {
        this.store = store;
        this.lock = lock;
        base = new Table<>(store, "base", Agreed.CODEC);
        disputes = new Table<>(store, "disputes", Dispute.CODEC);
        staged = new Table<>(store, "staged", Step.CODEC);
        gang = new Table<>(store, "gang", Step.CODEC);
        facts = new Table<>(store, "facts", Table.TEXT);
        localArrivals = new Arrivals(new Table<>(store, "localArrivals", Table.TEXT));
        remoteArrivals = new Arrivals(new Table<>(store, "remoteArrivals", Table.TEXT));
    }

    static State open(Path folder) throws IOException {
        Path file = folder.resolve("base.mv");
        if (Files.isSymbolicLink(folder) || Files.isSymbolicLink(file)) {
            throw new UnavailableException("The state in " + folder + " is a symbolic link. Remove it.");
        }
        FileChannel lock = lock(Files.createDirectories(folder));
        MVStore store = null;
        try {
            store = Stores.openCompacted(file);
            var state = new State(store, lock);
            String format = state.facts.get("format");
            if (format != null && !format.equals(FORMAT)) {
                throw new UnavailableException("The state in " + folder + " is of a newer Stowage. Upgrade.");
            }
            return state;
        } catch (IOException | RuntimeException e) {
            if (store != null) {
                store.closeImmediately();
            }
            lock.close();
            if (e instanceof MVStoreException) {
                throw new UnavailableException(
                        "Cannot read %s (%s). If it is damaged, remove it: the next run then compares contents and deletes nothing."
                                .formatted(file, e.getMessage()),
                        e);
            }
            throw e;
        }
    }

    private static FileChannel lock(Path folder) throws IOException {
        FileChannel file = FileChannel.open(folder.resolve("lock"), CREATE, WRITE, LinkOption.NOFOLLOW_LINKS);
        boolean locked = false;
        try {
            locked = file.tryLock() != null;
        } catch (OverlappingFileLockException _) {
            // The other run is in this process.
        } finally {
            if (!locked) {
                file.close();
            }
        }
        if (!locked) {
            throw new UnavailableException("Another run is using " + folder + ". Wait for it to end.");
        }
        return file;
    }

    /** Forgets all that was agreed, unless it was between these very sides. */
    void bind(String localIdentity, String remoteIdentity) {
        String sides = Digests.name(localIdentity, remoteIdentity);
        if (!sides.equals(facts.get("sides"))) {
            base.clear();
            disputes.clear();
            localArrivals.listed();
            remoteArrivals.listed();
            endGang();
            facts.put("format", FORMAT);
            facts.put("sides", sides);
            facts.put("binding", UUID.randomUUID().toString());
        }
    }

    String binding() {
        return requireNonNull(facts.get("binding"));
    }

    /** Whether lazy files may exist, under any name. This outlasts a change of sides. */
    boolean hasLazyFiles() {
        return facts.has("lazy");
    }

    void setHasLazyFiles(boolean has) {
        if (has && !hasLazyFiles()) {
            facts.put("lazy", "");
        } else if (!has) {
            facts.remove("lazy");
        }
    }

    boolean gangBegun() {
        return facts.has("begun");
    }

    void markGangBegun() {
        facts.put("begun", "");
    }

    void endGang() {
        gang.clear();
        facts.remove("begun");
    }

    void commit() {
        if (store.hasUnsavedChanges()) {
            store.commit();
            store.sync();
        }
    }

    /** Drops what was not committed. */
    @Override
    public void close() throws IOException {
        try (lock) {
            store.closeImmediately();
        }
    }
}
