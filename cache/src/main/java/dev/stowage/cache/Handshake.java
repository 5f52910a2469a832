package dev.stowage.cache;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.net.ProtocolException;
import java.security.GeneralSecurityException;
import java.security.MessageDigest;
import java.security.SecureRandom;
import java.util.function.Function;
import javax.crypto.Mac;
import javax.crypto.spec.SecretKeySpec;
import org.jspecify.annotations.Nullable;

/**
 * Two peers prove to each other that they hold a store's key, by an HMAC over both names and a fresh nonce from each.
 * The caller goes first, so a stranger gets nothing that depends on the key, and cannot tell which stores are served.
 * The proofs also cover the TLS connection, so one who has only a certificate cannot pass them on between two others.
 */
final class Handshake {
    private static final int MAGIC_AND_VERSION = 0x53545002;
    private static final int NONCE_BYTES = 16;
    private static final int PROOF_BYTES = 32;
    private static final String ALGORITHM = "HmacSHA256";
    private static final SecureRandom RANDOM = new SecureRandom();

    record Caller(Site site, String name) {}

    private Handshake() {}

    static void call(Wire wire, String store, byte[] key, String caller, String callee) throws IOException {
        byte[] channel = wire.bind();
        byte[] ours = nonce();
        wire.out.writeInt(MAGIC_AND_VERSION);
        wire.out.writeUTF(store);
        wire.out.writeUTF(caller);
        wire.out.write(ours);
        wire.out.flush();
        byte[] theirs = wire.readBytes(NONCE_BYTES);
        wire.out.write(proof(key, channel, ours, theirs, "caller", store, caller, callee));
        wire.out.flush();
        if (!MessageDigest.isEqual(
                wire.readBytes(PROOF_BYTES), proof(key, channel, ours, theirs, "callee", store, caller, callee))) {
            throw new ProtocolException(callee + " does not hold the key of store " + store);
        }
    }

    static Caller answer(Wire wire, String callee, Function<String, @Nullable Site> sites) throws IOException {
        byte[] channel = wire.bind();
        if (wire.in.readInt() != MAGIC_AND_VERSION) {
            throw new ProtocolException("The caller speaks another protocol or version");
        }
        String store = wire.in.readUTF();
        String caller = wire.in.readUTF();
        byte[] theirs = wire.readBytes(NONCE_BYTES);
        byte[] ours = nonce();
        wire.out.write(ours);
        wire.out.flush();
        byte[] proof = wire.readBytes(PROOF_BYTES);
        Site site = sites.apply(store);
        if (site == null
                || !MessageDigest.isEqual(
                        proof, proof(site.key(), channel, theirs, ours, "caller", store, caller, callee))) {
            throw new ProtocolException("The caller does not hold the key of a store that is served here");
        }
        wire.out.write(proof(site.key(), channel, theirs, ours, "callee", store, caller, callee));
        wire.out.flush();
        return new Caller(site, caller);
    }

    private static byte[] nonce() {
        byte[] nonce = new byte[NONCE_BYTES];
        RANDOM.nextBytes(nonce);
        return nonce;
    }

    private static byte[] proof(byte[] key, byte[] channel, byte[] callerNonce, byte[] calleeNonce, String... words) {
        try {
            Mac mac = Mac.getInstance(ALGORITHM);
            mac.init(new SecretKeySpec(key, ALGORITHM));
            mac.update("stowage peer".getBytes(UTF_8));
            mac.update(channel);
            mac.update(callerNonce);
            mac.update(calleeNonce);
            for (String word : words) {
                mac.update((word.length() + ":" + word).getBytes(UTF_8));
            }
            return mac.doFinal();
        } catch (GeneralSecurityException e) {
            throw new IllegalStateException("This Java runtime lacks " + ALGORITHM, e);
        }
    }
}
