package dev.stowage.ceph.rados;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stowage.ceph.Mutation;
import dev.stowage.ceph.ObjectId;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.util.OptionalLong;

/** An atomic change. Its data is copied once, into librados, when the call is made. */
final class WriteCall extends Call<OptionalLong> {
    private static final int CREATE_EXCLUSIVE = 1;
    private static final byte COMPARE_EQUAL = 1;
    /** On a full pool, fail instead of waiting, and still allow what frees space. */
    private static final int FULL_TRY = 64;

    private static final int FULL_FORCE = 128;

    private final MemorySegment operation = Librados.RADOS_CREATE_WRITE_OP.callPointer();
    private int flags = FULL_TRY;

    WriteCall(ObjectId id, Mutation... steps) {
        super("Writing", id);
        atEnd(() -> Librados.RADOS_RELEASE_WRITE_OP.call(operation));
        try {
            for (Mutation step : steps) {
                add(step);
            }
        } catch (RuntimeException e) {
            discard();
            throw e;
        }
    }

    private void add(Mutation step) {
        switch (step) {
            case Mutation.RequireExists _ -> Librados.RADOS_WRITE_OP_ASSERT_EXISTS.call(operation);
            case Mutation.EvenIfFull _ -> flags = FULL_FORCE;
            case Mutation.Create _ ->
                Librados.RADOS_WRITE_OP_CREATE.call(operation, CREATE_EXCLUSIVE, MemorySegment.NULL);
            case Mutation.RequireVersion(long version) -> {
                Librados.RADOS_WRITE_OP_ASSERT_EXISTS.call(operation);
                // No object has version 0, but Ceph calls that invalid rather than different.
                Librados.RADOS_WRITE_OP_ASSERT_VERSION.call(operation, version == 0 ? Long.MAX_VALUE : version);
            }
            case Mutation.RequireAttribute(String name, String value) -> {
                MemorySegment text = terminated(value);
                Librados.RADOS_WRITE_OP_CMPXATTR.call(
                        operation, terminated(name), COMPARE_EQUAL, text, text.byteSize() - 1);
            }
            case Mutation.SetAttribute(String name, String value) -> {
                MemorySegment text = terminated(value);
                Librados.RADOS_WRITE_OP_SETXATTR.call(operation, terminated(name), text, text.byteSize() - 1);
            }
            case Mutation.Replace(MemorySegment data) ->
                Librados.RADOS_WRITE_OP_WRITE_FULL.call(operation, data, data.byteSize());
            case Mutation.Append(MemorySegment data) ->
                Librados.RADOS_WRITE_OP_APPEND.call(operation, data, data.byteSize());
            case Mutation.Remove _ -> Librados.RADOS_WRITE_OP_REMOVE.call(operation);
        }
    }

    private static MemorySegment terminated(String text) {
        return MemorySegment.ofArray((text + '\0').getBytes(UTF_8));
    }

    @Override
    int submit(MemorySegment io, MemorySegment object, MemorySegment completion, Arena arena) {
        return Librados.RADOS_AIO_WRITE_OP_OPERATE.callInt(
                operation, io, completion, object, MemorySegment.NULL, flags);
    }

    @Override
    OptionalLong finish(PoolContext pool, int result, MemorySegment completion) {
        check(pool, result);
        return OptionalLong.of(Librados.RADOS_AIO_GET_VERSION.callLong(completion));
    }
}
