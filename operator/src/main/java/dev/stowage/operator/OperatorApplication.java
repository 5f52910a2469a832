package dev.stowage.operator;

import io.fabric8.kubernetes.client.KubernetesClient;
import io.micrometer.core.instrument.MeterRegistry;
import io.quarkus.runtime.Quarkus;
import io.quarkus.runtime.ShutdownEvent;
import io.quarkus.runtime.StartupEvent;
import jakarta.enterprise.event.Observes;
import jakarta.enterprise.inject.Produces;
import jakarta.inject.Singleton;
import java.lang.System.Logger.Level;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Map;
import java.util.UUID;
import org.eclipse.microprofile.config.inject.ConfigProperty;
import org.eclipse.microprofile.health.HealthCheck;
import org.eclipse.microprofile.health.HealthCheckResponse;
import org.eclipse.microprofile.health.Readiness;
import org.jspecify.annotations.Nullable;

/** Runs the operator while this process leads, and reports its health. */
@Singleton
class OperatorApplication {
    private static final System.Logger LOG = System.getLogger(OperatorApplication.class.getName());

    private final KubernetesClient client;
    private final String namespace;
    private final StowageOperator operator;
    private volatile @Nullable Leadership leadership;
    private boolean stopped;

    OperatorApplication(
            KubernetesClient client,
            MeterRegistry registry,
            @ConfigProperty(name = "stowage.namespace") String namespace,
            @ConfigProperty(name = "stowage.replace.after", defaultValue = "10m") Duration replaceAfter,
            @ConfigProperty(name = "stowage.certificate.rotation", defaultValue = "720h")
                    Duration certificateRotation) {
        this.client = client;
        this.namespace = namespace;
        this.operator = new StowageOperator(
                client,
                new Settings(
                        namespace,
                        replaceAfter,
                        Duration.ofSeconds(30),
                        Path.of(System.getProperty("java.io.tmpdir", "/tmp"), "janitor"),
                        certificateRotation),
                registry);
    }

    void start(@Observes StartupEvent event) {
        // A pod's name, so that a restarted container takes its own Lease back without waiting.
        String identity =
                System.getenv().getOrDefault("HOSTNAME", UUID.randomUUID().toString());
        leadership = new Leadership(
                client,
                namespace,
                identity,
                () -> Thread.ofPlatform().name("operator-start").start(this::lead),
                () -> {
                    LOG.log(
                            Level.ERROR,
                            "The Lease was lost. Stopping at once, so that two operators never admit together.");
                    Runtime.getRuntime().halt(1);
                });
    }

    private synchronized void lead() {
        try {
            if (!stopped) {
                operator.start();
                LOG.log(Level.INFO, "Leading, and watching StorageNetworks and StorageSLAs.");
            }
        } catch (RuntimeException e) {
            LOG.log(Level.ERROR, "The operator cannot start. Check that the chart's CRDs and roles are installed.", e);
            Quarkus.asyncExit(1);
        }
    }

    synchronized void stop(@Observes ShutdownEvent event) {
        stopped = true;
        operator.close();
        Leadership held = leadership;
        if (held != null) {
            held.close();
        }
    }

    @Produces
    @Singleton
    @Readiness
    HealthCheck informers() {
        return () -> {
            Leadership election = leadership;
            boolean standby = election != null && election.standingBy();
            return HealthCheckResponse.named("informers")
                    .withData("standby", standby)
                    .status(standby || operator.informersHealthy())
                    .build();
        };
    }

    @Produces
    @Singleton
    @Readiness
    HealthCheck ceph() {
        return () -> {
            Map<String, Boolean> reachable = operator.cephReachable();
            var response = HealthCheckResponse.named("ceph").status(!reachable.containsValue(false));
            reachable.forEach(response::withData);
            return response.build();
        };
    }
}
