package dev.stowage.cache;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.net.Socket;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.security.cert.Certificate;
import java.security.cert.X509Certificate;
import java.util.function.BooleanSupplier;
import javax.net.ssl.ExtendedSSLSession;
import javax.net.ssl.KeyManagerFactory;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLException;
import javax.net.ssl.SSLSocket;
import javax.net.ssl.TrustManagerFactory;
import org.jspecify.annotations.Nullable;

/**
 * Mutual TLS 1.3 between peers, with certificates that can be replaced at any time. A certificate shows that its holder
 * is an agent. Which node it is, and which stores it may read, the {@link Handshake} settles inside the connection.
 */
public final class PeerTls {
    private static final String PROTOCOL = "TLSv1.3";
    private static final String CIPHER_SUITE = "TLS_AES_128_GCM_SHA256";

    private volatile @Nullable Installed installed;

    private record Installed(PeerCertificates certificates, SSLContext context) {}

    /**
     * TLS on one connection.
     *
     * @param current whether the certificates that it began with are still those in use
     */
    record Layer(SSLSocket socket, BooleanSupplier current) {
        /** Shakes hands, and gives a value that only the two ends of this very connection know (RFC 9266). */
        byte[] bind() throws IOException {
            socket.startHandshake();
            if (socket.getSession() instanceof ExtendedSSLSession session) {
                return session.exportKeyingMaterialData("EXPORTER-Channel-Binding", new byte[0], 32);
            }
            throw new SSLException("This Java runtime cannot export keying material");
        }
    }

    /** Connections that began with other certificates end before their next request. */
    public synchronized void install(PeerCertificates certificates) {
        Installed present = installed;
        if (present == null || !present.certificates().files().equals(certificates.files())) {
            installed = new Installed(certificates, context(certificates));
        }
    }

    private static SSLContext context(PeerCertificates certificates) {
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

            SSLContext context = SSLContext.getInstance(PROTOCOL);
            context.init(keys.getKeyManagers(), trust.getTrustManagers(), null);
            return context;
        } catch (GeneralSecurityException | IOException e) {
            throw new IllegalArgumentException("The peers' certificates cannot be used: " + e.getMessage(), e);
        }
    }

    private static KeyStore emptyStore() throws GeneralSecurityException, IOException {
        KeyStore store = KeyStore.getInstance("JKS");
        store.load(null, null);
        return store;
    }

    Layer over(Socket connected, boolean caller) throws IOException {
        Installed present = installed;
        if (present == null) {
            throw new SSLException("This node has no certificate yet");
        }
        SSLSocket socket = (SSLSocket) present.context()
                .getSocketFactory()
                .createSocket(
                        connected,
                        requireNonNull(connected.getInetAddress()).getHostAddress(),
                        connected.getPort(),
                        true);
        socket.setUseClientMode(caller);
        socket.setNeedClientAuth(true);
        socket.setEnabledProtocols(new String[] {PROTOCOL});
        socket.setEnabledCipherSuites(new String[] {CIPHER_SUITE});
        return new Layer(socket, () -> present.equals(installed));
    }
}
