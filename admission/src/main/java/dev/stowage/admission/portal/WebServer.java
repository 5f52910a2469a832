package dev.stowage.admission.portal;

import static java.net.HttpURLConnection.HTTP_BAD_METHOD;
import static java.net.HttpURLConnection.HTTP_BAD_REQUEST;
import static java.net.HttpURLConnection.HTTP_ENTITY_TOO_LARGE;
import static java.net.HttpURLConnection.HTTP_FORBIDDEN;
import static java.net.HttpURLConnection.HTTP_INTERNAL_ERROR;
import static java.nio.charset.StandardCharsets.UTF_8;

import com.sun.net.httpserver.Headers;
import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import dev.stowage.admission.InputException;
import java.io.IOException;
import java.lang.System.Logger.Level;
import java.net.InetSocketAddress;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.function.Function;
import java.util.stream.Stream;

/**
 * An HTTP server that other sites cannot use through a browser. It answers only to its own host names, which defeats DNS
 * rebinding, and only to its own pages. It sets no cookie, so no request carries credentials unless the page added them.
 */
public final class WebServer implements AutoCloseable {
    /** The portal's port in the operator's pod. */
    public static final int PORTAL_PORT = 8081;

    private static final System.Logger LOG = System.getLogger(WebServer.class.getName());
    private static final int MOST_BODY_BYTES = 256 << 10;
    private static final Set<String> LOOPBACK = Set.of("localhost", "127.0.0.1", "[::1]");
    private static final Map<String, String> HEADERS = Map.of(
            "Content-Security-Policy",
            "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
                    + "base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'",
            "X-Content-Type-Options",
            "nosniff",
            "Referrer-Policy",
            "same-origin",
            "Cross-Origin-Opener-Policy",
            "same-origin",
            "Cross-Origin-Resource-Policy",
            "same-origin",
            "Cache-Control",
            "no-store");

    /**
     * A request that has passed the checks. Its text leaves the credentials out.
     *
     * @param path still percent-encoded, like the query
     * @param authorization the header's value, or empty
     */
    public record Request(String method, String path, String query, String authorization, String body) {
        public boolean is(String otherMethod, String otherPath) {
            return method.equals(otherMethod) && path.equals(otherPath);
        }

        /** Whether it asks for data, and not for a file of the page. */
        public boolean needsCredentials() {
            return path.startsWith("/api/");
        }

        /** A value of the query, still percent-encoded; empty if it is absent. */
        public String parameter(String name) {
            return Stream.of(query.split("&", -1))
                    .filter(pair -> pair.startsWith(name + "="))
                    .map(pair -> pair.substring(name.length() + 1))
                    .findFirst()
                    .orElse("");
        }

        @Override
        public String toString() {
            return method + " " + path;
        }
    }

    private final Set<String> hosts;
    private final Function<Request, Reply> handler;
    private final ExecutorService threads = Executors.newVirtualThreadPerTaskExecutor();
    private final HttpServer server;

    /**
     * Starts to serve.
     *
     * @param hosts the names to answer to, besides those of loopback
     * @param handler may throw {@link Refusal} or {@link InputException}
     */
    public WebServer(InetSocketAddress address, Set<String> hosts, Function<Request, Reply> handler)
            throws IOException {
        System.getProperties().putIfAbsent("sun.net.httpserver.maxReqTime", "60");
        System.getProperties().putIfAbsent("jdk.httpserver.maxConnections", "256");
        this.hosts = Set.copyOf(hosts);
        this.handler = handler;
        server = HttpServer.create(address, 0, "/", this::serve);
        server.setExecutor(threads);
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

    private void serve(HttpExchange exchange) throws IOException {
        try (exchange) {
            Reply reply = answer(exchange);
            HEADERS.forEach(exchange.getResponseHeaders()::set);
            exchange.getResponseHeaders().set("Content-Type", reply.type());
            boolean bodiless = exchange.getRequestMethod().equals("HEAD");
            exchange.sendResponseHeaders(reply.status(), bodiless ? -1 : reply.body().length);
            if (!bodiless) {
                exchange.getResponseBody().write(reply.body());
            }
        }
    }

    private Reply answer(HttpExchange exchange) throws IOException {
        try {
            return handler.apply(checked(exchange));
        } catch (Refusal refusal) {
            return Reply.error(refusal.status(), String.valueOf(refusal.getMessage()));
        } catch (InputException e) {
            return Reply.error(HTTP_BAD_REQUEST, String.valueOf(e.getMessage()));
        } catch (RuntimeException e) {
            LOG.log(Level.WARNING, "The portal could not answer a request", e);
            return Reply.error(
                    HTTP_INTERNAL_ERROR,
                    "The portal failed. The operator's log, or the output of `stowage portal`, has the cause.");
        }
    }

    private Request checked(HttpExchange exchange) throws IOException {
        Headers headers = exchange.getRequestHeaders();
        String host = Objects.toString(headers.getFirst("Host"), "").toLowerCase(Locale.ROOT);
        String name = host.replaceFirst(":[0-9]+$", "");
        if (!LOOPBACK.contains(name) && !hosts.contains(name)) {
            throw new Refusal(
                    HTTP_FORBIDDEN,
                    "The portal does not answer to this host name. Use `stowage portal`, or list the name in the chart's value portal.hosts.");
        }
        String origin = headers.getFirst("Origin");
        if (origin != null && !origin.equals("http://" + host) && !origin.equals("https://" + host)) {
            throw new Refusal(HTTP_FORBIDDEN, "The portal answers only to its own page.");
        }
        String method = exchange.getRequestMethod();
        if (!method.equals("GET") && !method.equals("POST")) {
            throw new Refusal(HTTP_BAD_METHOD, "The portal takes only GET and POST.");
        }
        byte[] body = exchange.getRequestBody().readNBytes(MOST_BODY_BYTES + 1);
        if (body.length > MOST_BODY_BYTES) {
            throw new Refusal(HTTP_ENTITY_TOO_LARGE, "The request is larger than 256 KiB. Apply the SLA with kubectl.");
        }
        return new Request(
                method,
                Objects.toString(exchange.getRequestURI().getRawPath(), ""),
                Objects.toString(exchange.getRequestURI().getRawQuery(), ""),
                Objects.toString(headers.getFirst("Authorization"), ""),
                new String(body, UTF_8));
    }
}
