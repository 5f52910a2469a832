package dev.stowage.cache;

import java.io.IOException;
import java.net.Socket;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.security.cert.Certificate;
import java.security.cert.CertificateException;
import java.security.cert.X509Certificate;
import java.util.function.Supplier;
import javax.net.ssl.KeyManagerFactory;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLException;
import javax.net.ssl.TrustManager;
import javax.net.ssl.TrustManagerFactory;
import javax.net.ssl.X509TrustManager;
import org.jspecify.annotations.Nullable;

/**
 * Mutual TLS 1.3 between peers, with certificates that can be replaced at any time. A certificate shows that its holder
 * is an agent. Which node it is, and which stores it may read, the {@link Handshake} settles inside the connection.
 */
public final class PeerTls {
    private final Supplier<TlsLibrary> libraries;
    private volatile @Nullable Installed installed;

    private record Installed(PeerCertificates certificates, TlsLibrary library, SSLContext context) {}

    /** Loads no library before it has certificates. */
    public PeerTls() {
        this(TlsLibrary::fastest);
    }

    PeerTls(Supplier<TlsLibrary> libraries) {
        this.libraries = libraries;
    }

    /** Connections that began with other certificates end before their next request. */
    public synchronized void install(PeerCertificates certificates) {
        Installed present = installed;
        if (present == null || !present.certificates().files().equals(certificates.files())) {
            TlsLibrary library = libraries.get();
            installed = new Installed(certificates, library, context(library, certificates));
        }
    }

    private static SSLContext context(TlsLibrary library, PeerCertificates certificates) {
        try {
            // The store lives in memory alone, and needs no password. JKS spends no time on deriving keys from one.
            char[] password = new char[0];
            KeyStore own = emptyStore();
            own.setKeyEntry("agent", certificates.key(), password, new Certificate[] {certificates.certificate()});
            KeyManagerFactory keys = KeyManagerFactory.getInstance(KeyManagerFactory.getDefaultAlgorithm());
            keys.init(own, password);

            KeyStore trusted = emptyStore();
            for (X509Certificate authority : certificates.authorities()) {
                trusted.setCertificateEntry(authority.getSerialNumber().toString(), authority);
            }
            TrustManagerFactory trust = TrustManagerFactory.getInstance("PKIX");
            trust.init(trusted);

            SSLContext context = library.newContext();
            context.init(
                    keys.getKeyManagers(),
                    new TrustManager[] {new Trust((X509TrustManager) trust.getTrustManagers()[0])},
                    null);
            return context;
        } catch (GeneralSecurityException | IOException e) {
            throw new IllegalArgumentException("The peers' certificates cannot be used: " + e.getMessage(), e);
        }
    }

    /** The JDK's checks. TLS 1.3 names no key exchange, which the JDK and BoringSSL say in different words. */
    private record Trust(X509TrustManager checks) implements X509TrustManager {
        private static final String NO_KEY_EXCHANGE = "UNKNOWN";

        @Override
        public void checkClientTrusted(X509Certificate[] chain, String authType) throws CertificateException {
            checks.checkClientTrusted(chain, authType);
        }

        @Override
        public void checkServerTrusted(X509Certificate[] chain, String authType) throws CertificateException {
            checks.checkServerTrusted(chain, NO_KEY_EXCHANGE);
        }

        @Override
        public X509Certificate[] getAcceptedIssuers() {
            return checks.getAcceptedIssuers();
        }
    }

    private static KeyStore emptyStore() throws GeneralSecurityException, IOException {
        KeyStore store = KeyStore.getInstance("JKS");
        store.load(null, null);
        return store;
    }

    TlsLayer over(Socket connected, boolean caller) throws IOException {
        Installed present = installed;
        if (present == null) {
            throw new SSLException("This node has no certificate yet");
        }
        return new TlsLayer(
                connected,
                present.library,
                present.library.newEngine(present.context, caller),
                () -> present.equals(installed));
    }
}
