package dev.stowage.operator;

import static java.net.HttpURLConnection.HTTP_FORBIDDEN;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stowage.ceph.Credentials;
import dev.stowage.ceph.admin.CephAdmin;
import dev.stowage.crds.StorageNetworkSpec;
import io.fabric8.kubernetes.api.model.Secret;
import io.fabric8.kubernetes.client.KubernetesClient;
import io.fabric8.kubernetes.client.KubernetesClientException;
import java.time.Duration;
import java.util.Base64;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** The connection to each network's Ceph, made anew when its Secret changes. */
final class Backends implements AutoCloseable {
    private static final Duration TIMEOUT = Duration.ofSeconds(8);

    private final KubernetesClient client;
    private final String namespace;
    private final Map<String, Backend> byNetwork = new HashMap<>();

    Backends(KubernetesClient client, String namespace) {
        this.client = client;
        this.namespace = namespace;
    }

    Backend of(Network network) {
        return connect(network.name(), credentials(network));
    }

    synchronized void forget(String network) {
        Backend backend = byNetwork.remove(network);
        if (backend != null) {
            backend.admin().close();
        }
    }

    @Override
    public synchronized void close() {
        List.copyOf(byNetwork.keySet()).forEach(this::forget);
    }

    private synchronized Backend connect(String network, Credentials credentials) {
        Backend known = byNetwork.get(network);
        if (known != null && known.credentials().equals(credentials)) {
            return known;
        }
        forget(network);
        Backend backend = new Backend(
                credentials,
                new CephAdmin(credentials, network, TIMEOUT),
                known == null ? new Object() : known.poolLock());
        byNetwork.put(network, backend);
        return backend;
    }

    private Credentials credentials(Network network) {
        StorageNetworkSpec.Ceph ceph = network.spec().ceph();
        if (ceph == null) {
            throw new Blocked(
                    Reason.SECRET_UNUSABLE,
                    "spec.ceph.secretRef is not set. Name a Secret with the keys monitors, userID and userKey.");
        }
        StorageNetworkSpec.SecretRef ref = ceph.secretRef();
        Secret secret;
        try {
            secret = client.secrets()
                    .inNamespace(ref.namespace())
                    .withName(ref.name())
                    .get();
        } catch (KubernetesClientException e) {
            if (e.getCode() != HTTP_FORBIDDEN) {
                throw e;
            }
            throw unusable(
                    ref,
                    "may not be read by the operator. List it in the chart's value cephSecrets, or put it in the namespace %s"
                            .formatted(namespace));
        }
        if (secret == null) {
            throw unusable(ref, "does not exist. Create it with the keys monitors, userID and userKey");
        }
        try {
            return Credentials.fromSecret(key ->
                    new String(Base64.getDecoder().decode(secret.getData().getOrDefault(key, "")), UTF_8));
        } catch (IllegalArgumentException e) {
            throw unusable(ref, String.valueOf(e.getMessage()));
        }
    }

    private static Blocked unusable(StorageNetworkSpec.SecretRef ref, String why) {
        return new Blocked(Reason.SECRET_UNUSABLE, "The Secret %s/%s %s.".formatted(ref.namespace(), ref.name(), why));
    }
}
