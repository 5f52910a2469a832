package dev.stowage.operator.portal;

import dev.stowage.admission.portal.Refusal;
import dev.stowage.crds.ByteSize;
import dev.stowage.volume.kv.KeyValueStore;
import dev.stowage.volume.kv.Layer;
import dev.stowage.volume.kv.RocksStore;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/** A volume's metadata, whose loading is refused past a size. A tenant must not be able to fill the disk of the operator's node. */
final class BoundedReplica implements KeyValueStore {
    private static final int INSUFFICIENT_STORAGE = 507;
    private static final long LEAST_FREE_BYTES = 512L << 20;

    private final Path folder;
    private final long mostBytes;
    private final KeyValueStore store;
    private long writtenBytes;

    BoundedReplica(Path folder, long mostBytes) {
        this.folder = folder;
        this.mostBytes = mostBytes;
        this.store = new RocksStore(folder);
    }

    @Override
    public void write(Layer changes) {
        changes.changes()
                .forEach((key, row) -> writtenBytes +=
                        key.length + row.map(bytes -> bytes.length).orElse(0));
        if (writtenBytes > mostBytes) {
            throw new Refusal(
                    INSUFFICIENT_STORAGE,
                    "The volume has more than " + ByteSize.brief(mostBytes)
                            + " of metadata, which is too much to browse. Mount it in a pod.");
        }
        if (folder.toFile().getUsableSpace() < LEAST_FREE_BYTES) {
            throw new Refusal(
                    INSUFFICIENT_STORAGE,
                    "The operator's disk is too full for the volume's metadata. Mount the volume in a pod.");
        }
        store.write(changes);
    }

    @Override
    public byte @Nullable [] get(byte[] key) {
        return store.get(key);
    }

    @Override
    public void scan(byte[] from, byte[] to, Visitor visitor) {
        store.scan(from, to, visitor);
    }

    @Override
    public void clear() {
        store.clear();
    }

    @Override
    public Snapshot snapshot() {
        return store.snapshot();
    }

    @Override
    public void close() {
        store.close();
    }
}
