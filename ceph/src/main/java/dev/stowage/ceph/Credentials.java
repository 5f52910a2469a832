package dev.stowage.ceph;

import java.util.function.UnaryOperator;

/**
 * What it takes to reach a cluster.
 *
 * @param monitors the value of Ceph's {@code mon_host} setting
 * @param userId the cephx user, without {@code client.}
 * @param secure whether connections insist on Ceph's secure mode, which encrypts them
 */
public record Credentials(String monitors, String userId, String userKey, boolean secure) {
    /** The optional key of a Secret that chooses the mode of connections. */
    public static final String MODE_KEY = "connectionMode";

    public static final String SECURE_MODE = "secure";

    public Credentials(String monitors, String userId, String userKey) {
        this(monitors, userId, userKey, false);
    }

    /**
     * Reads the Secret that a person made for a network. Values are stripped, since one made from a file or with echo
     * ends in a newline.
     *
     * @param secret gives the value of a key, or an empty text
     * @throws IllegalArgumentException with a message that continues "The Secret NAME"
     */
    public static Credentials fromSecret(UnaryOperator<String> secret) {
        String mode = secret.apply(MODE_KEY).strip();
        if (!mode.isEmpty() && !mode.equals(SECURE_MODE)) {
            throw new IllegalArgumentException(
                    "has an unknown connectionMode. Set it to secure, or remove it to let Ceph choose");
        }
        return new Credentials(
                required(secret, "monitors"),
                required(secret, "userID").replaceFirst("^client\\.", ""),
                required(secret, "userKey"),
                !mode.isEmpty());
    }

    private static String required(UnaryOperator<String> secret, String key) {
        String value = secret.apply(key).strip();
        if (value.isEmpty()) {
            throw new IllegalArgumentException("has no value for " + key + ". It needs monitors, userID and userKey");
        }
        return value;
    }

    /** Whether the key has the type that every release knows. The type is the key's first byte. */
    public boolean hasAesKey() {
        return userKey.startsWith("AQ");
    }

    @Override
    public String toString() {
        return "client." + userId + " at " + monitors;
    }
}
