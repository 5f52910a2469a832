package dev.stowage.sync.remote;

import static java.net.HttpURLConnection.HTTP_BAD_METHOD;
import static java.net.HttpURLConnection.HTTP_GONE;
import static java.net.HttpURLConnection.HTTP_INTERNAL_ERROR;
import static java.net.HttpURLConnection.HTTP_UNAUTHORIZED;
import static java.net.HttpURLConnection.HTTP_UNAVAILABLE;
import static java.nio.charset.StandardCharsets.US_ASCII;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpsConfigurator;
import com.sun.net.httpserver.HttpsParameters;
import com.sun.net.httpserver.HttpsServer;
import dev.stowage.sync.ChangedException;
import dev.stowage.sync.UnavailableException;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.lang.System.Logger.Level;
import java.net.InetSocketAddress;
import java.nio.file.AccessDeniedException;
import java.security.GeneralSecurityException;
import java.security.KeyFactory;
import java.security.KeyStore;
import java.security.cert.Certificate;
import java.security.cert.CertificateFactory;
import java.security.spec.PKCS8EncodedKeySpec;
import java.time.Duration;
import java.util.Base64;
import java.util.Objects;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.function.Predicate;
import javax.net.ssl.KeyManagerFactory;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLParameters;

/**
 * Serves POST requests over TLS 1.3 to callers that show a token. Each route has its own token and its own bound on
 * requests at once, so that no kind of caller can starve another.
 */
public final class SecureServer implements AutoCloseable {
    private static final System.Logger LOG = System.getLogger(SecureServer.class.getName());
    private static final Duration TIME_TO_AUTHENTICATE = Duration.ofSeconds(20);
    private static final Duration TIME_IN_QUEUE = Duration.ofSeconds(30);
    private static final ScopedValue<Deadline> UNAUTHENTICATED = ScopedValue.newInstance();

    static {
        System.setProperty("jdk.httpserver.maxConnections", "512");
        System.setProperty("sun.net.httpserver.maxReqHeaderSize", "16384");
        System.setProperty("sun.net.httpserver.nodelay", "true");
    }

    /** Answers a request. If it throws after it has begun to, the connection is cut. */
    public interface Handler {
        void handle(Call call) throws IOException;
    }

    private final HttpsServer server;

    /** Platform threads: a read of the mount may wait for another request to this server. */
    private final ExecutorService threads = Executors.newCachedThreadPool(
            Thread.ofPlatform().daemon().name("request-", 0).factory());

    /** Takes a certificate and its elliptic-curve key in PEM. */
    public SecureServer(InetSocketAddress address, String certificate, String key) throws IOException {
        SSLContext context = context(certificate, key);
        server = HttpsServer.create(address, 0);
        server.setHttpsConfigurator(new HttpsConfigurator(context) {
            @Override
            public void configure(HttpsParameters connection) {
                SSLParameters parameters = context.getDefaultSSLParameters();
                parameters.setProtocols(new String[] {"TLSv1.3"});
                connection.setSSLParameters(parameters);
            }
        });
        server.setExecutor(request -> threads.execute(() -> {
            try (var deadline = new Deadline(TIME_TO_AUTHENTICATE)) {
                ScopedValue.where(UNAUTHENTICATED, deadline).run(request);
            }
        }));
    }

    /** Serves the paths that begin with a prefix, to those whose header {@code Authorization} is admitted. */
    public void route(String prefix, Predicate<String> admits, int atOnce, Handler handler) {
        Semaphore turns = new Semaphore(atOnce, true);
        server.createContext(prefix, exchange -> serve(exchange, admits, turns, handler));
    }

    public void start() {
        server.start();
    }

    public int port() {
        return server.getAddress().getPort();
    }

    @Override
    public void close() {
        server.stop(0);
        threads.shutdownNow();
    }

    private static void serve(HttpExchange exchange, Predicate<String> admits, Semaphore turns, Handler handler)
            throws IOException {
        Call call = new Call(exchange);
        try {
            if (!admits.test(
                    Objects.requireNonNullElse(exchange.getRequestHeaders().getFirst("Authorization"), ""))) {
                exchange.getResponseHeaders().set("Connection", "close");
                throw new Refusal(HTTP_UNAUTHORIZED, "The token is not accepted.");
            }
            UNAUTHENTICATED.get().close();
            if (!exchange.getRequestMethod().equals("POST")) {
                throw new Refusal(HTTP_BAD_METHOD, "Only POST is served.");
            }
            await(turns);
            try {
                handler.handle(call);
            } finally {
                turns.release();
            }
        } catch (IOException | RuntimeException failure) {
            if (failure instanceof RuntimeException) {
                LOG.log(Level.ERROR, "A request failed", failure);
            }
            if (call.answered()) {
                throw failure;
            }
            call.refuse(status(failure), describe(failure));
        }
        call.end();
    }

    private static void await(Semaphore turns) throws UnavailableException {
        try {
            if (!turns.tryAcquire(TIME_IN_QUEUE.toSeconds(), TimeUnit.SECONDS)) {
                throw new UnavailableException("The endpoint has too many requests. Try again later.");
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new UnavailableException("The endpoint is stopping.", e);
        }
    }

    private static int status(Exception failure) {
        return switch (failure) {
            case Refusal refusal -> refusal.status();
            case ChangedException _ -> HTTP_GONE;
            case UnavailableException _ -> HTTP_UNAVAILABLE;
            default -> HTTP_INTERNAL_ERROR;
        };
    }

    static String describe(Exception failure) {
        return switch (failure) {
            case AccessDeniedException _ -> "The worker is denied access to " + failure.getMessage();
            case IOException _ -> Objects.requireNonNullElse(failure.getMessage(), failure.toString());
            default -> "The request failed. The worker's log has the details.";
        };
    }

    private static SSLContext context(String certificate, String key) throws IOException {
        try {
            Certificate own = CertificateFactory.getInstance("X.509")
                    .generateCertificate(new ByteArrayInputStream(certificate.getBytes(US_ASCII)));
            var encoded =
                    new PKCS8EncodedKeySpec(Base64.getMimeDecoder().decode(key.replaceAll("-----[A-Z ]+-----", "")));
            KeyStore store = KeyStore.getInstance("PKCS12");
            store.load(null, null);
            char[] password = new char[0];
            store.setKeyEntry(
                    "own", KeyFactory.getInstance("EC").generatePrivate(encoded), password, new Certificate[] {own});
            KeyManagerFactory keys = KeyManagerFactory.getInstance(KeyManagerFactory.getDefaultAlgorithm());
            keys.init(store, password);
            SSLContext context = SSLContext.getInstance("TLSv1.3");
            context.init(keys.getKeyManagers(), null, null);
            return context;
        } catch (GeneralSecurityException | IllegalArgumentException e) {
            throw new IOException("The endpoint's certificate or key is damaged.", e);
        }
    }
}
