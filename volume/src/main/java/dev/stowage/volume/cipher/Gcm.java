package dev.stowage.volume.cipher;

import dev.stowage.volume.codec.CorruptDataException;
import java.nio.ByteBuffer;
import java.security.GeneralSecurityException;
import javax.crypto.AEADBadTagException;
import javax.crypto.Cipher;
import javax.crypto.SecretKey;
import javax.crypto.spec.GCMParameterSpec;

/** AES-256-GCM with one derived key, for numbered units. For one thread, which encrypts each number once. */
public final class Gcm {
    private final SecretKey key;
    private final Cipher cipher;

    Gcm(SecretKey key) {
        this.key = key;
        try {
            this.cipher = Cipher.getInstance("AES/GCM/NoPadding");
        } catch (GeneralSecurityException e) {
            throw failure(e);
        }
    }

    /** Writes the ciphertext, and then its tag. */
    public void encrypt(int unit, byte[] plain, int offset, int length, byte[] into, int at) {
        try {
            cipher.init(Cipher.ENCRYPT_MODE, key, nonce(unit));
            cipher.doFinal(plain, offset, length, into, at);
        } catch (GeneralSecurityException e) {
            throw failure(e);
        }
    }

    /** Takes a ciphertext with its tag, and throws {@link CorruptDataException} if the two do not agree. */
    public void decrypt(int unit, byte[] sealed, int offset, int length, byte[] into) {
        try {
            cipher.init(Cipher.DECRYPT_MODE, key, nonce(unit));
            cipher.doFinal(sealed, offset, length, into, 0);
        } catch (AEADBadTagException e) {
            throw new CorruptDataException("Encrypted bytes fail their authentication: they were altered or moved.");
        } catch (GeneralSecurityException e) {
            throw failure(e);
        }
    }

    private static GCMParameterSpec nonce(int unit) {
        return new GCMParameterSpec(
                8 * FamilyKey.TAG_BYTES, ByteBuffer.allocate(12).putInt(8, unit).array());
    }

    private static IllegalStateException failure(GeneralSecurityException cause) {
        return new IllegalStateException("This JDK cannot use AES-256-GCM.", cause);
    }
}
