package dev.stowage.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stowage.admission.InputException;
import dev.stowage.crds.Names;
import dev.stowage.crds.SourceCredential;
import dev.stowage.crds.SourceNames;
import dev.stowage.crds.VolumeSource;
import dev.stowage.crds.VolumeSourceStatus;
import dev.stowage.sync.UnavailableException;
import dev.stowage.sync.remote.Connection;
import io.fabric8.kubernetes.api.model.Pod;
import io.fabric8.kubernetes.api.model.Secret;
import io.fabric8.kubernetes.client.KubernetesClient;
import io.fabric8.kubernetes.client.KubernetesClientException;
import io.fabric8.kubernetes.client.LocalPortForward;
import java.io.IOException;
import java.net.InetAddress;
import java.util.Base64;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** The way to a source's worker through the API server. After a failure it finds the worker's present pod. */
final class SourceTunnel implements Connection.Address, AutoCloseable {
    private static final InetAddress LOOPBACK = InetAddress.ofLiteral("127.0.0.1");

    private final KubernetesClient client;
    private final VolumeSource source;
    private @Nullable LocalPortForward forward;

    SourceTunnel(KubernetesClient client, String namespace, String name) {
        this.client = client;
        VolumeSource found = client.resources(VolumeSource.class)
                .inNamespace(namespace)
                .withName(name)
                .get();
        if (found == null) {
            throw new InputException(
                    "--source: the namespace %s has no VolumeSource %s. Name another, or another --namespace."
                            .formatted(namespace, name));
        }
        if (found.getSpec().devices() == null) {
            throw new InputException(
                    "--source: %s is bound to a bucket. Name a VolumeSource that has spec.devices.".formatted(name));
        }
        source = found;
    }

    SourceCredential credential() throws UnavailableException {
        String name = Objects.requireNonNullElse(source.getStatus(), VolumeSourceStatus.empty())
                .credentialSecret();
        Secret secret = name == null
                ? null
                : client.secrets()
                        .inNamespace(source.getMetadata().getNamespace())
                        .withName(name)
                        .get();
        if (secret == null) {
            throw notReady();
        }
        try {
            return SourceCredential.parse(new String(
                    Base64.getDecoder().decode(secret.getData().getOrDefault(SourceNames.CREDENTIAL, "")), UTF_8));
        } catch (IllegalArgumentException e) {
            throw new UnavailableException("The Secret " + name + " is damaged. Delete it, and it is made again.", e);
        }
    }

    @Override
    public synchronized String get() throws UnavailableException {
        if (forward == null) {
            try {
                forward = client.pods().resource(worker()).portForward(SourceNames.PORT, LOOPBACK, 0);
            } catch (KubernetesClientException e) {
                throw new UnavailableException("Cannot reach the worker's pod: " + Kubeconfig.cause(e), e);
            }
        }
        return addressOf(forward);
    }

    private Pod worker() throws UnavailableException {
        return client
                .pods()
                .inNamespace(source.getMetadata().getNamespace())
                .withLabel(Names.GROUP + "/owner-uid", source.getMetadata().getUid())
                .list()
                .getItems()
                .stream()
                .filter(pod -> !pod.isMarkedForDeletion()
                        && "Running".equals(pod.getStatus().getPhase()))
                .findFirst()
                .orElseThrow(this::notReady);
    }

    private UnavailableException notReady() {
        return new UnavailableException("The source is not Ready. See: kubectl describe volumesource %s -n %s"
                .formatted(source.getMetadata().getName(), source.getMetadata().getNamespace()));
    }

    private static String addressOf(LocalPortForward open) {
        return LOOPBACK.getHostAddress() + ":" + open.getLocalPort();
    }

    @Override
    public synchronized String failed(String address) {
        if (forward != null && addressOf(forward).equals(address)) {
            close();
        }
        return "Check that the source is Ready, and that you may use kubectl port-forward in its namespace.";
    }

    @Override
    public synchronized void close() {
        try (var _ = forward) {
            forward = null;
        } catch (IOException e) {
            // Nothing is in flight that a later run would not repeat.
        }
    }
}
