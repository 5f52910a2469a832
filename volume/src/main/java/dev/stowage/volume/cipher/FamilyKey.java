package dev.stowage.volume.cipher;

import dev.stowage.volume.codec.CorruptDataException;
import java.security.GeneralSecurityException;
import java.security.SecureRandom;
import java.util.Arrays;
import javax.crypto.Mac;
import javax.crypto.SecretKey;
import javax.crypto.spec.SecretKeySpec;

/**
 * The data key of a family. It encrypts nothing itself: each message, page and run of a journal draws a random salt, and
 * has the key that is derived from that. So nonces count from 0, and no state that a crash could lose keeps them apart.
 */
public final class FamilyKey {
    public static final int SALT_BYTES = 16;
    public static final int TAG_BYTES = 16;
    static final int KEY_BYTES = 32;
    private static final SecureRandom RANDOM = new SecureRandom();

    private final SecretKey key;

    /** What a derived key is for. Bytes that were encrypted for one purpose open for no other. */
    public enum Purpose {
        WRAPPING('W'),
        LOG('L'),
        CHECKPOINT('C'),
        PAGE('P'),
        JOURNAL('J'),
        REPLICA('R');

        private final byte code;

        Purpose(char code) {
            this.code = (byte) code;
        }
    }

    FamilyKey(byte[] bytes) {
        this.key = new SecretKeySpec(bytes, "HmacSHA256");
    }

    public static byte[] newSalt() {
        return random(SALT_BYTES);
    }

    static byte[] random(int length) {
        byte[] bytes = new byte[length];
        RANDOM.nextBytes(bytes);
        return bytes;
    }

    /** Gives a salt, the ciphertext and its tag. It opens only with the same purpose and place. */
    public byte[] seal(Purpose purpose, byte[] place, byte[] plain) {
        byte[] salt = newSalt();
        byte[] sealed = Arrays.copyOf(salt, SALT_BYTES + plain.length + TAG_BYTES);
        gcm(purpose, salt, place).encrypt(0, plain, 0, plain.length, sealed, SALT_BYTES);
        return sealed;
    }

    /** Throws {@link CorruptDataException} unless {@link #seal} made these bytes with this key, purpose and place. */
    public byte[] open(Purpose purpose, byte[] place, byte[] sealed) {
        if (sealed.length < SALT_BYTES + TAG_BYTES) {
            throw new CorruptDataException("An encrypted record (" + purpose + ") is cut short.");
        }
        byte[] plain = new byte[sealed.length - SALT_BYTES - TAG_BYTES];
        gcm(purpose, Arrays.copyOf(sealed, SALT_BYTES), place)
                .decrypt(0, sealed, SALT_BYTES, sealed.length - SALT_BYTES, plain);
        return plain;
    }

    public Gcm gcm(Purpose purpose, byte[] salt, byte[] place) {
        return new Gcm(derive(purpose, salt, place));
    }

    public KeyStream stream(Purpose purpose, byte[] salt) {
        return new KeyStream(derive(purpose, salt, new byte[0]));
    }

    private SecretKey derive(Purpose purpose, byte[] salt, byte[] place) {
        try {
            Mac mac = Mac.getInstance("HmacSHA256");
            mac.init(key);
            mac.update(purpose.code);
            mac.update(salt);
            return new SecretKeySpec(mac.doFinal(place), "AES");
        } catch (GeneralSecurityException e) {
            throw new IllegalStateException("This JDK cannot compute HMAC-SHA-256.", e);
        }
    }
}
