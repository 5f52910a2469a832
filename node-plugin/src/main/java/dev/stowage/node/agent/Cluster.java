package dev.stowage.node.agent;

import dev.stowage.crds.Names;
import dev.stowage.csi.StoreAccess;
import dev.stowage.csi.StoreSecrets;
import io.fabric8.kubernetes.api.model.Node;
import io.fabric8.kubernetes.api.model.Secret;
import io.fabric8.kubernetes.client.KubernetesClient;
import io.fabric8.kubernetes.client.KubernetesClientBuilder;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** The API server. Its client is slow to load and resuming needs none, so it is made on first use. */
final class Cluster {
    private final AgentSettings settings;
    private @Nullable KubernetesClient client;

    Cluster(AgentSettings settings) {
        this.settings = settings;
    }

    synchronized KubernetesClient client() {
        if (client == null) {
            client = new KubernetesClientBuilder()
                    .editOrNewConfig()
                    .withRequestRetryBackoffLimit(3)
                    .endConfig()
                    .build();
        }
        return client;
    }

    StoreAccess access(String store) {
        return StoreSecrets.fetch(client(), settings.namespace(), store);
    }

    /** One of Stowage's own namespace. */
    Optional<Secret> secret(String name) {
        return Optional.ofNullable(client().secrets()
                .inNamespace(settings.namespace())
                .withName(name)
                .get());
    }

    @Nullable
    String site(String store) {
        Node node = client().nodes().withName(settings.nodeName()).get();
        return node == null ? null : node.getMetadata().getAnnotations().get(Names.siteAnnotation(store));
    }
}
