package dev.stowage.volume.log;

import dev.stowage.ceph.Mutation;
import dev.stowage.ceph.ObjectId;
import dev.stowage.ceph.ObjectStore;
import dev.stowage.ceph.ObjectStoreException;
import dev.stowage.volume.codec.CorruptDataException;
import dev.stowage.volume.codec.Decoder;
import dev.stowage.volume.codec.Encoder;
import dev.stowage.volume.codec.StoredObjects;
import dev.stowage.volume.kv.Layer;
import dev.stowage.volume.kv.View;
import dev.stowage.volume.meta.Cursor;
import dev.stowage.volume.meta.Keys;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.lang.foreign.MemorySegment;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import java.util.zip.Deflater;
import java.util.zip.DeflaterOutputStream;
import java.util.zip.InflaterInputStream;

/** Copies of the whole metadata in RADOS, which bound a new replica's replay and let old segments go. */
public final class Checkpoints {
    private static final int PART_BYTES = 4 << 20;

    private final Log log;
    private final Envelope envelope;

    public Checkpoints(Log log) {
        this.log = log;
        this.envelope = Envelope.ofCheckpoints(log.key());
    }

    /**
     * Stores a snapshot and makes it the head's, unless the head has been written since {@code previous} was read. That
     * guard is also what lets a sweep remove parts safely.
     */
    public boolean write(View snapshot, Log.VersionedHead previous, String pool, long id) {
        Cursor cursor = Cursor.find(snapshot).orElseThrow();
        PartWriter parts = new PartWriter(pool, id);
        snapshot.scan(View.after(Keys.CURSOR), Keys.END, parts);
        parts.flush();
        Head head = new Head(
                pool, id, parts.count, parts.bytes, cursor, log.needsFormat2(snapshot), snapshot.has(Keys.HAS_OUTSIDE));
        if (!log.replaceHead(previous.version(), head)) {
            return false;
        }
        StoredObjects.removeAll(log.objects(), parts(previous.head()));
        return true;
    }

    /** Gives each part's rows in turn, or false if a part is gone, as it is once a newer checkpoint has replaced it. */
    boolean read(Head head, View base, Consumer<Layer> rows) {
        for (ObjectId part : parts(head)) {
            Optional<ObjectStore.Contents> stored = StoredObjects.readWhole(log.objects(), part);
            if (stored.isEmpty()) {
                return false;
            }
            Decoder in = new Decoder(inflate(envelope.unwrap(part, stored.get().bytes(), 0)));
            Layer layer = new Layer(base);
            while (in.hasMore()) {
                layer.put(in.bytes(), in.bytes());
            }
            rows.accept(layer);
        }
        return true;
    }

    private List<ObjectId> parts(Head head) {
        return IntStream.range(0, head.parts())
                .mapToObj(part -> new ObjectId(head.pool(), log.names().checkpointPart(head.checkpoint(), part)))
                .toList();
    }

    private final class PartWriter implements View.Visitor {
        private final String pool;
        private final long id;
        private Encoder rows = new Encoder();
        private int count;
        private long bytes;

        PartWriter(String pool, long id) {
            this.pool = pool;
            this.id = id;
        }

        @Override
        public boolean visit(byte[] key, byte[] value) {
            if (rows.bytes(key).bytes(value).size() >= PART_BYTES) {
                flush();
            }
            return true;
        }

        void flush() {
            ObjectId part = new ObjectId(pool, log.names().checkpointPart(id, count++));
            byte[] frame = envelope.wrap(part, deflate(rows.toBytes()));
            ObjectStoreException.await(log.objects().mutate(part, new Mutation.Replace(MemorySegment.ofArray(frame))));
            bytes += frame.length;
            rows = new Encoder();
        }
    }

    private static byte[] deflate(byte[] plain) {
        ByteArrayOutputStream packed = new ByteArrayOutputStream();
        try (Deflater deflater = new Deflater(Deflater.BEST_SPEED);
                OutputStream out = new DeflaterOutputStream(packed, deflater, 64 << 10)) {
            out.write(plain);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        return packed.toByteArray();
    }

    private static byte[] inflate(byte[] packed) {
        try (InputStream in = new InflaterInputStream(new ByteArrayInputStream(packed))) {
            return in.readAllBytes();
        } catch (IOException e) {
            throw new CorruptDataException("A checkpoint cannot be unpacked: " + e.getMessage());
        }
    }
}
