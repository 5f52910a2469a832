package dev.stowage.volume.cipher;

import java.nio.ByteBuffer;
import java.security.GeneralSecurityException;
import javax.crypto.Cipher;
import javax.crypto.SecretKey;
import javax.crypto.spec.IvParameterSpec;

/** AES-256-CTR with one derived key, for bytes that are read back in any pieces. Each position is encrypted once. */
public final class KeyStream {
    private static final int BLOCK_BYTES = 16;

    private final SecretKey key;

    KeyStream(SecretKey key) {
        this.key = key;
    }

    /** Encrypts or decrypts, in place, bytes that lie at a position. */
    public void apply(long position, byte[] bytes) {
        try {
            Cipher cipher = Cipher.getInstance("AES/CTR/NoPadding");
            cipher.init(
                    Cipher.ENCRYPT_MODE,
                    key,
                    new IvParameterSpec(ByteBuffer.allocate(BLOCK_BYTES)
                            .putLong(8, position / BLOCK_BYTES)
                            .array()));
            cipher.update(new byte[(int) (position % BLOCK_BYTES)]);
            cipher.doFinal(bytes, 0, bytes.length, bytes, 0);
        } catch (GeneralSecurityException e) {
            throw new IllegalStateException("This JDK cannot use AES-256-CTR.", e);
        }
    }
}
