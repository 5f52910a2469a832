package dev.stowage.node.app;

import dev.stowage.csi.ControllerService;
import dev.stowage.csi.CsiServer;
import dev.stowage.node.service.NodeServer;
import io.fabric8.kubernetes.client.KubernetesClient;
import io.fabric8.kubernetes.client.KubernetesClientBuilder;
import io.quarkus.runtime.ShutdownEvent;
import io.quarkus.runtime.StartupEvent;
import jakarta.enterprise.event.Observes;
import jakarta.inject.Singleton;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Path;
import java.util.function.BooleanSupplier;
import org.eclipse.microprofile.config.Config;
import org.eclipse.microprofile.config.ConfigProvider;
import org.eclipse.microprofile.health.HealthCheck;
import org.eclipse.microprofile.health.HealthCheckResponse;
import org.eclipse.microprofile.health.Readiness;

/** Starts the service that {@code STOWAGE_ROLE} names, and reports its readiness. */
@Readiness
@Singleton
final class Role implements HealthCheck {
    private volatile BooleanSupplier ready = () -> false;
    private volatile Closeable running = () -> {};

    void start(@Observes StartupEvent event) throws IOException {
        Config config = ConfigProvider.getConfig();
        String role = config.getValue("stowage.role", String.class);
        Path socket = Path.of(config.getValue("stowage.csi.socket", String.class));
        String version = config.getValue("quarkus.application.version", String.class);
        switch (role) {
            case "controller" -> startController(socket, version, config.getValue("stowage.namespace", String.class));
            case "node" -> {
                NodeServer server = new NodeServer(
                        socket,
                        Path.of(config.getValue("stowage.data.dir", String.class)),
                        config.getValue("stowage.node.name", String.class),
                        version,
                        config.getOptionalValue("stowage.namespace", String.class));
                running = server;
                ready = server::isReady;
            }
            default -> throw new IllegalArgumentException("STOWAGE_ROLE must be controller or node, not " + role);
        }
    }

    private void startController(Path socket, String version, String namespace) throws IOException {
        KubernetesClient client = new KubernetesClientBuilder().build();
        CsiServer server = CsiServer.start(
                socket,
                version,
                new ControllerService(
                        client, namespace, Path.of(System.getProperty("java.io.tmpdir", "/tmp"), "metadata")));
        running = () -> {
            server.close();
            client.close();
        };
        ready = () -> true;
    }

    void stop(@Observes ShutdownEvent event) throws IOException {
        ready = () -> false;
        running.close();
    }

    @Override
    public HealthCheckResponse call() {
        return HealthCheckResponse.named("csi").status(ready.getAsBoolean()).build();
    }
}
