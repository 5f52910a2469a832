package dev.stowage.operator.portal;

import static java.net.HttpURLConnection.HTTP_BAD_GATEWAY;
import static java.net.HttpURLConnection.HTTP_FORBIDDEN;
import static java.net.HttpURLConnection.HTTP_NOT_FOUND;
import static java.net.HttpURLConnection.HTTP_OK;
import static java.net.HttpURLConnection.HTTP_UNAVAILABLE;

import dev.stowage.admission.portal.Refusal;
import dev.stowage.admission.portal.Reply;
import dev.stowage.admission.portal.SlaChange;
import dev.stowage.admission.portal.WebServer;
import dev.stowage.admission.portal.WebServer.Request;
import dev.stowage.ceph.Credentials;
import dev.stowage.ceph.ObjectStore;
import dev.stowage.crds.StorageSLA;
import io.fabric8.kubernetes.client.KubernetesClient;
import io.fabric8.kubernetes.client.KubernetesClientException;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.function.BiFunction;
import java.util.function.Supplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Serves the page and its routes. It reads with the operator's client, but only what the API server says that the
 * {@link Caller} may read. It writes with the caller's token alone. It watches nothing, so it costs nothing while unused.
 */
public final class Portal implements AutoCloseable {
    static final int TOO_MANY_REQUESTS = 429;

    private static final Pattern FILE = Pattern.compile("/[a-z-]+\\.(html|css|js|svg)");
    private static final Map<String, String> TYPES = Map.of(
            "html", "text/html; charset=utf-8",
            "css", "text/css; charset=utf-8",
            "js", "text/javascript; charset=utf-8",
            "svg", "image/svg+xml");
    private static final String NAME = "/([a-z0-9][a-z0-9.-]{0,252})";
    private static final Pattern NETWORK = Pattern.compile("/api/networks" + NAME);
    private static final Pattern SLA = Pattern.compile("/api/slas" + NAME + NAME);
    private static final Pattern CLAIM = Pattern.compile("/api/claims" + NAME + NAME + "/(folder|file)");

    /**
     * Where the portal listens, and what it uses.
     *
     * @param hosts the names that it answers to, besides those of loopback
     * @param namespace Stowage's own
     * @param scratch a folder for the metadata of the volumes that are being browsed; it is emptied
     * @param mostMetadataBytes of one volume
     * @param ceph connects to a store, given its key and its id
     */
    public record Options(
            InetSocketAddress address,
            Set<String> hosts,
            String namespace,
            Path scratch,
            long mostMetadataBytes,
            BiFunction<Credentials, String, ObjectStore> ceph) {}

    /** The requests that are worked on at once. They share the heap with the reconcilers. */
    private final Semaphore turns = new Semaphore(6, true);

    private final Callers callers;
    private final Networks networks;
    private final Tenants tenants;
    private final Previews previews;
    private final Applier applier;
    private final OpenVolumes volumes;
    private final FileBrowser files;
    private final WebServer server;

    public Portal(KubernetesClient client, Options options) throws IOException {
        callers = new Callers(client);
        Deliveries deliveries = new Deliveries(client, options.namespace());
        Recent<List<StorageSLA>> allSlas = new Recent<>(() -> Slas.all(client));
        networks = new Networks(client, allSlas, deliveries);
        tenants = new Tenants(client, allSlas, networks, deliveries);
        previews = new Previews(client, networks);
        applier = new Applier(client.getConfiguration());
        volumes = new OpenVolumes(client, options);
        files = new FileBrowser(client, volumes);
        server = new WebServer(options.address(), options.hosts(), this::answer);
    }

    public int port() {
        return server.port();
    }

    @Override
    public void close() {
        server.close();
        volumes.close();
    }

    private Reply answer(Request request) {
        try {
            if (!request.needsCredentials()) {
                return file(request);
            }
            Caller caller = inTurn(() -> callers.of(request.authorization()));
            Matcher claim = CLAIM.matcher(request.path());
            // Browsing may wait long for Ceph, and has a queue of its own.
            return request.method().equals("GET") && claim.matches()
                    ? browse(request, caller, claim)
                    : inTurn(() -> route(request, caller));
        } catch (KubernetesClientException e) {
            throw new Refusal(
                    HTTP_BAD_GATEWAY,
                    e.getCode() == HTTP_FORBIDDEN
                            ? "The operator lacks a right that the portal needs. Upgrade the chart, which has its roles."
                            : "The operator gets no answer from Kubernetes. Try again.",
                    e);
        }
    }

    private Reply route(Request request, Caller caller) {
        if (request.is("POST", "/api/plan")) {
            return Reply.json(previews.of(caller, SlaChange.parse(request.body())));
        }
        if (request.is("POST", "/api/apply")) {
            return applier.apply(request.authorization(), SlaChange.parse(request.body()));
        }
        if (request.is("GET", "/api/overview")) {
            return Reply.json(tenants.overview(caller));
        }
        String path = request.method().equals("GET") ? request.path() : "";
        Matcher network = NETWORK.matcher(path);
        if (network.matches()) {
            return Reply.json(networks.view(caller, part(network, 1)));
        }
        Matcher sla = SLA.matcher(path);
        if (sla.matches()) {
            return Reply.json(tenants.view(caller, part(sla, 1), part(sla, 2)));
        }
        throw noSuchAddress();
    }

    private Reply browse(Request request, Caller caller, Matcher claim) {
        var place = new FileBrowser.Place(part(claim, 1), part(claim, 2), request.parameter("path"));
        return Reply.json(
                part(claim, 3).equals("file")
                        ? files.file(caller, place)
                        : files.folder(caller, place, request.parameter("after")));
    }

    private <T> T inTurn(Supplier<T> work) {
        try {
            if (!turns.tryAcquire(20, TimeUnit.SECONDS)) {
                throw new Refusal(TOO_MANY_REQUESTS, "The portal is busy. Try again in a while.");
            }
        } catch (InterruptedException e) {
            throw new Refusal(HTTP_UNAVAILABLE, "The operator is stopping. Try again in a while.", e);
        }
        try {
            return work.get();
        } finally {
            turns.release();
        }
    }

    private static Reply file(Request request) {
        Matcher name = FILE.matcher(request.path().equals("/") ? "/index.html" : request.path());
        if (!request.method().equals("GET") || !name.matches()) {
            throw noSuchAddress();
        }
        try (InputStream in = Portal.class.getResourceAsStream("page" + name.group())) {
            if (in == null) {
                throw noSuchAddress();
            }
            return new Reply(HTTP_OK, Objects.requireNonNull(TYPES.get(name.group(1))), in.readAllBytes());
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private static String part(Matcher path, int number) {
        return Objects.requireNonNull(path.group(number));
    }

    private static Refusal noSuchAddress() {
        return new Refusal(HTTP_NOT_FOUND, "The portal has no such address.");
    }
}
