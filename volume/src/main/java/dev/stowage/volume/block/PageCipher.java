package dev.stowage.volume.block;

import dev.stowage.volume.cipher.FamilyKey;
import dev.stowage.volume.cipher.Gcm;
import dev.stowage.volume.codec.Encoder;
import java.lang.foreign.MemorySegment;
import java.util.Arrays;

/** Encrypts and decrypts pages unit by unit. A page's key depends on its salt, its block and its place in the block. */
record PageCipher(FamilyKey key) {
    private static final int TAG = FamilyKey.TAG_BYTES;

    /** Encrypts the data of a stored page in place, and puts the tags and a new salt in its table. */
    void encrypt(long block, int page, byte[] stored, int dataBytes) {
        byte[] salt = FamilyKey.newSalt();
        System.arraycopy(salt, 0, stored, stored.length - salt.length, salt.length);
        Gcm gcm = gcm(block, page, salt);
        int units = Math.ceilDiv(dataBytes, Pages.UNIT_BYTES);
        byte[] sealed = new byte[Pages.UNIT_BYTES + TAG];
        for (int unit = 0; unit < units; unit++) {
            int at = unit * Pages.UNIT_BYTES;
            int length = Math.min(Pages.UNIT_BYTES, dataBytes - at);
            gcm.encrypt(unit, stored, at, length, sealed, 0);
            System.arraycopy(sealed, 0, stored, at, length);
            System.arraycopy(sealed, length, stored, dataBytes + 4 * units + TAG * unit, TAG);
        }
    }

    /**
     * Fills a buffer with a page's data from an offset on.
     *
     * @param units whole units of ciphertext, which start at {@code start} of the page
     * @param table ends with the page's table
     */
    void decrypt(Pages pages, int page, byte[] units, int start, byte[] table, int from, MemorySegment into) {
        int unitBytes = pages.block().unitBytes();
        int dataBytes = pages.dataBytes(page);
        int saltAt = table.length - FamilyKey.SALT_BYTES;
        int tagsAt = saltAt - TAG * Math.ceilDiv(dataBytes, unitBytes);
        Gcm gcm = gcm(pages.block().id(), page, Arrays.copyOfRange(table, saltAt, table.length));
        byte[] sealed = new byte[Math.min(unitBytes, dataBytes) + TAG];
        byte[] plain = new byte[sealed.length - TAG];
        int to = from + (int) into.byteSize();
        for (int unit = from / unitBytes; unit * unitBytes < to; unit++) {
            int at = unit * unitBytes;
            int length = Math.min(unitBytes, dataBytes - at);
            System.arraycopy(units, at - start, sealed, 0, length);
            System.arraycopy(table, tagsAt + TAG * unit, sealed, length, TAG);
            gcm.decrypt(unit, sealed, 0, length + TAG, plain);
            int first = Math.max(from, at);
            MemorySegment.copy(
                    MemorySegment.ofArray(plain), first - at, into, first - from, Math.min(to, at + length) - first);
        }
    }

    private Gcm gcm(long block, int page, byte[] salt) {
        return key.gcm(
                FamilyKey.Purpose.PAGE,
                salt,
                new Encoder().fixed(block, 8).fixed(page, 4).toBytes());
    }
}
