package dev.stowage.volume.kv;

import static java.util.Objects.requireNonNull;

import dev.stowage.volume.platform.LocalFiles;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.lang.System.Logger.Level;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.rocksdb.BlockBasedTableConfig;
import org.rocksdb.BloomFilter;
import org.rocksdb.Cache;
import org.rocksdb.CompressionType;
import org.rocksdb.Filter;
import org.rocksdb.InfoLogLevel;
import org.rocksdb.LRUCache;
import org.rocksdb.Options;
import org.rocksdb.ReadOptions;
import org.rocksdb.RocksDB;
import org.rocksdb.RocksDBException;
import org.rocksdb.RocksIterator;
import org.rocksdb.Slice;
import org.rocksdb.Status;
import org.rocksdb.WriteBatch;
import org.rocksdb.WriteBufferManager;
import org.rocksdb.WriteOptions;
import org.rocksdb.util.Environment;

/** A store in RocksDB. All stores of a process share one budget of native memory. */
public final class RocksStore implements KeyValueStore {
    private static final System.Logger LOG = System.getLogger(RocksStore.class.getName());

    static {
        RocksDB.loadLibrary();
    }

    private static final Cache BLOCKS = new LRUCache(160L << 20, 4);
    private static final WriteBufferManager WRITE_BUFFERS = new WriteBufferManager(64L << 20, BLOCKS);
    private static final Filter FILTER = new BloomFilter(10);
    private static final WriteOptions UNSYNCED = new WriteOptions();
    private static final Options OPTIONS = options();

    /** A file that marks a store found damaged while it was in use. */
    private static final String DAMAGED = "DAMAGED";

    private final Path folder;
    private final RecentRows recent = new RecentRows();
    private @Nullable RocksDB database;

    /** Opens the store in a folder. A damaged one is started afresh, since the log can rebuild it. */
    public RocksStore(Path folder) {
        this.folder = folder;
        try {
            database = Files.exists(folder.resolve(DAMAGED)) ? recreate() : RocksDB.open(OPTIONS, folder.toString());
        } catch (RocksDBException e) {
            if (!isDamage(e)) {
                throw failure(e);
            }
            LOG.log(Level.WARNING, "Rebuilding the damaged metadata replica in " + folder, e);
            database = recreate();
        }
    }

    /** Loads the native library, which the first store would otherwise wait for. */
    public static void load() {
        RocksDB.loadLibrary();
    }

    /** Copies the native library from its jar. With the folder on {@code java.library.path}, no start has to. */
    public static void unpackLibrary(Path folder) throws IOException {
        String name = Environment.getJniLibraryFileName("rocksdb");
        try (InputStream library = requireNonNull(RocksDB.class.getResourceAsStream("/" + name))) {
            Files.copy(library, folder.resolve(name), StandardCopyOption.REPLACE_EXISTING);
        }
    }

    private static Options options() {
        Options options = new Options()
                .setCreateIfMissing(true)
                .setWriteBufferSize(16L << 20)
                .setWriteBufferManager(WRITE_BUFFERS)
                .setMemtablePrefixBloomSizeRatio(0.05)
                .setMemtableWholeKeyFiltering(true)
                .setCompressionType(CompressionType.LZ4_COMPRESSION)
                .setAllowFAllocate(false)
                .setInfoLogLevel(InfoLogLevel.WARN_LEVEL)
                .setKeepLogFileNum(2)
                .setMaxOpenFiles(256)
                .setTableFormatConfig(
                        new BlockBasedTableConfig().setBlockCache(BLOCKS).setFilterPolicy(FILTER));
        options.setStatsDumpPeriodSec(0);
        options.setStatsPersistPeriodSec(0);
        return options;
    }

    @Override
    public byte @Nullable [] get(byte[] key) {
        RocksDB open = database();
        RecentRows.Row known = recent.find(key);
        if (known != null) {
            return known.value();
        }
        try {
            byte[] value = open.get(key);
            recent.put(key, value);
            return value;
        } catch (RocksDBException e) {
            throw failure(e);
        }
    }

    @Override
    public void scan(byte[] from, byte[] to, Visitor visitor) {
        scan(null, from, to, visitor);
    }

    private void scan(org.rocksdb.@Nullable Snapshot snapshot, byte[] from, byte[] to, Visitor visitor) {
        try (Slice end = new Slice(to);
                ReadOptions options = new ReadOptions()
                        .setIterateUpperBound(end)
                        .setSnapshot(snapshot)
                        .setFillCache(snapshot == null);
                RocksIterator rows = database().newIterator(options)) {
            rows.seek(from);
            while (rows.isValid() && visitor.visit(rows.key(), rows.value())) {
                rows.next();
            }
            rows.status();
        } catch (RocksDBException e) {
            throw failure(e);
        }
    }

    @Override
    public void write(Layer changes) {
        try (WriteBatch batch = new WriteBatch()) {
            for (Map.Entry<byte[], Optional<byte[]>> change : changes.changes().entrySet()) {
                if (change.getValue().isPresent()) {
                    batch.put(change.getKey(), change.getValue().get());
                } else {
                    batch.delete(change.getKey());
                }
            }
            database().write(UNSYNCED, batch);
            changes.changes().forEach((key, value) -> recent.put(key, value.orElse(null)));
        } catch (RocksDBException e) {
            recent.clear();
            throw failure(e);
        }
    }

    @Override
    public void clear() {
        recent.clear();
        // A range deletion, because a snapshot may still be open.
        try {
            database().deleteRange(UNSYNCED, new byte[] {0}, new byte[] {(byte) 0xFF});
        } catch (RocksDBException e) {
            throw failure(e);
        }
    }

    @Override
    public Snapshot snapshot() {
        RocksDB open = database();
        org.rocksdb.Snapshot moment = open.getSnapshot();
        return new Snapshot() {
            @Override
            public byte @Nullable [] get(byte[] key) {
                try (ReadOptions options = new ReadOptions().setSnapshot(moment)) {
                    return open.get(options, key);
                } catch (RocksDBException e) {
                    throw failure(e);
                }
            }

            @Override
            public void scan(byte[] from, byte[] to, Visitor visitor) {
                RocksStore.this.scan(moment, from, to, visitor);
            }

            @Override
            public void close() {
                open.releaseSnapshot(moment);
            }
        };
    }

    @Override
    public void close() {
        if (database != null) {
            database.close();
            database = null;
        }
    }

    private RocksDB database() {
        if (database == null) {
            throw new IllegalStateException("The metadata replica in " + folder + " is closed.");
        }
        return database;
    }

    private RocksDB recreate() {
        LocalFiles.deleteTree(folder);
        try {
            return RocksDB.open(OPTIONS, folder.toString());
        } catch (RocksDBException e) {
            throw failure(e);
        }
    }

    private static boolean isDamage(RocksDBException e) {
        return e.getStatus() != null && e.getStatus().getCode() == Status.Code.Corruption;
    }

    private UncheckedIOException failure(RocksDBException cause) {
        if (isDamage(cause)) {
            LocalFiles.get(() -> Files.write(folder.resolve(DAMAGED), new byte[0]));
            return new UncheckedIOException(new IOException(
                    "The node's metadata replica is damaged. Restart the agent, which rebuilds it.", cause));
        }
        return new UncheckedIOException(
                new IOException("The node's metadata replica failed: " + cause.getMessage(), cause));
    }
}
