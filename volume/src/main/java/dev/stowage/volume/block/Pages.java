package dev.stowage.volume.block;

import dev.stowage.volume.cipher.FamilyKey;
import dev.stowage.volume.codec.Decoder;
import dev.stowage.volume.codec.Frame;
import dev.stowage.volume.meta.Block;
import java.nio.ByteBuffer;
import java.util.Arrays;

/**
 * The pages of a block. A stored page is its data followed by a table with one CRC-32C for each unit of it. The block
 * table holds the checksum of that table, so a small read verifies the table and one unit. With a cipher the
 * checksums are of the ciphertext, so caches verify it without a key, and the table goes on with each unit's tag and a salt.
 */
record Pages(Block block) {
    static final int UNIT_BYTES = 16 << 10;

    Pages {
        if (block.cipher() != Block.NO_CIPHER && block.cipher() != Block.AES_GCM) {
            throw Decoder.unknown("block with a cipher", block.cipher());
        }
    }

    int count() {
        return Math.ceilDiv(block.length(), block.pageBytes());
    }

    int dataBytes(int page) {
        return Math.min(block.pageBytes(), block.length() - page * block.pageBytes());
    }

    int tableBytes(int page) {
        return tableBytes(dataBytes(page), block.unitBytes(), block.cipher());
    }

    int storedBytes(int page) {
        return dataBytes(page) + tableBytes(page);
    }

    static int tableBytes(int dataBytes, int unitBytes, int cipher) {
        int units = Math.ceilDiv(dataBytes, unitBytes);
        return 4 * units + (cipher == Block.NO_CIPHER ? 0 : FamilyKey.TAG_BYTES * units + FamilyKey.SALT_BYTES);
    }

    /** Fills in the checksums behind a page's data, and gives the checksum of the whole table. */
    static int sign(byte[] page, int dataBytes) {
        ByteBuffer table = ByteBuffer.wrap(page, dataBytes, page.length - dataBytes);
        for (int at = 0; at < dataBytes; at += UNIT_BYTES) {
            table.putInt(Frame.checksum(page, at, Math.min(UNIT_BYTES, dataBytes - at)));
        }
        return Frame.checksum(page, dataBytes, page.length - dataBytes);
    }

    boolean verify(int page, byte[] stored) {
        return stored.length == storedBytes(page)
                && verify(page, Arrays.copyOfRange(stored, dataBytes(page), stored.length), 0, stored, dataBytes(page));
    }

    /** Checks {@code length} bytes of whole units, starting with the page's unit {@code firstUnit}. */
    boolean verify(int page, byte[] table, int firstUnit, byte[] units, int length) {
        if (Frame.checksum(table, 0, table.length) != block.pageChecksums().get(page)) {
            return false;
        }
        ByteBuffer expected = ByteBuffer.wrap(table).position(4 * firstUnit);
        for (int at = 0; at < length; at += block.unitBytes()) {
            if (expected.getInt() != Frame.checksum(units, at, Math.min(block.unitBytes(), length - at))) {
                return false;
            }
        }
        return true;
    }
}
