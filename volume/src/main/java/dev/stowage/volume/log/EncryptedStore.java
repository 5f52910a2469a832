package dev.stowage.volume.log;

import dev.stowage.volume.cipher.FamilyKey;
import dev.stowage.volume.codec.Encoder;
import dev.stowage.volume.kv.KeyValueStore;
import dev.stowage.volume.kv.Layer;
import dev.stowage.volume.kv.View;
import dev.stowage.volume.meta.Tree;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** A replica's store that keeps inline data and the values of extended attributes encrypted. Keys must sort, so stay plain. */
final class EncryptedStore implements KeyValueStore {
    private static final byte INLINE_EXTENT = 2;

    private final KeyValueStore below;
    private final FamilyKey cipher;

    EncryptedStore(KeyValueStore below, FamilyKey cipher) {
        this.below = below;
        this.cipher = cipher;
    }

    @Override
    public byte @Nullable [] get(byte[] key) {
        return get(below, key);
    }

    @Override
    public void scan(byte[] from, byte[] to, Visitor visitor) {
        below.scan(from, to, opening(visitor));
    }

    @Override
    public void write(Layer changes) {
        Layer sealed = new Layer(below);
        changes.changes()
                .forEach((key, value) ->
                        value.ifPresentOrElse(row -> sealed.put(key, seal(key, row)), () -> sealed.delete(key)));
        below.write(sealed);
    }

    @Override
    public void clear() {
        below.clear();
    }

    @Override
    public Snapshot snapshot() {
        Snapshot moment = below.snapshot();
        return new Snapshot() {
            @Override
            public byte @Nullable [] get(byte[] key) {
                return EncryptedStore.this.get(moment, key);
            }

            @Override
            public void scan(byte[] from, byte[] to, Visitor visitor) {
                moment.scan(from, to, opening(visitor));
            }

            @Override
            public void close() {
                moment.close();
            }
        };
    }

    @Override
    public void close() {
        below.close();
    }

    private byte @Nullable [] get(View view, byte[] key) {
        byte[] row = view.get(key);
        return row == null ? null : open(key, row);
    }

    private Visitor opening(Visitor visitor) {
        return (key, row) -> visitor.visit(key, open(key, row));
    }

    /** A sealed row starts like an inline extent, so one test tells which rows to seal and which to open. */
    private byte[] seal(byte[] key, byte[] row) {
        return isContent(key, row)
                ? new Encoder()
                        .octet(INLINE_EXTENT)
                        .raw(cipher.seal(FamilyKey.Purpose.REPLICA, key, row))
                        .toBytes()
                : row;
    }

    private byte[] open(byte[] key, byte[] row) {
        return isContent(key, row)
                ? cipher.open(FamilyKey.Purpose.REPLICA, key, Arrays.copyOfRange(row, 1, row.length))
                : row;
    }

    private static boolean isContent(byte[] key, byte[] row) {
        return Tree.Table.ATTRIBUTES.holds(key) || (Tree.Table.EXTENTS.holds(key) && row[0] == INLINE_EXTENT);
    }
}
