package dev.stowage.cli;

import dev.stowage.admission.InputException;
import dev.stowage.admission.portal.WebServer;
import io.fabric8.kubernetes.api.model.Pod;
import io.fabric8.kubernetes.client.KubernetesClient;
import io.fabric8.kubernetes.client.LocalPortForward;
import java.io.IOException;
import java.net.InetAddress;
import java.net.URI;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** A port-forward to the portal of an operator's pod. It carries no credentials of its own, so other users gain nothing by it. */
final class PortalTunnel implements PortalRelay.Way, AutoCloseable {
    private final KubernetesClient client;
    private final String namespace;
    private @Nullable LocalPortForward forward;

    PortalTunnel(KubernetesClient client, String namespace) {
        this.client = client;
        this.namespace = namespace;
    }

    @Override
    public synchronized URI address() {
        if (forward == null) {
            var pods = client.pods().inNamespace(namespace);
            Pod operator = pods
                    .withLabels(Map.of("app.kubernetes.io/name", "stowage", "app.kubernetes.io/component", "operator"))
                    .list()
                    .getItems()
                    .stream()
                    .filter(pod -> !pod.isMarkedForDeletion()
                            && pod.getStatus() != null
                            && "Running".equals(pod.getStatus().getPhase()))
                    .findFirst()
                    .orElseThrow(() -> new InputException("No operator runs in the namespace " + namespace
                            + ". Name Stowage's with --namespace, or run `stowage doctor`."));
            forward = pods.withName(operator.getMetadata().getName())
                    .portForward(WebServer.PORTAL_PORT, InetAddress.getLoopbackAddress(), 0);
        }
        return URI.create("http://127.0.0.1:" + forward.getLocalPort());
    }

    /** The pod may have been replaced. */
    @Override
    public synchronized void failed(URI address) {
        if (forward != null && forward.getLocalPort() == address.getPort()) {
            close();
        }
    }

    @Override
    public synchronized void close() {
        try (LocalPortForward _ = forward) {
            forward = null;
        } catch (IOException e) {
            System.getLogger(PortalTunnel.class.getName())
                    .log(System.Logger.Level.DEBUG, "The port-forward had ended already", e);
        }
    }
}
