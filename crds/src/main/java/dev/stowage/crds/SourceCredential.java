package dev.stowage.crds;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.net.Socket;
import java.security.GeneralSecurityException;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.security.SecureRandom;
import java.security.cert.CertificateException;
import java.security.cert.X509Certificate;
import java.util.Base64;
import java.util.HexFormat;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.TrustManager;
import javax.net.ssl.X509ExtendedTrustManager;
import org.jspecify.annotations.Nullable;

/**
 * What a caller needs to talk to a source's worker: the SHA-256 of the worker's certificate, and a token. The
 * certificate is pinned, so the worker may be reached under any address, and the token goes to no one else.
 */
public final class SourceCredential {
    private static final Pattern TEXT = Pattern.compile("stowage1\\.([0-9a-f]{64})\\.([0-9a-f]{64})");
    private static final SecureRandom RANDOM = new SecureRandom();

    private final String fingerprint;
    private final String token;

    private SourceCredential(String fingerprint, String token) {
        this.fingerprint = fingerprint;
        this.token = token;
    }

    /** A new token for the worker with this certificate, which is in DER. */
    public static SourceCredential issue(byte[] certificate) {
        return new SourceCredential(sha256(certificate), "").withNewToken();
    }

    /** The same for a certificate in PEM. */
    public static SourceCredential issue(String certificate) {
        return issue(Base64.getMimeDecoder().decode(certificate.replaceAll("-----[A-Z ]+-----", "")));
    }

    /** Throws {@link IllegalArgumentException}, which does not quote the text, unless {@link #text} gave it. */
    public static SourceCredential parse(String text) {
        Matcher parts = TEXT.matcher(text.strip());
        if (!parts.matches()) {
            throw new IllegalArgumentException("A credential is one line of 138 characters that starts with stowage1.");
        }
        return new SourceCredential(Objects.requireNonNull(parts.group(1)), Objects.requireNonNull(parts.group(2)));
    }

    public SourceCredential withNewToken() {
        byte[] bytes = new byte[32];
        RANDOM.nextBytes(bytes);
        return new SourceCredential(fingerprint, HexFormat.of().formatHex(bytes));
    }

    /** The SHA-256 of the worker's certificate, in hexadecimal. It is no secret. */
    public String fingerprint() {
        return fingerprint;
    }

    /** The credential, token included. */
    public String text() {
        return "stowage1." + fingerprint + "." + token;
    }

    /** The value of the header {@code Authorization}. */
    public String authorization() {
        return "Bearer " + token;
    }

    /** Whether a request's {@code Authorization} has this token. The time taken does not tell how near it came. */
    public boolean admits(@Nullable String authorization) {
        return authorization != null
                && MessageDigest.isEqual(authorization().getBytes(UTF_8), authorization.getBytes(UTF_8));
    }

    /** For a client that trusts the worker's certificate and no other. */
    public SSLContext sslContext() {
        try {
            SSLContext context = SSLContext.getInstance("TLSv1.3");
            context.init(null, new TrustManager[] {new Pin()}, null);
            return context;
        } catch (GeneralSecurityException e) {
            throw new IllegalStateException("This Java runtime has no TLS 1.3", e);
        }
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof SourceCredential that && text().equals(that.text());
    }

    @Override
    public int hashCode() {
        return fingerprint.hashCode();
    }

    @Override
    public String toString() {
        return "credential for " + fingerprint;
    }

    static String sha256(byte[] bytes) {
        try {
            return HexFormat.of().formatHex(MessageDigest.getInstance("SHA-256").digest(bytes));
        } catch (NoSuchAlgorithmException e) {
            throw new IllegalStateException("This Java runtime has no SHA-256", e);
        }
    }

    /** The JDK leaves the check of the host name to a trust manager of this type. */
    private final class Pin extends X509ExtendedTrustManager {
        @Override
        public void checkServerTrusted(X509Certificate[] chain, String authType) throws CertificateException {
            if (chain.length == 0 || !sha256(chain[0].getEncoded()).equals(fingerprint)) {
                throw new CertificateException("the server is not the one that the credential was made for");
            }
        }

        @Override
        public void checkServerTrusted(X509Certificate[] chain, String authType, Socket socket)
                throws CertificateException {
            checkServerTrusted(chain, authType);
        }

        @Override
        public void checkServerTrusted(X509Certificate[] chain, String authType, SSLEngine engine)
                throws CertificateException {
            checkServerTrusted(chain, authType);
        }

        @Override
        public void checkClientTrusted(X509Certificate[] chain, String authType) throws CertificateException {
            throw new CertificateException("clients show a token, and no certificate");
        }

        @Override
        public void checkClientTrusted(X509Certificate[] chain, String authType, Socket socket)
                throws CertificateException {
            checkClientTrusted(chain, authType);
        }

        @Override
        public void checkClientTrusted(X509Certificate[] chain, String authType, SSLEngine engine)
                throws CertificateException {
            checkClientTrusted(chain, authType);
        }

        @Override
        public X509Certificate[] getAcceptedIssuers() {
            return new X509Certificate[0];
        }
    }
}
