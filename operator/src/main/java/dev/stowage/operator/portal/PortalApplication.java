package dev.stowage.operator.portal;

import dev.stowage.admission.portal.WebServer;
import dev.stowage.ceph.rados.RadosObjectStore;
import io.fabric8.kubernetes.client.KubernetesClient;
import io.quarkus.runtime.ShutdownEvent;
import io.quarkus.runtime.StartupEvent;
import jakarta.enterprise.event.Observes;
import jakarta.inject.Singleton;
import java.io.IOException;
import java.lang.System.Logger.Level;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.eclipse.microprofile.config.inject.ConfigProperty;
import org.jspecify.annotations.Nullable;

/** Runs the portal in every replica of the operator. Unless it is given host names, only a port-forward reaches it. */
@Singleton
class PortalApplication {
    private static final System.Logger LOG = System.getLogger(PortalApplication.class.getName());
    private static final long MOST_METADATA_BYTES = 256L << 20;

    private final KubernetesClient client;
    private final Portal.Options options;
    private volatile @Nullable Portal portal;

    PortalApplication(
            KubernetesClient client,
            @ConfigProperty(name = "stowage.namespace") String namespace,
            @ConfigProperty(name = "stowage.portal.hosts") Optional<String> names) {
        Set<String> hosts = names.stream()
                .flatMap(list -> Stream.of(list.toLowerCase(Locale.ROOT).split(",", -1)))
                .collect(Collectors.toSet());
        this.client = client;
        this.options = new Portal.Options(
                hosts.isEmpty()
                        ? new InetSocketAddress(InetAddress.getLoopbackAddress(), WebServer.PORTAL_PORT)
                        : new InetSocketAddress(WebServer.PORTAL_PORT),
                hosts,
                namespace,
                Path.of(System.getProperty("java.io.tmpdir", "/tmp"), "portal"),
                MOST_METADATA_BYTES,
                RadosObjectStore::connect);
    }

    void start(@Observes StartupEvent event) {
        try {
            portal = new Portal(client, options);
        } catch (IOException | RuntimeException e) {
            LOG.log(Level.ERROR, "The portal cannot start. The operator runs without it.", e);
        }
    }

    void stop(@Observes ShutdownEvent event) {
        Portal running = portal;
        if (running != null) {
            running.close();
        }
    }
}
