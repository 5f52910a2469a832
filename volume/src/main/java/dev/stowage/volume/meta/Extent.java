package dev.stowage.volume.meta;

import dev.stowage.volume.codec.Decoder;
import dev.stowage.volume.codec.Encoder;
import java.util.Arrays;

/** A run of a file's bytes. */
public sealed interface Extent {
    long length();

    Extent slice(long from, long length);

    void encode(Encoder out);

    /** Whether its bytes count against the volume's size. */
    default boolean takesSpace() {
        return !(this instanceof Outside);
    }

    /** Bytes of a block. */
    record Stored(long length, long block, long offset) implements Extent {
        @Override
        public Extent slice(long from, long newLength) {
            return new Stored(newLength, block, offset + from);
        }

        @Override
        public void encode(Encoder out) {
            out.octet(1).number(length).number(block).number(offset);
        }
    }

    /** A few bytes that the extent carries itself. */
    @SuppressWarnings("ArrayRecordComponent") // Never compared.
    record Inline(byte[] bytes) implements Extent {
        @Override
        public long length() {
            return bytes.length;
        }

        @Override
        public Extent slice(long from, long length) {
            return new Inline(Arrays.copyOfRange(bytes, (int) from, (int) (from + length)));
        }

        @Override
        public void encode(Encoder out) {
            out.octet(2).bytes(bytes);
        }
    }

    /** Zeros that, unlike a hole, count against the volume's size. */
    record Reserved(long length) implements Extent {
        @Override
        public Extent slice(long from, long newLength) {
            return new Reserved(newLength);
        }

        @Override
        public void encode(Encoder out) {
            out.octet(3).number(length);
        }
    }

    /**
     * Bytes that have not been fetched from an outside source. They do not count against the volume's size.
     *
     * @param reference names one version of an object, in terms that only the source knows
     */
    record Outside(long length, long offset, String source, String reference) implements Extent {
        @Override
        public Extent slice(long from, long newLength) {
            return new Outside(newLength, offset + from, source, reference);
        }

        @Override
        public void encode(Encoder out) {
            out.octet(4).number(length).number(offset).text(source).text(reference);
        }
    }

    /** Bytes that are still in the writer's journal. Never in the log. */
    record Staged(long length, long stage, long offset) implements Extent {
        @Override
        public Extent slice(long from, long newLength) {
            return new Staged(newLength, stage, offset + from);
        }

        @Override
        public void encode(Encoder out) {
            out.octet(255).number(length).number(stage).number(offset);
        }
    }

    static Extent decode(Decoder in) {
        int type = in.octet();
        return switch (type) {
            case 1 -> new Stored(in.number(), in.number(), in.number());
            case 2 -> new Inline(in.bytes());
            case 3 -> new Reserved(in.number());
            case 4 -> new Outside(in.number(), in.number(), in.text(), in.text());
            case 255 -> new Staged(in.number(), in.number(), in.number());
            default -> throw Decoder.unknown("file extent", type);
        };
    }
}
