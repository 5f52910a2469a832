package dev.stowage.volume.log;

import dev.stowage.ceph.Mutation;
import dev.stowage.ceph.ObjectId;
import dev.stowage.ceph.ObjectStore;
import dev.stowage.ceph.ObjectStoreException;
import dev.stowage.volume.cipher.FamilyKey;
import dev.stowage.volume.codec.CorruptDataException;
import dev.stowage.volume.codec.Decoder;
import dev.stowage.volume.codec.Encoder;
import dev.stowage.volume.codec.Frame;
import dev.stowage.volume.codec.StoredObjects;
import dev.stowage.volume.kv.View;
import dev.stowage.volume.meta.Cursor;
import dev.stowage.volume.meta.LogEntry;
import dev.stowage.volume.meta.Segment;
import dev.stowage.volume.meta.TreeState;
import dev.stowage.volume.platform.Platform;
import java.lang.foreign.MemorySegment;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;

/**
 * The objects of one family's log: a head in the catalog pool, and a chain of segments. Calls block.
 *
 * <p>Every append asserts that its segment exists and is unsealed. A plain append would make a trimmed segment anew, and
 * nobody would read it.
 */
public final class Log {
    private static final String SEALED = "sealed";
    private static final int FIRST_READ_BYTES = 32 << 10;
    private static final int READ_BYTES = 1 << 20;

    private final ObjectStore objects;
    private final ObjectNames names;
    private final ObjectId head;
    private final Platform platform;
    private final Envelope envelope;

    public Log(ObjectStore objects, String catalogPool, String family, Platform platform) {
        this(objects, catalogPool, family, platform, Optional.empty());
    }

    public Log(ObjectStore objects, String catalogPool, String family, Platform platform, Optional<FamilyKey> key) {
        this.envelope = Envelope.ofEntries(key);
        this.objects = objects;
        this.names = new ObjectNames(family);
        this.head = new ObjectId(catalogPool, names.head());
        this.platform = platform;
    }

    /** An entry, and the cursors before and after it. */
    public record Item(LogEntry entry, Cursor at, Cursor next) {}

    /**
     * Entries in order, and whether they were the last when they were read.
     *
     * @param version that of their segment when they were its last, if known
     */
    public record Stretch(List<Item> items, boolean atEnd, OptionalLong version) {
        public Stretch(List<Item> items, boolean atEnd) {
            this(items, atEnd, OptionalLong.empty());
        }
    }

    /** Entries that are in the log, and the bytes that they are stored as. */
    record Appended(Stretch stretch, Excerpt excerpt) {}

    public record VersionedHead(Head head, long version) {}

    public ObjectStore objects() {
        return objects;
    }

    public ObjectNames names() {
        return names;
    }

    /** The family's data key, if it is encrypted. */
    public Optional<FamilyKey> key() {
        return envelope.key();
    }

    /** Whether a reader of format 1 would misread the family in this state. */
    boolean needsFormat2(View state) {
        return key().isPresent() || TreeState.isBranched(state);
    }

    /** The object that mounts watch. */
    public ObjectId headId() {
        return head;
    }

    /** Makes an empty log, unless there is one. */
    public void create(String pool) {
        if (StoredObjects.readWhole(objects, head).isEmpty()) {
            Head first = new Head(pool, 0, 0, 0, new Cursor(createSegment(pool, 1), 0), key().isPresent());
            StoredObjects.awaitUnless(
                    ObjectStoreException.Kind.CONFLICT,
                    objects.mutate(head, new Mutation.Create(), new Mutation.Replace(first.frame())));
        }
    }

    public VersionedHead head() {
        ObjectStore.Contents stored =
                StoredObjects.readWhole(objects, head).orElseThrow(() -> new LogDeletedException(head));
        return new VersionedHead(Head.unframe(stored.bytes()), stored.version());
    }

    /** Gives false if the head has been written since it had this version. */
    public boolean replaceHead(long version, Head replacement) {
        return StoredObjects.awaitUnless(
                ObjectStoreException.Kind.CONFLICT,
                objects.mutate(head, new Mutation.RequireVersion(version), new Mutation.Replace(replacement.frame())));
    }

    /** Gives false if the segment is sealed or gone. After a failure the entries may be in the log, or arrive later. */
    public boolean append(Segment segment, List<? extends LogEntry> entries) {
        return guarded(segment, entries, "0");
    }

    /**
     * Appends only if the segment has the version with which it ended at the cursor, so that the entries need not be read
     * back to learn their place. Gives nothing otherwise. After a failure they may be in the log, or arrive later.
     */
    Optional<Appended> appendAt(Cursor end, long version, List<? extends LogEntry> entries) {
        byte[] frames = frames(end.segment(), entries);
        return append(end.segment(), new Mutation.RequireVersion(version), frames, "0")
                .map(next -> new Appended(parse(end, frames, true, next), new Excerpt(end.position(), frames)));
    }

    /** The entries of an excerpt from a cursor on. There are none if the cursor is not within it. */
    List<Item> read(Cursor from, Excerpt excerpt) {
        return parse(from, excerpt.from(from.position()), true, OptionalLong.empty())
                .items();
    }

    /** Ends a segment with one that follows it in a pool, unless another appender has. */
    public void roll(Segment segment, String pool) {
        Segment next = createSegment(pool, segment.number() + 1);
        // A refusal does not prove that no earlier copy of the seal passed, so an unused segment is left to the sweep.
        guarded(segment, List.of(new LogEntry.Seal(next)), "1");
    }

    /** Reads on from a cursor, or gives nothing if its segment is gone. */
    public Optional<Stretch> read(Cursor from) {
        try {
            ObjectId object = from.segment().object();
            ObjectStore.Contents stored =
                    ObjectStoreException.await(objects.get(object, from.offset(), FIRST_READ_BYTES));
            if (stored.size() < from.offset()) {
                throw new CorruptDataException("Log segment " + object + " has " + stored.size() + " bytes, but had "
                        + from.offset() + ". Ceph has lost writes that it acknowledged.");
            }
            if (from.offset() + stored.bytes().length < stored.size()) {
                int length = Math.max(READ_BYTES, Frame.size(stored.bytes(), 0));
                stored = ObjectStoreException.await(objects.get(object, from.offset(), length));
            }
            return Optional.of(parse(
                    from,
                    stored.bytes(),
                    from.offset() + stored.bytes().length >= stored.size(),
                    OptionalLong.of(stored.version())));
        } catch (ObjectStoreException e) {
            if (isGone(e)) {
                return Optional.empty();
            }
            throw e;
        }
    }

    private Stretch parse(Cursor from, byte[] bytes, boolean toEnd, OptionalLong version) {
        List<Item> items = new ArrayList<>();
        Cursor at = from;
        int offset = 0;
        // Appends are atomic, so only a read that stops short of the object's end can cut a frame.
        while (offset < bytes.length && (toEnd || isWhole(bytes, offset))) {
            LogEntry entry =
                    LogEntry.decode(new Decoder(envelope.unwrap(from.segment().object(), bytes, offset)));
            offset += Frame.size(bytes, offset);
            if (entry instanceof LogEntry.Seal seal) {
                items.add(new Item(entry, at, new Cursor(seal.next(), 0)));
                return new Stretch(items, false);
            }
            Cursor next = new Cursor(from.segment(), from.offset() + offset);
            items.add(new Item(entry, at, next));
            at = next;
        }
        return new Stretch(items, toEnd, toEnd ? version : OptionalLong.empty());
    }

    private static boolean isWhole(byte[] bytes, int offset) {
        return bytes.length - offset >= Frame.HEADER_BYTES && Frame.size(bytes, offset) <= bytes.length - offset;
    }

    private Segment createSegment(String pool, int number) {
        ObjectId object = new ObjectId(pool, names.segment(number, platform.randomLong()));
        ObjectStoreException.await(objects.mutate(
                object, new Mutation.EvenIfFull(), new Mutation.Create(), new Mutation.SetAttribute(SEALED, "0")));
        return new Segment(number, object);
    }

    private boolean guarded(Segment segment, List<? extends LogEntry> entries, String sealed) {
        return append(segment, new Mutation.RequireExists(), frames(segment, entries), sealed)
                .isPresent();
    }

    private byte[] frames(Segment segment, List<? extends LogEntry> entries) {
        Encoder frames = new Encoder();
        for (LogEntry entry : entries) {
            Encoder payload = new Encoder();
            entry.encode(payload);
            frames.raw(envelope.wrap(segment.object(), payload.toBytes()));
        }
        return frames.toBytes();
    }

    /** Gives the segment's new version, or nothing if it refuses. The guard must fail if it does not exist. */
    private Optional<OptionalLong> append(Segment segment, Mutation guard, byte[] frames, String sealed) {
        try {
            return Optional.of(ObjectStoreException.await(objects.mutateVersioned(
                    segment.object(),
                    new Mutation.EvenIfFull(),
                    guard,
                    new Mutation.RequireAttribute(SEALED, "0"),
                    new Mutation.Append(MemorySegment.ofArray(frames)),
                    new Mutation.SetAttribute(SEALED, sealed))));
        } catch (ObjectStoreException e) {
            if (isGone(e) || e.kind() == ObjectStoreException.Kind.CONFLICT) {
                return Optional.empty();
            }
            throw e;
        }
    }

    private static boolean isGone(ObjectStoreException e) {
        return e.kind() == ObjectStoreException.Kind.NOT_FOUND || e.kind() == ObjectStoreException.Kind.NO_POOL;
    }
}
