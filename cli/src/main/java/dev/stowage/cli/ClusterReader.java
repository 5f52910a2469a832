package dev.stowage.cli;

import dev.stowage.admission.Manifests.Document;
import dev.stowage.admission.Statuses;
import dev.stowage.crds.StorageNetwork;
import dev.stowage.crds.StorageSLA;
import dev.stowage.crds.StorageSLAStatus;
import io.fabric8.kubernetes.api.model.Condition;
import io.fabric8.kubernetes.api.model.HasMetadata;
import io.fabric8.kubernetes.api.model.ObjectMeta;
import io.fabric8.kubernetes.client.KubernetesClient;
import io.fabric8.kubernetes.client.KubernetesClientException;
import java.net.HttpURLConnection;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** Lists a cluster's networks and SLAs. These two requests are all that {@code plan} sends. */
final class ClusterReader {
    private ClusterReader() {}

    static ClusterState read(@Nullable String kubeconfig, @Nullable String context) {
        return Kubeconfig.use(kubeconfig, context, "read", ClusterReader::read, ClusterReader::cause);
    }

    private static ClusterState read(KubernetesClient client) {
        String namespace = client.getConfiguration().getNamespace();
        return new ClusterState(
                namespace == null || namespace.isEmpty() ? "default" : namespace, networks(client), slas(client));
    }

    private static Map<String, ClusterState.Network> networks(KubernetesClient client) {
        Map<String, ClusterState.Network> networks = new TreeMap<>();
        for (StorageNetwork network :
                client.resources(StorageNetwork.class).list().getItems()) {
            String notReady = Optional.ofNullable(network.getStatus())
                    .flatMap(status -> current(network, status.conditions(), StorageSLAStatus.READY, "False"))
                    .map(Condition::getMessage)
                    .orElse(null);
            networks.put(
                    network.getMetadata().getName(),
                    new ClusterState.Network(network.getSpec(), network.isMarkedForDeletion(), notReady));
        }
        return networks;
    }

    private static Map<String, ClusterState.Sla> slas(KubernetesClient client) {
        Map<String, ClusterState.Sla> slas = new LinkedHashMap<>();
        for (StorageSLA sla : client.resources(StorageSLA.class).inAnyNamespace().list().getItems().stream()
                .sorted(Comparator.comparing(each -> each.getMetadata().getCreationTimestamp()))
                .toList()) {
            ObjectMeta meta = sla.getMetadata();
            StorageSLAStatus status = Objects.requireNonNullElse(sla.getStatus(), StorageSLAStatus.empty());
            var document = new Document<>("the cluster", meta.getNamespace(), meta.getName(), sla.getSpec());
            boolean admitted = current(sla, status.conditions(), StorageSLAStatus.ADMITTED, "True")
                    .isPresent();
            slas.put(
                    ClusterState.key(document),
                    new ClusterState.Sla(document, Statuses.grant(status), admitted, sla.isMarkedForDeletion()));
        }
        return slas;
    }

    /** A condition with this status, if it was set for the present spec. */
    private static Optional<Condition> current(
            HasMetadata resource, List<Condition> conditions, String type, String status) {
        return conditions.stream()
                .filter(condition -> condition.getType().equals(type)
                        && condition.getStatus().equals(status)
                        && Objects.equals(
                                condition.getObservedGeneration(),
                                resource.getMetadata().getGeneration()))
                .findFirst();
    }

    private static String cause(KubernetesClientException failure) {
        return failure.getCode() == HttpURLConnection.HTTP_FORBIDDEN
                ? "this user may not list storagenetworks, or storageslas in all namespaces. Every SLA's reservation counts, so ask for both rights."
                : Kubeconfig.cause(failure);
    }
}
