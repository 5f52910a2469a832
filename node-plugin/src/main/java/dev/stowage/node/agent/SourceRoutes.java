package dev.stowage.node.agent;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stowage.crds.SourceCredential;
import dev.stowage.crds.SourceNames;
import dev.stowage.volume.catalog.VolumeHandle;
import dev.stowage.volume.fs.Sources;
import io.fabric8.kubernetes.api.model.Secret;
import io.fabric8.kubernetes.client.KubernetesClientException;
import java.net.URI;
import java.net.http.HttpClient;
import java.time.Duration;
import java.util.Base64;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * How to reach the workers of sources. The operator says so in Secrets of Stowage's namespace, so no tenant chooses where
 * an agent connects to. While the API server is away, the routes that are known stay in use.
 */
final class SourceRoutes {
    private static final Duration FRESH = Duration.ofMinutes(1);
    private static final Duration CONNECT_TIME = Duration.ofSeconds(5);

    private final Function<String, Optional<Secret>> secrets;
    private final Map<String, Known> known = new ConcurrentHashMap<>();

    /** A worker, and the volume that its source is bound to. The client trusts that worker alone. */
    record Route(URI address, SourceCredential credential, VolumeHandle volume, HttpClient client) {}

    private record Known(Route route, long untilNanos) {}

    SourceRoutes(Function<String, Optional<Secret>> secrets) {
        this.secrets = secrets;
    }

    /** Gives nothing if there is no such source, and fails with {@link Sources.Failure} if it cannot tell. */
    Optional<Route> to(String source) {
        Known before = known.get(source);
        if (before != null && before.untilNanos() - System.nanoTime() > 0) {
            return Optional.of(before.route());
        }
        Route old = before == null ? null : before.route();
        Optional<Route> route;
        try {
            route = secrets.apply(SourceNames.routeSecret(source)).map(secret -> read(secret, old));
        } catch (KubernetesClientException e) {
            if (old == null) {
                throw new Sources.Failure("The API server does not tell where the source's worker is.", false);
            }
            route = Optional.of(old);
        }
        route.ifPresentOrElse(
                found -> known.put(source, new Known(found, System.nanoTime() + FRESH.toNanos())),
                () -> known.remove(source));
        return route;
    }

    /** The route did not work, so the next caller looks it up again. */
    void doubt(String source) {
        known.computeIfPresent(source, (_, was) -> new Known(was.route(), System.nanoTime()));
    }

    private static Route read(Secret secret, @Nullable Route old) {
        try {
            SourceCredential credential = SourceCredential.parse(entry(secret, SourceNames.CREDENTIAL));
            return new Route(
                    URI.create("https://" + entry(secret, SourceNames.ADDRESS)),
                    credential,
                    VolumeHandle.parse(entry(secret, SourceNames.VOLUME_HANDLE)),
                    old != null && old.credential().equals(credential) ? old.client() : client(credential));
        } catch (IllegalArgumentException e) {
            throw new Sources.Failure("The operator has not yet said where the source's worker is.", false);
        }
    }

    private static String entry(Secret secret, String key) {
        String value = secret.getData() == null ? null : secret.getData().get(key);
        if (value == null || value.isEmpty()) {
            throw new IllegalArgumentException("The route has no " + key);
        }
        return new String(Base64.getDecoder().decode(value), UTF_8);
    }

    private static HttpClient client(SourceCredential credential) {
        return HttpClient.newBuilder()
                .version(HttpClient.Version.HTTP_1_1)
                .proxy(HttpClient.Builder.NO_PROXY)
                .connectTimeout(CONNECT_TIME)
                .sslContext(credential.sslContext())
                .build();
    }
}
