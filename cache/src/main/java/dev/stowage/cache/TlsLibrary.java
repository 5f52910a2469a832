package dev.stowage.cache;

import java.lang.System.Logger.Level;
import java.security.NoSuchAlgorithmException;
import javax.net.ssl.ExtendedSSLSession;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.SSLException;
import org.conscrypt.Conscrypt;

/** The implementations of TLS. They talk to each other. */
enum TlsLibrary {
    /** Native code, at full speed from the first byte. */
    BORING_SSL,
    /** Takes several times the processor time, and far more until the JIT has compiled it. */
    JDK;

    private static final System.Logger LOG = System.getLogger(TlsLibrary.class.getName());
    private static final String PROTOCOL = "TLSv1.3";
    private static final String CIPHER_SUITE = "TLS_AES_128_GCM_SHA256";
    private static final String BINDING_LABEL = "EXPORTER-Channel-Binding";
    private static final int BINDING_BYTES = 32;

    static TlsLibrary fastest() {
        try {
            Conscrypt.checkAvailability();
            return BORING_SSL;
        } catch (UnsatisfiedLinkError e) {
            LOG.log(
                    Level.WARNING,
                    "Reads from peers will be slower, since BoringSSL cannot be loaded from the temporary folder: {0}",
                    e.toString());
            return JDK;
        }
    }

    SSLContext newContext() throws NoSuchAlgorithmException {
        return switch (this) {
            case BORING_SSL -> SSLContext.getInstance(PROTOCOL, Conscrypt.newProvider());
            case JDK -> SSLContext.getInstance(PROTOCOL);
        };
    }

    /** It names no peer, so it resumes no session, and every connection checks the certificates. */
    SSLEngine newEngine(SSLContext context, boolean caller) {
        SSLEngine engine = context.createSSLEngine();
        engine.setUseClientMode(caller);
        engine.setNeedClientAuth(true);
        engine.setEnabledProtocols(new String[] {PROTOCOL});
        // BoringSSL chooses among the suites of TLS 1.3 by itself, and always offers this one.
        if (this == JDK) {
            engine.setEnabledCipherSuites(new String[] {CIPHER_SUITE});
        }
        return engine;
    }

    /** A value that only the two ends of this very connection know (RFC 9266). */
    byte[] channelBinding(SSLEngine engine) throws SSLException {
        byte[] binding = null;
        if (this == BORING_SSL) {
            binding = Conscrypt.exportKeyingMaterial(engine, BINDING_LABEL, new byte[0], BINDING_BYTES);
        } else if (engine.getSession() instanceof ExtendedSSLSession session) {
            binding = session.exportKeyingMaterialData(BINDING_LABEL, new byte[0], BINDING_BYTES);
        }
        if (binding == null) {
            throw new SSLException("The connection has no keying material to export");
        }
        return binding;
    }
}
