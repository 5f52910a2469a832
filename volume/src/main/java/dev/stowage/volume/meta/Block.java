package dev.stowage.volume.meta;

import dev.stowage.volume.codec.Decoder;
import dev.stowage.volume.codec.Encoder;
import dev.stowage.volume.kv.View;
import java.util.List;
import java.util.Optional;

/**
 * A row of the block table: all that is needed to find and verify a block.
 *
 * @param id its writer's epoch in the upper 32 bits, and a counter
 * @param length bytes of file data
 * @param group the one group of the layout that holds it whole, or {@link #CUT}
 * @param pageChecksums for each page, the CRC-32C of its table of unit checksums
 */
public record Block(
        long id,
        int length,
        int pageBytes,
        int unitBytes,
        int cipher,
        int layout,
        int group,
        List<Integer> pageChecksums) {
    public static final int CUT = -1;
    public static final int NO_CIPHER = 0;
    public static final int AES_GCM = 1;

    public static Optional<Block> find(View view, long id) {
        return Optional.ofNullable(view.get(Keys.block(id))).map(row -> decode(new Decoder(row)));
    }

    public static int epochOf(long id) {
        return (int) (id >>> 32);
    }

    public Block in(int newLayout, int newGroup) {
        return new Block(id, length, pageBytes, unitBytes, cipher, newLayout, newGroup, pageChecksums);
    }

    public void encode(Encoder out) {
        out.number(id)
                .number(length)
                .number(pageBytes)
                .number(unitBytes)
                .number(cipher)
                .number(layout)
                .number(group);
        out.list(pageChecksums, (checksum, into) -> into.fixed(checksum, 4));
    }

    public byte[] row() {
        Encoder out = new Encoder();
        encode(out);
        return out.toBytes();
    }

    public static Block decode(Decoder in) {
        return new Block(
                in.number(),
                in.count(),
                in.count(),
                in.count(),
                in.count(),
                in.count(),
                (int) in.number(),
                in.list(from -> (int) from.fixed(4)));
    }
}
